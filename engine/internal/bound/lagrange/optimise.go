package lagrange

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// perPeriod has a number for each period of each tariff.
type perPeriod [2][]float64

func (m *Market) perPeriod() perPeriod {
	return perPeriod{make([]float64, len(m.tariffs[0].prices)), make([]float64, len(m.tariffs[1].prices))}
}

// A stride is the share of the gap that a step hopes to close.
const (
	firstStride = 0.3
	mostRounds  = 1000
	recency     = 0.1  // the weight of a round in the running mean
	reach       = 0.98 // how much of a period's excess carries over to the next
	emphasis    = 15   // how much more its own counts
)

// care is how long haggling goes on.
type care struct {
	patience int // rounds without gain before the stride shrinks
	shortest float64
}

var rough, thorough = care{5, 0.03}, care{15, 0.003}

// haggle is the volume algorithm: it steps from the best prices so far along a running mean
// of the excess demand. It starts from a coarser Market's prices, and leaves the best in place.
func (m *Market) haggle(run *anytime.Run, coarser *Market, ceiling shop.Cost, effort care) {
	if coarser != nil {
		for i, t := range m.tariffs {
			t.adopt(coarser.tariffs[i])
		}
	}
	excess, mean, direction, best := m.perPeriod(), m.perPeriod(), m.perPeriod(), m.perPeriod()
	defer m.setPrices(best, direction, 0)
	bestValue, stride, failures := math.Inf(-1), firstStride, 0
	for round := 0; stride > effort.shortest && round < mostRounds; round++ {
		value, finished := m.trade(excess, run)
		if !finished {
			return
		}
		if value.Value > bestValue {
			bestValue, stride, failures = value.Value, min(1.1*stride, 2), 0
			for i, t := range m.tariffs {
				copy(best[i], t.prices)
			}
			run.Raise(value.Bound() + m.makespan)
		} else if failures++; failures == effort.patience {
			stride, failures = 0.66*stride, 0
		}
		var slope float64
		for i, t := range m.tariffs {
			for k := range t.periods() {
				mean[i][k] += max(recency, 1/float64(round+1)) * (excess[i][k] - mean[i][k])
			}
			slope += spread(direction[i][:t.periods()], mean[i], best[i]) * float64(t.period())
		}
		gap := float64(min(ceiling, run.Cost())-m.makespan) - bestValue
		if slope <= 0 || gap <= 0 {
			return
		}
		m.setPrices(best, direction, stride*gap/slope)
	}
}

func (m *Market) setPrices(from, direction perPeriod, step float64) {
	for i, t := range m.tariffs {
		for k := range t.periods() {
			t.prices[k] = max(0, from[i][k]+step*direction[i][k])
		}
		t.sumUp()
	}
}

// spread shares each period's excess with its neighbours, since jobs that one price drives away only
// move next door. It leaves out free time that nobody wants, and returns the bound's slope along the result.
func spread(direction, excess, prices []float64) (slope float64) {
	wanted := func(k int) bool { return prices[k] > 0 || excess[k] > 0 }
	var carried float64
	for k := range direction {
		if carried, direction[k] = carried*reach, 0; wanted(k) {
			carried += excess[k]
			direction[k] = carried + emphasis*excess[k]
		}
	}
	carried = 0
	for k := len(direction) - 1; k >= 0; k-- {
		if carried *= reach; wanted(k) {
			direction[k] += carried
			carried += excess[k]
			slope += direction[k] * excess[k]
		}
	}
	return slope
}
