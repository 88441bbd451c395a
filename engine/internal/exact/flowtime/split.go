package flowtime

import "math/bits"

// grid cuts lags into cells as floating point does: it keeps the leading binary digits of origin + lag. Long lags
// are rare, so they can share wide cells.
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
			arcs := s.graph[position].from(parents[i])
			for _, old := range arcs {
				sp.splitArc(position, from, old, behind[i], limit)
			}
			if !sp.closeState(10 * len(arcs)) {
				return nil
			}
		}
		parents, behind = sp.parents, sp.closeLayer()
	}
	return sp.finish()
}

func (sp *splitter) beginLayer(position int) {
	sp.rates, sp.offsets, sp.parents = sp.duals.rates(position), sp.offsets[:0], nil
	slots := 0
	for _, old := range sp.graph[position+1].states {
		first, _ := sp.cell(old.lags.low)
		last, _ := sp.cell(old.lags.high)
		sp.offsets = append(sp.offsets, slots-first)
		slots += last - first + 1
	}
	sp.slots = filled(sp.slots, slots, -1)
}

// splitArc adds an arc for each cell that the old arc can lead to, with the least surplus that reaches that cell.
func (sp *splitter) splitArc(position int, from state, old arc, before, limit length) {
	next, kind := &sp.graph[position+1], old.kind()
	before -= sp.multipliers[kind]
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
			sp.addArc(newArc(kind, *slot, rounded), before+rounded)
		}
		low = last + 1
	}
}
