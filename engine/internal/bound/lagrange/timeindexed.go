package lagrange

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// Market is a Lagrangian relaxation in which jobs may overlap, but pay for the machines' time.
// Each takes its cheapest slot, with its true dates, stops and transfer rule. In a real plan they
// pay at most the price of all the time there is, so the rest of their bill is a lower bound.
type Market struct {
	in       *shop.Instance
	tariffs  [2]*tariff
	options  [][]option // by job
	makespan shop.Cost

	marks [2][]shop.Time
	times []shop.Time
}

const (
	coarsest      = 32 // periods
	finest        = 512
	periodsPerJob = 16
	mostOptions   = 1 << 20
)

// TimeIndexedScope is what the time-indexed relaxation holds for.
var TimeIndexedScope = shop.Scope{Holds: shop.Basic}

// PricesApply reports whether the instance is in scope, and some job has a cost of its own.
func PricesApply(in *shop.Instance) bool {
	return TimeIndexedScope.Takes(in) && in.Uses(shop.FeatureFlowTime|shop.FeatureTardiness)
}

// RaiseTimePrices raises run's bound by ever finer Markets, and returns the finest once its prices have
// settled. That is nil if only the makespan counts, or none fits the run. The better the run's order, the sooner it ends.
func RaiseTimePrices(in *shop.Instance, run *anytime.Run) *Market {
	return raiseMarkets(in, run, finest)
}

func raiseMarkets(in *shop.Instance, run *anytime.Run, mostPeriods int) (settled *Market) {
	if !PricesApply(in) {
		return nil
	}
	order, _ := run.Best()
	if order == nil {
		order = in.Identity()
	}
	start, end := spanOf(in, order)
	stops := len(slices.DeleteFunc(slices.Concat(in.Calendar1.Stops(), in.Calendar2.Stops()), func(s shop.Stop) bool { return s.Start > end }))
	// A job has up to four options for each period and three for each stop. The coarser Market lives on for a while.
	room := int(min(run.Memory/(optionBytes*3/2), mostOptions))/len(order) - 3*stops
	most := min(room/4, max(periodsPerJob*len(order), coarsest), mostPeriods)
	for periods := coarsest; periods < 2*most && most >= coarsest/2 && !run.Over(); periods *= 2 {
		if m := newMarket(in, start, end, min(periods, most)); m != nil && m.listOptions(run) {
			effort := rough
			if periods >= most {
				effort = thorough
			}
			m.optimise(run, settled, in.Cost(order), effort)
			settled = m
		}
	}
	return settled
}

// spanOf is when each machine can start, and when order ends.
func spanOf(in *shop.Instance, order []int) (start shop.State, end shop.Time) {
	state, start := in.Ready, shop.State{Free1: shop.Never, Free2: shop.Never}
	for _, j := range order {
		state = in.Step(state, &in.Jobs[j])
		alone := in.Place(in.Ready, &in.Jobs[j])
		start = shop.State{Free1: min(start.Free1, alone.Start1), Free2: min(start.Free2, alone.Start2)}
	}
	return start, state.Free2
}

// newMarket is nil if its periods would be too long.
func newMarket(in *shop.Instance, start shop.State, end shop.Time, periods int) *Market {
	m := &Market{in: in, makespan: bound.MakespanCost(in), tariffs: [2]*tariff{
		newTariff(in.Calendar1, start.Free1, end, periods), newTariff(in.Calendar2, start.Free2, end, periods),
	}}
	for i, t := range m.tariffs {
		if m.marks[i] = t.marks(); t.period() > longestPeriod {
			return nil
		}
	}
	return m
}

func (m *Market) listOptions(run *anytime.Run) (finished bool) {
	for j := range m.in.Jobs {
		if m.options = append(m.options, m.optionsOf(&m.in.Jobs[j])); !run.Spend(16 * len(m.options[j])) {
			return false
		}
	}
	return true
}

// trade lets every job buy, and fills excess with each period's demand less its supply.
func (m *Market) trade(excess [2][]float64, run *anytime.Run) (value bound.Sum, finished bool) {
	for i, t := range m.tariffs {
		value.Add(-t.total())
		value.Magnitude += t.total() * float64(len(m.options)) // each bill is a difference of such sums
		for k := range excess[i] {
			excess[i][k] = -1
		}
	}
	for _, options := range m.options {
		bought, seen := m.buy(options, nil)
		value.Add(bought.paid)
		first, second := &options[bought.first], &options[bought.second]
		leaves := first.end1
		if !m.in.Rules.HasBuffer() {
			leaves = second.end1
		}
		m.tariffs[0].use(excess[0], first.start1, leaves)
		m.tariffs[1].use(excess[1], second.start2, second.end2)
		if !run.Spend(1 + seen) {
			return value, false
		}
	}
	return value, true
}
