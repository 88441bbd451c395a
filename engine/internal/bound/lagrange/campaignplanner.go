package lagrange

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// campaignPlanner finds the cheapest campaigns of one group, by a dynamic programme backwards over the periods.
// Campaigns pay for their entries and their rent, and each job pays its level's share of its regret in the nearest
// campaign before or after its ideal period. Two campaigns never need to share a period, since the first could end
// sooner at no more cost.
type campaignPlanner struct {
	level   *level
	rates   *periodMultipliers
	options [][]option
	ideal   []int
	jobs    []int // by ideal period
	steps   []campaignStep
	gaps    []float64
}

// campaignStep is the programme's state for one period. Each value is the least cost of the campaigns to come, and
// of the jobs whose ideal period is later.
type campaignStep struct {
	begins, goesOn, ends float64 // if a campaign begins in the period, reaches it from the one before, or ends in it
	next                 int     // where the next campaign begins, if one ends here
	entry                float64 // the least charge for an entry, if a campaign begins here
	from, to             position
	later                int // the first of jobs whose ideal period is later
}

// plan runs the programme for some jobs of a group, and returns the work that it took.
func (p *campaignPlanner) plan(c *campaigns, l *level, t *periodMultipliers, g *group, jobs []int) (work int) {
	p.level, p.rates, p.options, p.ideal = l, t, c.options[l.machine], c.ideal[l.machine]
	p.jobs = append(p.jobs[:0], jobs...)
	slices.SortStableFunc(p.jobs, func(a, b int) int { return p.ideal[a] - p.ideal[b] })
	never := len(t.rates) // stands for no further campaign
	p.steps, p.gaps = slices.Grow(p.steps[:0], never+1)[:never+1], slices.Grow(p.gaps[:0], never+1)[:never+1]
	p.steps[never] = campaignStep{goesOn: math.Inf(1)}
	// The cost of a gap obeys the quadrangle inequality, so an earlier end never has a later next campaign.
	furthest, later := never, len(p.jobs)
	for k := never - 1; k >= 0; k-- {
		for later > 0 && p.ideal[p.jobs[later-1]] > k {
			later--
		}
		s, goOn := &p.steps[k], p.steps[k+1].goesOn
		s.later, s.ends = later, math.Inf(1)
		p.priceEntry(g, k)
		work += p.priceGaps(k, furthest)
		for next := furthest; next > k; next-- {
			if cost := l.share*p.gaps[next] + p.steps[next].entry + p.steps[next].begins; cost <= s.ends {
				s.ends, s.next = cost, next
			}
		}
		furthest = s.next
		s.begins, s.goesOn = lesser(s.ends, goOn), lesser(s.ends, l.rent*(t.sums[min(k+1, never-1)]-t.sums[k])+goOn)
	}
	return work/4 + never*(1+2*len(g.entries))
}

// priceEntry finds the cheapest entry for a lead that begins in period k. The charge is linear in the lead's start,
// except where an end of the entry meets an edge.
func (p *campaignPlanner) priceEntry(g *group, k int) {
	s, t := &p.steps[k], p.rates
	if s.entry, s.from, s.to = 0, (position{}), (position{}); k == t.periods() {
		return
	}
	s.entry = math.Inf(1)
	edge, mask := t.origin+shop.Time(k)<<t.shift, t.period()-1
	for _, e := range g.entries {
		for _, start := range [...]shop.Time{edge, edge + e.near&mask, edge + e.far&mask, edge + t.period()} {
			from, to := t.locate(start-e.far), t.locate(start-e.near)
			if charge := t.upTo(to) - t.upTo(from); charge < s.entry {
				s.entry, s.from, s.to = charge, from, to
			}
		}
	}
}

// priceGaps fills gaps, up to furthest, with the regrets of the jobs between a campaign that ends in period k and
// the next.
func (p *campaignPlanner) priceGaps(k, furthest int) (work int) {
	gaps, never := p.gaps[:furthest+1], len(p.gaps)-1
	clear(gaps[k+1:])
	for _, j := range p.jobs[p.steps[k].later:] {
		if p.ideal[j] >= furthest {
			break
		}
		options := p.options[j]
		early, next := options[k].regret, p.ideal[j]+1
		for ; next <= furthest && next < never && options[next].regret < early; next++ {
			gaps[next] += options[next].regret
		}
		for ; next <= furthest; next++ {
			gaps[next] += early
		}
		work += furthest - p.ideal[j]
	}
	return work + furthest - k
}

// firstAt is the least cost of all the jobs if the first campaign begins in period k, without its entry.
func (p *campaignPlanner) firstAt(k int) float64 {
	var regrets float64
	for _, j := range p.jobs[:p.steps[k].later] {
		regrets += p.options[j][k].regret
	}
	return p.level.share*regrets + p.steps[k].begins
}

// trace follows the cheapest campaigns, and returns their cost. It adds their use of the machine to demand, and
// calls take with each job's option. An open group may have a campaign from the start without an entry.
func (p *campaignPlanner) trace(open bool, demand []float64, take func(job int, o *option)) (cost float64) {
	cost, k, never := math.Inf(1), 0, len(p.steps)-1
	for first := range never {
		if own := p.firstAt(first); own+p.steps[first].entry < cost {
			cost, k = own+p.steps[first].entry, first
		}
		if p.steps[first].later > 0 && p.level.share*p.options[p.jobs[0]][first].regret >= cost {
			break // that job's regret only grows
		}
	}
	if own := p.firstAt(0); open && own <= cost {
		cost, k = own, 0
	} else {
		p.rates.use(demand, p.steps[k].from, p.steps[k].to, 1)
	}
	for previous, jobs, begins := k, p.jobs, true; ; {
		for ; len(jobs) > 0 && p.ideal[jobs[0]] <= k; jobs = jobs[1:] {
			options := p.options[jobs[0]]
			if k == never || options[previous].regret < options[k].regret {
				take(jobs[0], &options[previous])
			} else {
				take(jobs[0], &options[k])
			}
		}
		if k == never {
			return cost
		}
		switch s := &p.steps[k]; {
		case begins && s.begins < s.ends:
			previous, k, begins = k, k+1, false
		case !begins && s.goesOn < s.ends:
			demand[k] += p.level.rent
			p.level.filled += p.rates.rates[k] * float64(p.rates.period())
			previous, k = k, k+1
		default:
			p.rates.use(demand, p.steps[s.next].from, p.steps[s.next].to, 1)
			previous, k, begins = k, s.next, true
		}
	}
}
