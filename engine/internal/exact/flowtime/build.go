package flowtime

import "slices"

// builder makes a graph layer by layer, within a number of bytes.
type builder struct {
	*solver
	built graph
	room  int64
	// arcs belong to the layer being made. states and behind belong to the layer after it.
	arcs   []arc
	states []state
	behind []length // by state: the shortest path from the start
}

// newBuilder starts a graph with its root layer. It may use the memory that the present graph leaves.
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

// addArc adds an arc that ends a path of the given length.
func (b *builder) addArc(s arc, after length) {
	b.arcs = append(b.arcs, s)
	b.behind[s.to()] = min(b.behind[s.to()], after)
}

// closeState ends the arcs of one state, and reports whether there is memory and time for more.
func (b *builder) closeState(work int) bool {
	here := b.here()
	here.first = append(here.first, int32(len(b.arcs)))
	scratch := layer{states: b.states, arcs: b.arcs}
	return b.run.Spend(work) && 2*scratch.bytes() <= b.room && len(b.states) < mostStates/2
}

// closeLayer moves on to the next layer, and returns the shortest path to each of its states.
func (b *builder) closeLayer() []length {
	b.here().arcs = slices.Clone(b.arcs)
	b.room -= b.here().bytes()
	b.built = append(b.built, layer{states: slices.Clone(b.states), first: make([]int32, 1, len(b.states)+1)})
	behind := b.behind
	b.arcs, b.states, b.behind = b.arcs[:0], b.states[:0], nil
	return behind
}

// finish closes the last layer, whose states have no arcs, and returns the graph.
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

// coarsest builds the first network, whose states differ only in their clock. It is nil if it does not fit.
func (s *solver) coarsest() graph {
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
				b.addArc(newArc(kind, to, length(surplus>>s.grain)), 0)
			}
			if !b.closeState(8 * len(s.kinds)) {
				return nil
			}
		}
		b.closeLayer()
	}
	return b.finish()
}
