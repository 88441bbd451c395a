package lagrange

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// breakpoint is a time at which a job may end on machine 1, or start on machine 2. Its reduced cost is linear
// between neighbouring breakpoints, so the least lies at one of them.
type breakpoint struct {
	at           shop.Time
	start1, end1 position
	start2, end2 position
	infeasible1  float32 // zero, or infinite if the operation on machine 1 cannot end here
	cost         float64 // the job's own, or infinite if the one on machine 2 cannot start here
}

const breakpointBytes = 56

// breakpointsOf lists a job's breakpoints by time. The last one stands for all the time after the last period.
func (m *TimeIndexed) breakpointsOf(j int) []breakpoint {
	job, least := &m.in.Jobs[j], m.leastTimesOf(j)
	leads := least.leads
	one, two := m.machines[0], m.machines[1]
	alone := m.in.Place(m.in.Ready, job)
	alone.End1 += least.wait
	alone.Start2 = max(alone.Start2, alone.End1)
	last := max(one.First(one.end()+job.P1+leads[0])+least.wait, two.First(two.end()+leads[1]), alone.Start2)
	times := m.times[:0]
	add := func(t *periodMultipliers, edges []shop.Time, offset shop.Time) {
		var wait shop.Time
		if t == one {
			wait = least.wait
		}
		for _, edge := range edges {
			if first := t.First(edge+offset) + wait; first < last {
				times = append(times, first, t.Last(edge+offset)+wait)
			}
		}
	}
	for _, edges := range [][]shop.Time{m.edges[0], one.Stops()} {
		add(one, edges, 0)
		add(one, edges, job.P1)
	}
	for _, edges := range [][]shop.Time{m.edges[1], two.Stops(), {two.Worked(job.Due)}} {
		add(two, edges, 0)
		add(two, edges, -job.P2)
	}
	if leads != [2]shop.Time{} {
		add(one, m.edges[0], job.P1+leads[0])
		add(two, m.edges[1], leads[1])
	}
	times = append(times, alone.End1, alone.Start2, job.Due, last)
	times = slices.DeleteFunc(times, func(t shop.Time) bool { return t < alone.End1 || t > last })
	slices.Sort(times)
	m.times = slices.Compact(times)

	breakpoints := make([]breakpoint, 0, len(m.times))
	for _, t := range m.times {
		if o, usable := m.breakpoint(job, least, t, t >= alone.Start2, t == last); usable {
			breakpoints = append(breakpoints, o)
		}
	}
	return breakpoints
}

// leastTimes is what a job on a line needs wherever it runs.
type leastTimes struct {
	leads [2]shop.Time // by machine: the least changeover, for which the job is charged too
	wait  shop.Time    // its min_wait, if there is a buffer; the job then ends on machine 1 so long before a breakpoint
}

func (m *TimeIndexed) leastTimesOf(j int) leastTimes {
	if m.campaigns == nil {
		return leastTimes{}
	}
	return m.campaigns.least[j]
}

// breakpoint describes a job at time t. reachable says that the job can start on machine 2 by then, and open that
// t is the last breakpoint, where stops are ignored.
func (m *TimeIndexed) breakpoint(job *shop.Job, least leastTimes, t shop.Time, reachable, open bool) (_ breakpoint, usable bool) {
	one, two := m.machines[0], m.machines[1]
	end1, start2 := one.Worked(t-least.wait), two.Worked(t)
	fits1, fits2 := open || one.Fits(end1-job.P1, end1), open || reachable && two.Fits(start2, start2+job.P2)
	if m.in.Rules.IsNoWait() && !open {
		fits1 = end1-one.Worked(t-job.P1) == job.P1 && two.Worked(t+job.P2)-start2 == job.P2
		fits2 = fits1
	}
	o := breakpoint{
		at: t, start1: one.locate(end1 - job.P1 - least.leads[0]), end1: one.locate(end1), start2: two.locate(start2 - least.leads[1]), end2: two.locate(start2 + job.P2),
		cost: float64(job.Cost(max(t, two.First(start2+job.P2)))),
	}
	if !fits1 {
		o.infeasible1 = float32(math.Inf(1))
	}
	if !fits2 {
		o.cost = math.Inf(1)
	}
	return o, fits1 || fits2
}

// withHandover adds the charge for machine 1 up to a breakpoint to one of its two reduced costs. A job that blocks
// is charged for machine 1 until it starts on machine 2.
func withHandover(reduced1, reduced2, charge float64, blocks bool) (_, _ float64) {
	if blocks {
		return reduced1, reduced2 + charge
	}
	return reduced1 + charge, reduced2
}

// solution is the answer to a job's subproblem: its least reduced cost, and the breakpoints that it takes on the
// two machines.
type solution struct {
	reduced       float64
	first, second int
}

// solveSubproblem finds a job's least reduced cost, and says how many breakpoints it looked at. If each is given,
// it instead fills that with the least reduced cost for each start on machine 2.
func (m *TimeIndexed) solveSubproblem(breakpoints []breakpoint, each []float64) (best solution, seen int) {
	one, two := m.machines[0], m.machines[1]
	waits := !m.in.Rules.IsNoWait()
	blocks := waits && !m.in.Rules.HasBuffer()
	best.reduced = math.Inf(1)
	cheapest1, first := math.Inf(1), 0
	for k := range breakpoints {
		o := &breakpoints[k]
		reduced1, reduced2 := float64(o.infeasible1)-one.upTo(o.start1), o.cost+two.upTo(o.end2)-two.upTo(o.start2)
		reduced1, reduced2 = withHandover(reduced1, reduced2, one.upTo(o.end1), blocks)
		if reduced1 <= cheapest1 || !waits {
			cheapest1, first = reduced1, k
		}
		switch reduced := cheapest1 + reduced2; {
		case each != nil:
			each[k] = reduced
		case reduced < best.reduced:
			best = solution{reduced, first, k}
		case o.cost >= best.reduced && !math.IsInf(o.cost, 1): // later breakpoints cost no less
			return best, k
		}
	}
	return best, len(breakpoints)
}
