package lagrange

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/volume"
	"example.com/tandem/engine/internal/shop"
)

// perPeriod has a number for each period of each machine.
type perPeriod struct {
	all      []float64
	machines [2][]float64 // the two parts of all
}

func (m *TimeIndexed) perPeriod() perPeriod {
	first := len(m.machines[0].rates)
	all := make([]float64, first+len(m.machines[1].rates))
	return perPeriod{all, [2][]float64{all[:first], all[first:]}}
}

const (
	mostRounds = 1000
	carryOver  = 0.98 // the share of a period's excess demand that spread passes to the next period
)

// effort says how the volume algorithm steps, and how long it goes on.
type effort struct {
	firstStepFactor float64
	recency         float64 // the least weight of a round in the running mean
	emphasis        float64 // the extra weight that spread gives to a period's own excess demand
	patience        int     // rounds without gain before the steps shrink
	leastStepFactor float64 // it ends at this step factor
}

// effortFor is the effort for a relaxation, which is greater for the last. Campaigns move many jobs at once, so
// they need shorter steps and a longer memory.
func (m *TimeIndexed) effortFor(last bool) effort {
	switch {
	case m.hasLevels() && last:
		return effort{0.05, 0.05, 4, 8, 0.001}
	case m.hasLevels():
		return effort{0.05, 0.05, 4, 3, 0.004}
	case last:
		return effort{0.3, 0.1, 15, 15, 0.003}
	}
	return effort{0.3, 0.1, 15, 5, 0.03}
}

// optimise raises the run's bound by the volume algorithm, and leaves the best multipliers in place. It starts
// from those of a coarser relaxation, if there is one. The steps aim at upper, or at the run's cost if that is less.
func (m *TimeIndexed) optimise(run *anytime.Run, coarser *TimeIndexed, upper shop.Cost, effort effort) {
	excess, mean, direction, best, tried := m.perPeriod(), m.perPeriod(), m.perPeriod(), m.perPeriod(), m.perPeriod()
	if coarser != nil {
		for i, t := range m.machines {
			t.sample(tried.machines[i], coarser.machines[i])
		}
	}
	o := volume.Optimiser{Best: best.all, Mean: mean.all, Value: math.Inf(-1), StepFactor: effort.firstStepFactor, Patience: effort.patience}
	defer m.setMultipliers(best)
	for round := 0; o.StepFactor > effort.leastStepFactor && round < mostRounds; round++ {
		m.setMultipliers(tried)
		value, finished := m.dualValue(excess.machines, run)
		if !finished {
			return
		}
		if o.Record(tried.all, value.Value, true) {
			run.Raise(value.Bound() + m.makespan)
		}
		if m.hasLevels() {
			m.campaigns.adjust(m)
		}
		o.Blend(excess.all, max(effort.recency, 1/float64(round+1)))
		var slope float64
		for i, t := range m.machines {
			slope += spread(direction.machines[i][:t.periods()], mean.machines[i], best.machines[i], effort.emphasis) * float64(t.period())
		}
		gap := float64(min(upper, run.Cost())-m.makespan) - o.Value
		if slope <= 0 || gap <= 0 {
			return
		}
		o.Step(tried.all, direction.all, gap, slope, 0, math.Inf(1))
	}
}

func (m *TimeIndexed) setMultipliers(to perPeriod) {
	for i, t := range m.machines {
		copy(t.rates, to.machines[i])
		t.sumUp()
	}
}

// spread makes a direction by smoothing each period's excess demand over its neighbours, since jobs that one
// multiplier drives away only move to the next period. It leaves out periods with a rate of zero and no excess
// demand. It returns the dual function's slope along the direction.
func spread(direction, excess, rates []float64, emphasis float64) (slope float64) {
	wanted := func(k int) bool { return rates[k] > 0 || excess[k] > 0 }
	var carried float64
	for k := range direction {
		if carried, direction[k] = carried*carryOver, 0; wanted(k) {
			carried += excess[k]
			direction[k] = carried + emphasis*excess[k]
		}
	}
	carried = 0
	for k := len(direction) - 1; k >= 0; k-- {
		if carried *= carryOver; wanted(k) {
			direction[k] += carried
			carried += excess[k]
			slope += direction[k] * excess[k]
		}
	}
	return slope
}
