package fluid

import (
	"math"
	"slices"
)

// choice is a job's choice among the samples. Its net cost at a sample is its own cost plus the prices that it pays.
// Where that is below top, it bids the difference for a campaign of its product.
type choice struct {
	earliest   int
	from, to   int // the samples that are looked at
	offset     int // into nets
	level, top float64
}

// tabulateCosts takes each sample for the middle of a job.
func (d *dual) tabulateCosts() {
	d.costs, d.choices = make([]float32, len(d.jobs)*d.count()), make([]choice, len(d.jobs))
	for j := range d.jobs {
		own, job := &d.jobs[j], &d.in.Jobs[j]
		tail, soonest := (own.before-own.after)/2*d.operation+float64(job.P2), float64(own.handover+job.P2)
		d.choices[j].earliest = locate(d.times, soonest-tail).sample
		for k := d.choices[j].earliest; k < d.count(); k++ {
			d.costs[j*d.count()+k] = float32(costAt(job, max(soonest, d.times[k]+tail)))
		}
	}
	d.steps += len(d.costs)
}

// sides gives the two rows that a job pays besides the price of time, and how much it pays of the first. It gives those
// of the gradient for the gradient and toMachine.
func (d *dual) sides(x *multipliers, machine []float64, own *job) (first, second []float64, share float64) {
	if d.coupled {
		return x.followers[own.follower], x.leaders[own.leader], 1
	}
	return machine, x.leaders[own.leader], own.first
}

// appendNets appends to nets a job's net costs at the samples in [from, to).
func (d *dual) appendNets(x *multipliers, j, from, to int) (nets []float64, least float64) {
	own, n := &d.jobs[j], len(d.nets)
	d.nets = slices.Grow(d.nets, to-from)[:n+to-from]
	nets, least = d.nets[n:], math.Inf(1)
	first, second, share := d.sides(x, d.machine, own)
	costs, prices := d.costs[j*d.count()+from:][:len(nets)], d.prices[own.product][from:][:len(nets)]
	first, second, length := first[from:][:len(nets)], second[from:][:len(nets)], own.length()
	for k := range nets {
		net := float64(costs[k]) + length*prices[k] + share*first[k] + second[k]
		if nets[k] = net; net < least {
			least = net
		}
	}
	d.steps += 6 + len(nets)
	return nets, least
}

func (d *dual) netsOf(c *choice) []float64 { return d.nets[c.offset:][:c.to-c.from] }

// narrow limits each job to the samples that come near its choice at x. Among few samples it leaves all, since the
// multipliers may then still be far off.
func (d *dual) narrow(x *multipliers) {
	const margin, lengthMargin = 2, 0.05 // times the softness, and times the mean cost for a job of mean length
	d.derivePrices(x)
	for j := range d.jobs {
		c := &d.choices[j]
		if c.from, c.to = c.earliest, d.count(); d.count() < rough {
			continue
		}
		d.nets = d.nets[:0]
		nets, least := d.appendNets(x, j, c.earliest, d.count())
		limit := least + margin*d.softness + lengthMargin*d.jobCost*d.jobs[j].length()
		if d.hasCampaigns() {
			limit += max(0, x.bids[j])
		}
		from, to := 0, len(nets)
		for nets[from] > limit {
			from++
		}
		for nets[to-1] > limit {
			to--
		}
		c.from, c.to = c.earliest+max(0, from-1), c.earliest+min(len(nets), to+1)
	}
}

// choose returns what a job adds to the dual value. It looks at more samples until the job is too costly at both ends.
func (d *dual) choose(x *multipliers, j int) float64 {
	c := &d.choices[j]
	for c.offset = len(d.nets); ; d.nets = d.nets[:c.offset] {
		nets, least := d.appendNets(x, j, c.from, c.to)
		if c.top, c.level = softLeast(nets, least, d.softness); d.hasCampaigns() {
			c.top += x.bids[j]
		}
		switch step, limit := 2+len(nets)/2, max(c.level, c.top); {
		case c.from > c.earliest && nets[0] < limit:
			c.from = max(c.earliest, c.from-step)
		case c.to < d.count() && nets[len(nets)-1] < limit:
			c.to = min(d.count(), c.to+step)
		default:
			return c.top
		}
	}
}

// bid is what a job bids at a sample with the given net cost, and its slope.
func (d *dual) bid(c *choice, net float64) (bid, slope float64) { return ramp(c.top-net, d.softness) }

// rise is a smooth form of how much a bid rises, and its slope.
func (d *dual) rise(before, bid float64) (rise, slope float64) {
	width := d.softness / 10
	return ramp(bid-before+width/2, width)
}

// shareOf is the share of a job's bid that goes to its cluster, and its slope.
func (d *dual) shareOf(x *multipliers, j int) (share, slope float64) {
	unit := 0.3 * d.jobCost
	share, slope = d.clusterShare(x.shares[j] / unit)
	return share, slope / unit
}

// groupRows gives the parts of a series that belong to a job's product and cluster, for the samples of its choice.
func (d *dual) groupRows(s series, j int) (product, cluster []float64) {
	c, p := &d.choices[j], d.jobs[j].product
	return s[p][c.from:c.to], s[d.clusterOf[p]][c.from:c.to]
}

// addBids adds a job's bids to entries and rises.
func (d *dual) addBids(x *multipliers, j int) {
	c, before := &d.choices[j], 0.0
	share, _ := d.shareOf(x, j)
	entries, clusterEntries := d.groupRows(d.entries, j)
	rises, clusterRises := d.groupRows(d.rises, j)
	for k, net := range d.netsOf(c) {
		bid, _ := d.bid(c, net)
		if bid > 0 {
			rise, _ := d.rise(before, bid)
			entries[k], clusterEntries[k] = entries[k]+bid*(1-share), clusterEntries[k]+bid*share
			rises[k], clusterRises[k] = rises[k]+rise*(1-share), clusterRises[k]+rise*share
		}
		before = bid
	}
	d.steps += 6 + 2*len(entries)
}

// followBids sets flows to the parts of a job that campaigns take at each sample. It returns the part that is left.
func (d *dual) followBids(x, gradient *multipliers, j int, flows []float64) (left float64) {
	c := &d.choices[j]
	share, shareSlope := d.shareOf(x, j)
	entries, clusterEntries := d.groupRows(d.toEntries, j)
	rises, clusterRises := d.groupRows(d.toRises, j)
	left = 1
	var before, beforeSlope, toShare float64
	for k, net := range d.netsOf(c) {
		bid, slope := d.bid(c, net)
		if bid > 0 {
			rise, riseSlope := d.rise(before, bid)
			running := riseSlope * (rises[k]*(1-share) + clusterRises[k]*share)
			flows[k] = -slope * (entries[k]*(1-share) + clusterEntries[k]*share + running)
			if left -= flows[k]; k > 0 {
				flows[k-1] += beforeSlope * running
				left -= beforeSlope * running
			}
			toShare += bid*(clusterEntries[k]-entries[k]) + rise*(clusterRises[k]-rises[k])
		}
		before, beforeSlope = bid, slope
	}
	gradient.bids[j], gradient.shares[j] = left, toShare*shareSlope
	return left
}

// followJob adds to the gradient the time that a job takes at each sample.
func (d *dual) followJob(x, gradient *multipliers, j int) {
	c, own := &d.choices[j], &d.jobs[j]
	nets, left := d.netsOf(c), 1.0
	flows := d.scratch[:len(nets)]
	if clear(flows); d.hasCampaigns() {
		left = d.followBids(x, gradient, j, flows)
	}
	first, second, share := d.sides(gradient, d.toMachine, own)
	prices, length := d.toPrices[own.product][c.from:][:len(nets)], own.length()
	first, second = first[c.from:][:len(nets)], second[c.from:][:len(nets)]
	for k, net := range nets {
		flow := flows[k]
		if net < c.level {
			flow += left * (c.level - net) / d.softness
		}
		prices[k] += flow * length
		first[k] += flow * share
		second[k] += flow
	}
}
