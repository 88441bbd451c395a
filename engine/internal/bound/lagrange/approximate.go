package lagrange

import "example.com/tandem/engine/internal/anytime"

// approximation is a quick, approximate form of leastChain. It interpolates between the cells of a coarse grid
// where the exact form rounds down. So it only guides the multipliers, and gives no bound.
type approximation struct {
	*chain
	table []handover // by cell and job
	runs  []int
}

const approximationBytes = chainBytes + 24 // for each job and cell

func newApproximation(l grid, run *anytime.Run) *approximation {
	n := len(l.in.Jobs)
	t := &approximation{chain: newChain(l, l.cells+2), table: make([]handover, l.cells*n), runs: make([]int, n)}
	for cell := 0; cell < l.cells && run.Spend(t.handovers(cell, t.ranks, t.table[cell*n:][:n])); cell++ {
	}
	return t
}

func (t *approximation) between(table []float64, p point, column int) float64 {
	const cell = 1 << pointShift
	at := int(p>>pointShift)*len(t.amongRest) + column
	return table[at] + (table[at+len(t.amongRest)]-table[at])*(float64(p&(cell-1))/cell)
}

// bestChain finds a chain that is about the best, and counts how often each job runs in it. It is nil if the run
// ends first.
func (t *approximation) bestChain(multipliers []float64, run *anytime.Run) []int {
	n := len(multipliers)
	for cell := t.cells - 1; cell >= 0; cell-- {
		each, next := t.table[cell*n:][:n], point(cell+1)<<pointShift
		for j := n - 1; j >= 0; j-- {
			t.amongRest[j] = lesser(t.amongRest[j+1], t.between(t.after, max(next, each[j].follows), j))
		}
		later, here, first := t.row(t.after, cell+1), t.row(t.after, cell), t.row(t.amongFirst, cell)
		for j := range each {
			h, value := &each[j], later[j]
			if net := h.cost - multipliers[j]; net < 0 {
				value = lesser(value, net+lesser(t.amongRest[h.shorter], t.between(t.amongFirst, max(next, h.ends), int(h.shorter))))
			}
			here[j], first[j+1] = value, lesser(first[j], value)
		}
		if !run.Spend(n) {
			return nil
		}
	}
	clear(t.runs)
	for state := t.in.Ready; run.Spend(n); {
		best, least, now := -1, 0.0, t.row(t.after, int(max(0, t.locate(state.Free2))>>pointShift))
		for j := range t.in.Jobs {
			if now[j] >= least { // a later handover is no better
				continue
			}
			run.Spend(3)
			if value := t.between(t.after, t.locate(t.in.Step(state, &t.in.Jobs[j]).Free1), j); value < least {
				best, least = j, value
			}
		}
		if best < 0 {
			return t.runs
		}
		t.runs[best]++
		state = t.in.Step(state, &t.in.Jobs[best])
	}
	return nil
}
