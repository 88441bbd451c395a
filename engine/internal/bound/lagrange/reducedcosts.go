package lagrange

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// ReducedCosts is a table that applies a time-indexed relaxation's bound to the jobs left after a prefix.
type ReducedCosts struct {
	machines [2]*periodMultipliers
	origin   shop.Time
	shift    uint8
	least    [][]float64 // by job and cell of time: its least reduced cost if it ends there or later
}

const cellsPerPeriod = 4

// ReducedCosts makes the table, with at most about so many bytes for each job.
func (m *TimeIndexed) ReducedCosts(bytesPerJob int64) *ReducedCosts {
	two := m.machines[1]
	b := &ReducedCosts{machines: m.machines, origin: two.First(two.origin)}
	span := two.First(two.end()) - b.origin
	for span>>b.shift >= shop.Time(min(max(bytesPerJob/8, 1), int64(cellsPerPeriod*two.periods()))) {
		b.shift++
	}
	var each []float64
	for j, breakpoints := range m.breakpoints {
		each = slices.Grow(each[:0], len(breakpoints))[:len(breakpoints)]
		m.solveSubproblem(breakpoints, each)
		least, next, cheapest := make([]float64, span>>b.shift+1), len(breakpoints), math.Inf(1)
		for cell := len(least) - 1; cell >= 0; cell-- {
			// The start may lie between two breakpoints, so the one before it counts too.
			start := two.First(two.Worked(b.origin+shop.Time(cell)<<b.shift) - m.in.Jobs[j].P2)
			for ; next > 0 && (next == len(breakpoints) || breakpoints[next].at > start); next-- {
				cheapest = min(cheapest, each[next-1])
			}
			least[cell] = cheapest
		}
		b.least = append(b.least, least)
	}
	return b
}

// Of is a job's least reduced cost, which includes its own cost, if it cannot end before end.
func (b *ReducedCosts) Of(job int, end shop.Time) float64 {
	least := b.least[job]
	return least[min((end-b.origin)>>b.shift, shop.Time(len(least)-1))]
}

// Bound turns the sum of some jobs' reduced costs into a lower bound on their cost after state.
func (b *ReducedCosts) Bound(reduced float64, state shop.State) shop.Cost {
	var total bound.Sum
	total.Add(reduced)
	for i, free := range [2]shop.Time{state.Free1, state.Free2} {
		t := b.machines[i]
		total.Add(t.upTo(t.locate(t.Worked(free))) - t.total())
		total.Magnitude += t.total() * float64(len(b.least))
	}
	return total.Bound()
}
