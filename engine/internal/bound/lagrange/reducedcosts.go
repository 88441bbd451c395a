package lagrange

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// Bills carries a Market's bound over to the jobs that are left after a prefix.
type Bills struct {
	tariffs [2]*tariff
	origin  shop.Time
	shift   uint8
	least   [][]float64 // by job and cell of time: the least that it pays if it ends there or later
}

const cellsPerPeriod = 4

// Bills makes a table of at most about so many bytes for each job.
func (m *Market) Bills(bytesPerJob int64) *Bills {
	two := m.tariffs[1]
	b := &Bills{tariffs: m.tariffs, origin: two.First(two.origin)}
	span := two.First(two.end()) - b.origin
	for span>>b.shift >= shop.Time(min(max(bytesPerJob/8, 1), int64(cellsPerPeriod*two.periods()))) {
		b.shift++
	}
	var each []float64
	for j, options := range m.options {
		each = slices.Grow(each[:0], len(options))[:len(options)]
		m.buy(options, each)
		least, next, cheapest := make([]float64, span>>b.shift+1), len(options), math.Inf(1)
		for cell := len(least) - 1; cell >= 0; cell-- {
			// The start may lie between two options, so the one before it counts too.
			start := two.First(two.Worked(b.origin+shop.Time(cell)<<b.shift) - m.in.Jobs[j].P2)
			for ; next > 0 && (next == len(options) || options[next].at > start); next-- {
				cheapest = min(cheapest, each[next-1])
			}
			least[cell] = cheapest
		}
		b.least = append(b.least, least)
	}
	return b
}

// Of is the least that a job pays, its own cost included, if it cannot end before end.
func (b *Bills) Of(job int, end shop.Time) float64 {
	least := b.least[job]
	return least[min((end-b.origin)>>b.shift, shop.Time(len(least)-1))]
}

// Bound turns the sum that some jobs pay into a bound on their cost after state.
func (b *Bills) Bound(paid float64, state shop.State) shop.Cost {
	var total bound.Sum
	total.Add(paid)
	for i, free := range [2]shop.Time{state.Free1, state.Free2} {
		t := b.tariffs[i]
		total.Add(t.upTo(t.locate(t.Worked(free))) - t.total())
		total.Magnitude += t.total() * float64(len(b.least))
	}
	return total.Bound()
}
