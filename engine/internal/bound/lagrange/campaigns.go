package lagrange

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// CampaignScope is what the campaign relaxation holds for. Of a line it sees only the changeovers and min_wait.
var CampaignScope = shop.Scope{Holds: shop.Basic | shop.LineFeatures}

// mostPairs limits the jobs times the products, since the relaxation looks up the changeover for each such pair.
const mostPairs = 1 << 18

// CampaignsApply reports whether the instance is in scope, has changeovers between few enough products, and has a
// job with a cost of its own.
func CampaignsApply(in *shop.Instance) bool {
	return CampaignScope.Takes(in) && in.Uses(shop.FeatureChangeovers) && TimeIndexedApplies(in.WithoutLine()) &&
		len(in.Jobs)*in.Line.Changeovers.Products <= mostPairs
}

// RaiseCampaigns is RaiseTimeIndexed with the changeovers of a line. It does nothing unless CampaignsApply.
func RaiseCampaigns(in *shop.Instance, run *anytime.Run) *TimeIndexed {
	const periodsPerJob, leastPeriods = 4, 128 // more would slow the label search's tables, and gain little
	return raiseCampaigns(in, run, min(finest, max(leastPeriods, periodsPerJob*len(in.Jobs))))
}

func raiseCampaigns(in *shop.Instance, run *anytime.Run, mostPeriods int) *TimeIndexed {
	if !CampaignsApply(in) {
		return nil
	}
	c := newCampaigns(in, run)
	if c == nil {
		return nil
	}
	return refine(in, c, run, mostPeriods)
}

// campaigns adds changeovers to the time-indexed relaxation. A job can run only in a campaign of its group, and
// each campaign is charged for the machine time of its entry. So a group must choose between many entries, and
// jobs that run far from their cheapest slots. docs/internals/proofs.md gives the argument.
type campaigns struct {
	mounted [2]shop.Product
	least   []leastTimes // by job
	levels  []level
	options [2][][]option // by machine, job and period
	ideal   [2][]int      // by machine and job: a period in which its regret is zero
	planner campaignPlanner
	parts   [][2]float64 // by breakpoint and machine: one job's reduced costs
}

// level is groups of one machine that share no job.
type level struct {
	machine int
	groups  []group
	share   float64 // of each job's regret; the shares of all levels add up to 1
	rent    float64 // what a campaign pays for each period that it fills, as a multiple of the period's charge
	// What the campaigns of the latest round came to: the jobs' regrets, and the charge for the periods filled.
	regret, filled float64
}

// option is the best that a job can do if its lead on a machine begins in a given period. Its regret is its
// reduced cost less the least. Regrets are lowered so that they never fall on the way out from the ideal period.
type option struct {
	regret        float64
	first, second int32 // breakpoints
}

// newCampaigns returns nil if the run ends first.
func newCampaigns(in *shop.Instance, run *anytime.Run) *campaigns {
	const firstRent = 0.05
	c := &campaigns{mounted: in.Line.Mounted, least: make([]leastTimes, len(in.Jobs))}
	for machine := range 2 {
		parts, finished := splitChangeovers(in, machine, run)
		if !finished {
			return nil
		}
		for j, lead := range parts.leads {
			if c.least[j].leads[machine] = lead; in.Rules.HasBuffer() {
				c.least[j].wait = in.Line.Jobs[j].MinWait
			}
		}
		c.ideal[machine] = make([]int, len(in.Jobs))
		c.options[machine] = make([][]option, len(in.Jobs))
		for _, groups := range parts.levels {
			c.levels = append(c.levels, level{machine: machine, groups: groups, rent: firstRent})
		}
	}
	for i := range c.levels {
		c.levels[i].share = 1 / float64(len(c.levels))
	}
	return c
}

// dualValue is TimeIndexed.dualValue with campaigns.
func (c *campaigns) dualValue(m *TimeIndexed, excess [2][]float64, run *anytime.Run) (value bound.Sum, finished bool) {
	value = m.chargeForAllTime(excess)
	unshared := make([]float64, len(m.breakpoints))
	for j := range m.breakpoints {
		least, work := c.listOptions(m, j)
		if value.Add(least); !run.Spend(work) {
			return value, false
		}
		unshared[j] = 1
	}
	for i := range c.levels {
		l := &c.levels[i]
		t, demand := m.machines[l.machine], excess[l.machine]
		value.Add(-l.rent * t.total())
		value.Magnitude += (1 + l.rent) * t.total() * float64(len(m.breakpoints))
		for k := range demand {
			demand[k] -= l.rent
		}
		l.regret, l.filled = 0, 0
		for g := range l.groups {
			p, group := &c.planner, &l.groups[g]
			work := p.plan(c, l, t, group, group.jobs)
			value.Add(p.trace(group.open[c.mounted[l.machine]], demand, func(j int, o *option) {
				m.use(excess, m.breakpoints[j], int(o.first), int(o.second), l.share)
				l.regret, unshared[j] = l.regret+o.regret, unshared[j]-l.share
			}))
			if !run.Spend(work) {
				return value, false
			}
		}
	}
	for j, share := range unshared {
		o := &c.options[1][j][c.ideal[1][j]]
		m.use(excess, m.breakpoints[j], int(o.first), int(o.second), share)
	}
	return value, true
}

// adjust moves the shares towards the levels with the most regret, and each rent towards the one at which the
// level's campaigns together fill all the time once.
func (c *campaigns) adjust(m *TimeIndexed) {
	const pace, leastShare, leastRent = 0.1, 0.01, 0.001
	var mean, sum float64
	for _, l := range c.levels {
		mean += l.share * l.regret
	}
	if mean == 0 {
		return
	}
	for i := range c.levels {
		l := &c.levels[i]
		l.share = max(leastShare, l.share*(1+pace*min(l.regret/mean-1, 1)))
		sum += l.share
		if total := m.machines[l.machine].total(); total > 0 {
			l.rent = min(max(l.rent*(1+pace*min(l.filled/total-1, 1)), leastRent), 1)
		}
	}
	for i := range c.levels {
		c.levels[i].share /= sum
	}
}

// listOptions fills in a job's options on both machines, and returns its least reduced cost.
func (c *campaigns) listOptions(m *TimeIndexed, j int) (least float64, work int) {
	one, two, breakpoints := m.machines[0], m.machines[1], m.breakpoints[j]
	for machine, t := range m.machines {
		if len(c.options[machine][j]) != len(t.rates) {
			c.options[machine][j] = make([]option, len(t.rates))
		}
		for k := range c.options[machine][j] {
			c.options[machine][j][k].regret = math.Inf(1)
		}
	}
	on1, on2 := c.options[0][j], c.options[1][j]
	waits := !m.in.Rules.IsNoWait()
	blocks := waits && !m.in.Rules.HasBuffer()
	if len(c.parts) < len(breakpoints) {
		c.parts = make([][2]float64, 2*len(breakpoints))
	}
	parts, cheapest, other := c.parts[:len(breakpoints)], math.Inf(1), 0
	for k := range breakpoints {
		o := &breakpoints[k]
		reduced1, reduced2 := float64(o.infeasible1)-one.upTo(o.start1), o.cost+two.upTo(o.end2)-two.upTo(o.start2)
		reduced1, reduced2 = withHandover(reduced1, reduced2, one.upTo(o.end1), blocks)
		if parts[k] = [2]float64{reduced1, reduced2}; reduced1 <= cheapest || !waits {
			cheapest, other = reduced1, k
		}
		offer(on2, o.start2, option{cheapest + reduced2, int32(other), int32(k)})
	}
	cheapest = math.Inf(1)
	for k := len(breakpoints) - 1; k >= 0; k-- {
		if parts[k][1] <= cheapest || !waits {
			cheapest, other = parts[k][1], k
		}
		offer(on1, breakpoints[k].start1, option{cheapest + parts[k][0], int32(k), int32(other)})
	}
	c.ideal[0][j], _ = toRegrets(on1)
	c.ideal[1][j], least = toRegrets(on2)
	return least, len(breakpoints) + len(on1)/2
}

// offer keeps an option for its period if it is the cheapest so far. An edge belongs to both of its periods.
func offer(options []option, at position, o option) {
	if o.regret < options[at.period].regret {
		options[at.period] = o
	}
	if at.offset == 0 && at.period > 0 && o.regret < options[at.period-1].regret {
		options[at.period-1] = o
	}
}

// toRegrets turns reduced costs into regrets. A period takes the option of one further from the ideal period, if
// that is cheaper.
func toRegrets(options []option) (ideal int, least float64) {
	least = math.Inf(1)
	for k := range options {
		if options[k].regret < least {
			ideal, least = k, options[k].regret
		}
	}
	for k := range options {
		options[k].regret -= least
	}
	for k := 1; k < ideal; k++ {
		if options[k-1].regret < options[k].regret {
			options[k] = options[k-1]
		}
	}
	for k := len(options) - 2; k > ideal; k-- {
		if options[k+1].regret < options[k].regret {
			options[k] = options[k+1]
		}
	}
	return ideal, least
}
