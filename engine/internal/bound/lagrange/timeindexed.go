// Package lagrange has two Lagrangian relaxations. The time-indexed one lets jobs overlap, and has a multiplier
// for each period of each machine; campaigns extend it to changeovers. The chain relaxation lets jobs repeat or be
// left out, and has a multiplier for each job.
package lagrange

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// TimeIndexed is the time-indexed Lagrangian relaxation. Jobs may overlap, but each is charged the multipliers of
// the machine time that it uses. A job's subproblem is to find the slot with the least reduced cost, which is its
// own cost plus that charge, under its true dates, stops and transfer rule. A real plan uses no time twice. So the
// sum of the least reduced costs, less the multipliers of all the time, is a lower bound: the dual value.
type TimeIndexed struct {
	in          *shop.Instance
	machines    [2]*periodMultipliers
	breakpoints [][]breakpoint // by job
	makespan    shop.Cost
	campaigns   *campaigns // nil unless it sees changeovers

	edges [2][]shop.Time
	times []shop.Time
}

const (
	coarsest        = 32 // periods
	finest          = 512
	periodsPerJob   = 16
	mostBreakpoints = 1 << 20
)

// TimeIndexedScope is what the time-indexed relaxation holds for.
var TimeIndexedScope = shop.Scope{Holds: shop.Basic}

// TimeIndexedApplies reports whether the instance is in scope, and some job has a cost of its own.
func TimeIndexedApplies(in *shop.Instance) bool {
	return TimeIndexedScope.Takes(in) && in.Uses(shop.FeatureFlowTime|shop.FeatureTardiness)
}

// RaiseTimeIndexed raises run's bound by relaxations with ever more periods, and returns the last one. That is nil
// if the relaxation does not apply, or if none fits the run. It ends sooner if the run has a good incumbent.
func RaiseTimeIndexed(in *shop.Instance, run *anytime.Run) *TimeIndexed {
	return raiseTimeIndexed(in, run, finest)
}

func raiseTimeIndexed(in *shop.Instance, run *anytime.Run, mostPeriods int) *TimeIndexed {
	if !TimeIndexedApplies(in) {
		return nil
	}
	return refine(in, nil, run, mostPeriods)
}

// refine optimises relaxations with ever more periods, and returns the last. An instance with a line needs campaigns.
func refine(whole *shop.Instance, c *campaigns, run *anytime.Run, mostPeriods int) (latest *TimeIndexed) {
	in := whole.WithoutLine()
	sequence, _ := run.Best()
	if sequence == nil {
		sequence = in.Identity()
	}
	start, end := spanOf(whole, sequence)
	stops := len(slices.DeleteFunc(slices.Concat(in.Calendar1.Stops(), in.Calendar2.Stops()), func(s shop.Stop) bool { return s.Start > end }))
	// A job has up to four breakpoints for each period and three for each stop. The coarser relaxation stays in
	// memory for a while.
	room := int(min(run.Memory/(breakpointBytes*3/2), mostBreakpoints))/len(sequence) - 3*stops
	if c != nil {
		room /= 2 // leads add two breakpoints for each period, and there are two options
	}
	most := min(room/4, max(periodsPerJob*len(sequence), coarsest), mostPeriods)
	for periods := coarsest; periods < 2*most && most >= coarsest/2 && !run.Over(); periods *= 2 {
		if m := newTimeIndexed(in, c, start, end, min(periods, most)); m != nil && m.listBreakpoints(run) {
			m.optimise(run, latest, whole.Cost(sequence), m.effortFor(periods >= most))
			latest = m
		}
	}
	return latest
}

// spanOf is the earliest start of any job on each machine, and the end of the sequence.
func spanOf(in *shop.Instance, sequence []int) (start shop.State, end shop.Time) {
	walk, start := in.Walk(), shop.State{Free1: shop.Never, Free2: shop.Never}
	for _, j := range sequence {
		walk.Step(j)
		alone := in.Place(in.Ready, &in.Jobs[j])
		start = shop.State{Free1: min(start.Free1, alone.Start1), Free2: min(start.Free2, alone.Start2)}
	}
	return start, walk.Free2
}

// newTimeIndexed makes a relaxation whose multipliers are zero. It is nil if its periods would be too long.
func newTimeIndexed(in *shop.Instance, c *campaigns, start shop.State, end shop.Time, periods int) *TimeIndexed {
	m := &TimeIndexed{in: in, campaigns: c, makespan: bound.MakespanCost(in), machines: [2]*periodMultipliers{
		newPeriodMultipliers(in.Calendar1, start.Free1, end, periods), newPeriodMultipliers(in.Calendar2, start.Free2, end, periods),
	}}
	for i, t := range m.machines {
		if m.edges[i] = t.edges(); t.period() > longestPeriod {
			return nil
		}
	}
	return m
}

func (m *TimeIndexed) listBreakpoints(run *anytime.Run) (finished bool) {
	for j := range m.in.Jobs {
		if m.breakpoints = append(m.breakpoints, m.breakpointsOf(j)); !run.Spend(16 * len(m.breakpoints[j])) {
			return false
		}
	}
	return true
}

// dualValue solves every job's subproblem. It fills excess with the subgradient: each period's use less its
// capacity.
func (m *TimeIndexed) dualValue(excess [2][]float64, run *anytime.Run) (value bound.Sum, finished bool) {
	if m.hasLevels() {
		return m.campaigns.dualValue(m, excess, run)
	}
	value = m.chargeForAllTime(excess)
	for _, breakpoints := range m.breakpoints {
		solved, seen := m.solveSubproblem(breakpoints, nil)
		value.Add(solved.reduced)
		m.use(excess, breakpoints, solved.first, solved.second, 1)
		if !run.Spend(1 + seen) {
			return value, false
		}
	}
	return value, true
}

func (m *TimeIndexed) hasLevels() bool { return m.campaigns != nil && len(m.campaigns.levels) > 0 }

// chargeForAllTime is the dual value and the subgradient before any job is counted.
func (m *TimeIndexed) chargeForAllTime(excess [2][]float64) (value bound.Sum) {
	for i, t := range m.machines {
		value.Add(-t.total())
		value.Magnitude += t.total() * float64(len(m.breakpoints)) // each reduced cost is a difference of such sums
		for k := range excess[i] {
			excess[i][k] = -1
		}
	}
	return value
}

// use adds to excess the time that a job takes at two of its breakpoints, times weight.
func (m *TimeIndexed) use(excess [2][]float64, breakpoints []breakpoint, on1, on2 int, weight float64) {
	first, second := &breakpoints[on1], &breakpoints[on2]
	leaves := first.end1
	if !m.in.Rules.HasBuffer() {
		leaves = second.end1
	}
	m.machines[0].use(excess[0], first.start1, leaves, weight)
	m.machines[1].use(excess[1], second.start2, second.end2, weight)
}
