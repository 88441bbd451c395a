package network

import (
	"math/bits"
	"slices"
)

// builder makes a graph layer by layer, within a number of bytes.
type builder struct {
	*solver
	built graph
	room  int64
	// steps, states and behind are those of the layer being made, and of the one after it.
	steps  []step
	states []state
	behind []length // the shortest path from the start
}

// newBuilder begins at the start. It may use what the present graph leaves of the memory.
func (s *solver) newBuilder() *builder {
	root := layer{states: []state{{lags: span{s.lag, s.lag}}}, first: []int32{0}}
	return &builder{solver: s, built: graph{root}, room: s.spareBytes()}
}

func (b *builder) here() *layer { return &b.built[len(b.built)-1] }

// addState adds a state to the next layer.
func (b *builder) addState(lags span, clock int64) int {
	b.states, b.behind = append(b.states, state{lags, clock}), append(b.behind, unreachable)
	return len(b.states) - 1
}

// addStep adds a step that ends a path of the given length.
func (b *builder) addStep(s step, after length) {
	b.steps = append(b.steps, s)
	b.behind[s.to()] = min(b.behind[s.to()], after)
}

// closeState ends the steps of one state, and reports whether there is room and time for more.
func (b *builder) closeState(work int) bool {
	here := b.here()
	here.first = append(here.first, int32(len(b.steps)))
	scratch := layer{states: b.states, steps: b.steps}
	return b.run.Spend(work) && 2*scratch.bytes() <= b.room && len(b.states) < mostStates/2
}

// closeLayer moves on to the next layer, and returns the shortest path to each of its states.
func (b *builder) closeLayer() []length {
	b.here().steps = slices.Clone(b.steps)
	b.room -= b.here().bytes()
	b.built = append(b.built, layer{states: slices.Clone(b.states), first: make([]int32, 1, len(b.states)+1)})
	behind := b.behind
	b.steps, b.states, b.behind = b.steps[:0], b.states[:0], nil
	return behind
}

// finish gives the states of the end their lack of steps.
func (b *builder) finish() graph {
	b.here().first = make([]int32, len(b.here().states)+1)
	return b.built
}

// widen makes a state of the next layer cover more lags.
func (b *builder) widen(to int, lags span) {
	have := &b.states[to].lags
	*have = span{min(have.low, lags.low), max(have.high, lags.high)}
}

// after is the range of lags that a job leaves, if it holds machine 1 for the given time.
func (lags span) after(held int64, job *kind) span {
	return span{max(lags.low-held, 0) + job.p2, max(lags.high-held, 0) + job.p2}
}

// seed builds the coarsest network, whose states tell only the clock apart. It is nil if it does not fit.
func (s *solver) seed() graph {
	b := s.newBuilder()
	for position := range s.positions() {
		r, byClock := s.rates(position), map[int64]int{}
		for _, from := range b.here().states {
			for kind := range s.kinds {
				held, clock := s.hold(position, from.clock, &s.kinds[kind])
				surplus := s.misplacement(&r, position, kind, held) + r.mismatch(min(max(held, from.lags.low), from.lags.high), held)
				if surplus > s.mostSurplus() {
					continue
				}
				lags := from.lags.after(held, &s.kinds[kind])
				to, known := byClock[clock]
				if !known {
					to = b.addState(lags, clock)
					byClock[clock] = to
				}
				b.widen(to, lags)
				b.addStep(newStep(kind, to, length(surplus>>s.grain)), 0)
			}
			if !b.closeState(8 * len(s.kinds)) {
				return nil
			}
		}
		b.closeLayer()
	}
	return b.finish()
}

// grid cuts lags into cells as floating point does: it keeps the leading digits of
// origin + lag. Long lags are rare, and matter less exactly.
type grid struct {
	origin int64
	digits int
}

// cell is the number of the cell that holds lag, and the last lag in that cell.
func (g grid) cell(lag int64) (number int, last int64) {
	shift := max(0, bits.Len64(uint64(g.origin+lag))-g.digits)
	leading := (g.origin + lag) >> shift
	return shift<<(g.digits-1) + int(leading), (leading+1)<<shift - 1 - g.origin
}

// splitter cuts the states of a measured graph along a grid.
type splitter struct {
	*builder
	grid
	rates   rates
	offsets []int // by old state of the next layer: add a cell's number to index slots
	slots   []int // the new state of each old state and cell, or -1
	parents []int // the old state of each new state of the next layer
}

// split builds the present graph anew on a finer grid, and filters it on the way.
// It is nil if it does not fit.
func (s *solver) split(g grid) graph {
	sp := splitter{builder: s.newBuilder(), grid: g}
	parents, behind, limit := []int{0}, []length{0}, s.limit()
	for position := range s.positions() {
		sp.beginLayer(position)
		for i, from := range sp.here().states {
			steps := s.graph[position].from(parents[i])
			for _, old := range steps {
				sp.splitStep(position, from, old, behind[i], limit)
			}
			if !sp.closeState(10 * len(steps)) {
				return nil
			}
		}
		parents, behind = sp.parents, sp.closeLayer()
	}
	return sp.finish()
}

func (sp *splitter) beginLayer(position int) {
	sp.rates, sp.offsets, sp.parents = sp.prices.rates(position), sp.offsets[:0], nil
	slots := 0
	for _, old := range sp.graph[position+1].states {
		first, _ := sp.cell(old.lags.low)
		last, _ := sp.cell(old.lags.high)
		sp.offsets = append(sp.offsets, slots-first)
		slots += last - first + 1
	}
	sp.slots = filled(sp.slots, slots, -1)
}

// splitStep adds a step for each cell that the old step can lead to, at the least surplus that gets there.
func (sp *splitter) splitStep(position int, from state, old step, before, limit length) {
	next, kind := &sp.graph[position+1], old.kind()
	before -= sp.tolls[kind]
	most := limit - before - next.ahead[old.to()]
	if old.surplus > most {
		return
	}
	job, target := &sp.kinds[kind], &next.states[old.to()]
	held, _ := sp.hold(position, from.clock, job)
	misplacement := sp.misplacement(&sp.rates, position, kind, held)
	lags := from.lags.after(held, job)
	for low, high := max(lags.low, target.lags.low), min(lags.high, target.lags.high); low <= high; {
		cell, last := sp.cell(low)
		piece := span{low, min(last, high)}
		cheapest := min(held+low-job.p2, from.lags.high)
		surplus := misplacement + sp.rates.mismatch(cheapest, held)
		if surplus <= sp.mostSurplus() && surplus>>sp.grain <= int64(most) {
			slot := &sp.slots[sp.offsets[old.to()]+cell]
			if *slot < 0 {
				*slot, sp.parents = sp.addState(piece, target.clock), append(sp.parents, old.to())
			}
			sp.widen(*slot, piece)
			rounded := length(surplus >> sp.grain)
			sp.addStep(newStep(kind, *slot, rounded), before+rounded)
		}
		low = last + 1
	}
}

// expand builds the network of (position, lag, job): each step of the measured graph becomes
// a state. Knowing the job before it, a step can be dropped if it repeats that job, or if
// the two are better swapped. It is nil if it does not fit.
func (s *solver) expand() graph {
	type arrival struct{ from, step int32 }
	b := s.newBuilder()
	arrivals, behind, limit := []arrival{{}}, []length{0}, s.limit()
	var slots []int
	for position := range s.positions() {
		here, next := &s.graph[position], &s.graph[position+1]
		slots = filled(slots, len(here.steps), -1)
		var following []arrival
		for i, came := range arrivals {
			var last pairing
			if position > 0 {
				previous := &s.graph[position-1]
				last = pairing{previous.states[came.from], previous.steps[came.step]}
			}
			at := last.step.to()
			for index := here.first[at]; index < here.first[at+1]; index++ {
				old := here.steps[index]
				after := behind[i] + old.length(&s.tolls)
				if after+next.ahead[old.to()] > limit || position > 0 && s.pairIsDominated(position-1, last.from, last.step.kind(), old.kind()) {
					continue
				}
				if slots[index] < 0 {
					target := next.states[old.to()]
					slots[index], following = b.addState(target.lags, target.clock), append(following, arrival{int32(at), index})
				}
				b.addStep(newStep(old.kind(), slots[index], old.surplus), after)
			}
			if !b.closeState(6 * len(here.from(at))) {
				return nil
			}
		}
		arrivals, behind = following, b.closeLayer()
	}
	return b.finish()
}

type pairing struct {
	from state
	step step
}
