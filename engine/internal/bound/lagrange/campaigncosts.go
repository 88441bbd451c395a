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
	relaxation   *TimeIndexed
	least        []float64      // by job: its least reduced cost
	memberOf     [][]membership // by job
	groups       []groupCosts
	on           [2][]groupCosts // the same, by machine
	rents        [2]float64      // by machine: the sum over its levels
	magnitude    float64
	room, tables int             // the most tables that are kept, and their number
	none         []firstCampaign // the table of no jobs
	reduced      float64         // the sum of least over the jobs left
}

// membership is a job's bit in the sets of a group.
type membership struct {
	group int
	bit   uint64
}

// groupCosts is the tables of one group. A set of its jobs has a bit for each of them, in their order.
type groupCosts struct {
	*group
	level   *level
	soonest shop.Time // the least time from the start of an entry to the lead
	cache   []subset  // by a hash of the set, which replaces any other there
	focused subset
	current []firstCampaign // only within After
}

// subset is some jobs of a group, and their table.
type subset struct {
	jobs  uint64
	table []firstCampaign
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
	const mostTables, subsetBytes = 1 << 16, 32
	if !m.hasLevels() || len(m.in.Jobs) > campaignCostJobs {
		return nil
	}
	periods := max(len(m.machines[0].rates), len(m.machines[1].rates))
	c := &CampaignCosts{relaxation: m, memberOf: make([][]membership, len(m.in.Jobs)), none: make([]firstCampaign, periods)}
	for j := range m.in.Jobs {
		least, _ := m.campaigns.listOptions(m, j)
		c.least, c.magnitude = append(c.least, least), c.magnitude+math.Abs(least)
	}
	onFirst := 0
	for i := range m.campaigns.levels { // those of machine 1 come first
		l := &m.campaigns.levels[i]
		if l.share < leastShare {
			continue
		}
		c.rents[l.machine] += l.rent
		for k := range l.groups {
			g := groupCosts{group: &l.groups[k], level: l, soonest: shop.Never}
			for place, j := range g.jobs {
				c.memberOf[j] = append(c.memberOf[j], membership{len(c.groups), 1 << place})
			}
			for _, e := range g.entries {
				g.soonest = min(g.soonest, e.far)
			}
			c.groups, onFirst = append(c.groups, g), onFirst+1-l.machine
		}
	}
	c.on = [2][]groupCosts{c.groups[:onFirst], c.groups[onFirst:]}
	c.magnitude += 4 * (m.machines[0].total() + m.machines[1].total()) * float64(len(c.least))
	c.room = int(min(bytes*3/4/int64(16*periods), mostTables))
	slots := bits.Len(uint(min(bytes/4/subsetBytes/int64(len(c.groups)+1), mostTables) / 2))
	for i := range c.groups {
		c.groups[i].cache = make([]subset, 1<<min(len(c.groups[i].jobs), slots))
	}
	return c
}

// Focus sets the jobs that are left, and returns the work that it took.
func (c *CampaignCosts) Focus(left uint64) (work int) {
	for i := range c.groups {
		c.groups[i].focused.jobs = 0
	}
	for c.reduced = 0; left != 0; left &= left - 1 {
		j := bits.TrailingZeros64(left)
		c.reduced += c.least[j]
		for _, m := range c.memberOf[j] {
			c.groups[m.group].focused.jobs |= m.bit
		}
	}
	for i := range c.groups {
		g := &c.groups[i]
		g.focused.table = c.table(g, g.focused.jobs, &work)
		g.current = g.focused.table
	}
	return work + len(c.groups)
}

// After bounds the cost of the jobs left, except for job, when they follow the given state. It includes the makespan.
func (c *CampaignCosts) After(job int, state shop.State, mounted [2]shop.Product) (_ shop.Cost, work int) {
	for _, m := range c.memberOf[job] {
		g := &c.groups[m.group]
		g.current = c.table(g, g.focused.jobs&^m.bit, &work)
	}
	charges, campaigns := c.reduced-c.least[job], 0.0
	for machine, free := range [2]shop.Time{state.Free1, state.Free2} {
		t := c.relaxation.machines[machine]
		worked, last := t.Worked(free), t.periods()
		at := t.locate(worked)
		charges += t.upTo(at) - t.total() + c.rents[machine]*(t.sums[min(int(at.period)+1, last)]-t.total())
		for i := range c.on[machine] {
			if g := &c.on[machine][i]; g.open[mounted[machine]] {
				campaigns += g.current[at.period].open
			} else {
				campaigns += g.current[min(max(worked+g.soonest-t.origin, 0)>>(t.shift&63), shop.Time(last))].entered
			}
		}
	}
	for _, m := range c.memberOf[job] {
		g := &c.groups[m.group]
		g.current = g.focused.table
	}
	total := bound.Sum{Value: charges + campaigns, Magnitude: c.magnitude + campaigns}
	return total.Bound() + c.relaxation.makespan, work + 4 + len(c.groups)/4
}

// table is the costs of a set of a group's jobs. It adds to work.
func (c *CampaignCosts) table(g *groupCosts, set uint64, work *int) []firstCampaign {
	if set == 0 {
		return c.none
	}
	slot := set // a small group has a slot for each set
	if uint64(len(g.cache))>>len(g.jobs) == 0 {
		slot = set * 0x9e3779b97f4a7c15 >> 40
	}
	cached := &g.cache[slot&uint64(len(g.cache)-1)]
	if cached.jobs == set {
		return cached.table
	}
	if cached.jobs == 0 {
		c.tables++
	}
	if c.tables > c.room {
		for i := range c.groups {
			clear(c.groups[i].cache)
		}
		c.tables = 1
	}
	*cached = subset{set, c.plan(g, set, work)}
	return cached.table
}

func (c *CampaignCosts) plan(g *groupCosts, set uint64, work *int) []firstCampaign {
	jobs := make([]int, 0, campaignCostJobs)
	for rest := set; rest != 0; rest &= rest - 1 {
		jobs = append(jobs, g.jobs[bits.TrailingZeros64(rest)])
	}
	p, t := &c.relaxation.campaigns.planner, c.relaxation.machines[g.level.machine]
	*work += p.plan(c.relaxation.campaigns, g.level, t, g.group, jobs) + len(t.rates)
	table := make([]firstCampaign, len(t.rates))
	for k, entered := len(table)-1, math.Inf(1); k >= 0; k-- {
		own := p.firstAt(k)
		entered = lesser(entered, own+p.steps[k].entry)
		table[k] = firstCampaign{lesser(own, entered), entered}
	}
	return table
}
