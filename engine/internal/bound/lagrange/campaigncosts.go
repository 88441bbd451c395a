package lagrange

import (
	"math"
	"math/bits"

	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// campaignCostJobs is the most jobs that CampaignCosts takes. A set of them is one word.
const campaignCostJobs = 64

// CampaignCosts applies the campaign relaxation's bound to the jobs left after a prefix. It plans the campaigns of
// each subset of a group when that is first needed, and keeps the result.
type CampaignCosts struct {
	relaxation *TimeIndexed
	least      []float64 // by job: its least reduced cost
	groups     []groupCosts
	room       int // the most tables that are kept
	tables     int
	left       uint64
	reduced    float64 // the sum of least over left
}

// groupCosts is the tables of one group, by the set of its jobs that are left.
type groupCosts struct {
	*group
	level   *level
	members uint64
	soonest shop.Time // the least time from the start of an entry to the lead
	tables  map[uint64][]firstCampaign
	focused []firstCampaign
}

// firstCampaign is the least cost of some jobs of a group, by the period in which their first campaign may begin.
type firstCampaign struct {
	open    float64 // it begins in the period, without an entry
	entered float64 // it begins in the period or later, after an entry
}

// CampaignCosts makes the tables, with at most about so many bytes. It is nil if the relaxation has no campaigns
// or too many jobs.
func (m *TimeIndexed) CampaignCosts(bytes int64) *CampaignCosts {
	const leastShare = 0.03 // a level with less is not worth its tables
	const overhead = 64     // bytes for a table's place in a map
	if !m.hasLevels() || len(m.in.Jobs) > campaignCostJobs {
		return nil
	}
	perTable := int64(16*max(len(m.machines[0].rates), len(m.machines[1].rates)) + overhead)
	c := &CampaignCosts{relaxation: m, room: int(min(bytes/perTable, 1<<16))}
	for j := range m.in.Jobs {
		least, _ := m.campaigns.listOptions(m, j)
		c.least = append(c.least, least)
	}
	for i := range m.campaigns.levels {
		l := &m.campaigns.levels[i]
		for k := 0; k < len(l.groups) && l.share >= leastShare; k++ {
			g := groupCosts{group: &l.groups[k], level: l, soonest: shop.Never, tables: map[uint64][]firstCampaign{}}
			for _, j := range g.jobs {
				g.members |= 1 << j
			}
			for _, e := range g.entries {
				g.soonest = min(g.soonest, e.far)
			}
			c.groups = append(c.groups, g)
		}
	}
	return c
}

// Focus sets the jobs that are left, and returns the work that it took.
func (c *CampaignCosts) Focus(left uint64) (work int) {
	for c.left, c.reduced = left, 0; left != 0; left &= left - 1 {
		c.reduced += c.least[bits.TrailingZeros64(left)]
	}
	for i := range c.groups {
		c.groups[i].focused = c.table(&c.groups[i], c.left, &work)
	}
	return work + len(c.groups)
}

// After bounds the cost of the jobs left, except for job, when they follow the given state. It includes the makespan.
func (c *CampaignCosts) After(job int, state shop.State, mounted [2]shop.Product) (_ shop.Cost, work int) {
	total := bound.Sum{Value: c.reduced - c.least[job], Magnitude: c.reduced}
	var worked [2]shop.Time
	var periods [2]int
	for i, free := range [2]shop.Time{state.Free1, state.Free2} {
		t := c.relaxation.machines[i]
		worked[i] = t.Worked(free)
		at := t.locate(worked[i])
		total.Add(t.upTo(at) - t.total())
		total.Magnitude += 4 * t.total() * float64(len(c.least))
		periods[i] = int(at.period)
	}
	var latest *level
	for i := range c.groups {
		g := &c.groups[i]
		machine, table := g.level.machine, g.focused
		t := c.relaxation.machines[machine]
		if g.level != latest {
			latest = g.level
			total.Add(latest.rent * (t.sums[min(periods[machine]+1, t.periods())] - t.total()))
		}
		if g.members&(1<<job) != 0 {
			table = c.table(g, c.left&^(1<<job), &work)
		}
		switch {
		case table == nil:
		case g.open[mounted[machine]]:
			total.Add(table[periods[machine]].open)
		default:
			total.Add(table[t.locate(worked[machine]+g.soonest).period].entered)
		}
	}
	return total.Bound() + c.relaxation.makespan, work + 4 + len(c.groups)/2
}

// table is the costs of those jobs of a group that are left, or nil if there are none. It adds to work.
func (c *CampaignCosts) table(g *groupCosts, left uint64, work *int) []firstCampaign {
	left &= g.members
	table, known := g.tables[left]
	if known || left == 0 {
		return table
	}
	if c.tables++; c.tables > c.room {
		for i := range c.groups {
			clear(c.groups[i].tables)
		}
		c.tables = 1
	}
	jobs := make([]int, 0, campaignCostJobs)
	for rest := left; rest != 0; rest &= rest - 1 {
		jobs = append(jobs, bits.TrailingZeros64(rest))
	}
	p, t := &c.relaxation.campaigns.planner, c.relaxation.machines[g.level.machine]
	*work += p.plan(c.relaxation.campaigns, g.level, t, g.group, jobs) + len(t.rates)
	table = make([]firstCampaign, len(t.rates))
	for k, entered := len(table)-1, math.Inf(1); k >= 0; k-- {
		own := p.firstAt(k)
		entered = lesser(entered, own+p.steps[k].entry)
		table[k] = firstCampaign{lesser(own, entered), entered}
	}
	g.tables[left] = table
	return table
}
