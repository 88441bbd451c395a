package fluid

import "slices"

// limit is a constraint on the multipliers at each sample. Its penalty is that of an augmented Lagrangian: flows are the
// estimates of the relaxed plan that a round starts from, and next are those of the latest evaluation.
type limit struct{ flows, next []float32 }

// arcLimit says that an arc may earn no more than its time costs. It is looked at only at the samples in [from, to).
type arcLimit struct {
	limit
	from, to int
}

func (d *dual) newLimit(flow float32) limit {
	return limit{slices.Repeat([]float32{flow}, d.count()), make([]float32, d.count())}
}

func (d *dual) makeLimits() {
	for range d.Products {
		d.rentLimits, d.idleLimits = append(d.rentLimits, d.newLimit(1/float32(d.Products))), append(d.idleLimits, d.newLimit(0))
	}
	d.arcLimits = make([]arcLimit, len(d.arcs))
}

// penalty is what a violation at a sample costs, and the flow that it draws. That is also the penalty's slope.
func (l *limit) penalty(k int, violation, stiffness float64) (cost, flow float64) {
	old := float64(l.flows[k])
	if flow = old + violation*stiffness; flow < 0 {
		flow = 0
	}
	l.next[k] = float32(flow)
	return (flow*flow - old*old) / (2 * stiffness), flow
}

// stiffness is that of a penalty which draws one unit of flow for a violation of so many times the softness.
func (d *dual) stiffness(violation float64) float64 { return 1 / (violation * d.softness) }

// keepFlows makes the flows of the latest evaluation those that the next round starts from.
func (d *dual) keepFlows() {
	for _, l := range slices.Concat(d.rentLimits, d.idleLimits) {
		copy(l.flows, l.next)
	}
	for _, l := range d.arcLimits {
		copy(l.flows, l.next)
	}
}

// chooseArcs limits each arc to the samples where it is nearly violated at x, which must have been evaluated last.
func (d *dual) chooseArcs(x *multipliers) {
	const margin = 10 // times the softness
	for i := range d.arcLimits {
		l := &d.arcLimits[i]
		l.from, l.to = 0, 0
		for k, violation := range d.violations(x, &d.arcs[i], 0, d.count()-1) {
			if !d.coupled || violation > -margin*d.softness || l.flows != nil && l.flows[k] > 0 {
				if l.to == 0 {
					l.from = k
				}
				l.to = k + 1
			}
		}
		if clear(l.next); l.to > 0 && l.flows == nil {
			l.limit = d.newLimit(0)
		}
	}
}

// violations is by how much an arc earns more than its time costs, at the samples in [from, to).
func (d *dual) violations(x *multipliers, a *arc, from, to int) []float64 {
	violations := d.scratch[from:to]
	at := func(row []float64) []float64 { return row[from:][:len(violations)] }
	if prices, gap := at(d.prices[a.from]), a.gap(); d.coupled {
		leader, follower := at(x.leaders[a.leader]), at(x.followers[a.follower])
		for k := range violations {
			violations[k] = leader[k] + follower[k] - gap*prices[k]
		}
	} else {
		for k, price := range at(d.machine) {
			violations[k] = -a.first*price - gap*prices[k]
		}
	}
	if d.slack > 0 {
		before, after := at(x.waits[a.from]), at(x.waits[a.to])
		for k := range violations {
			violations[k] += a.waits[1]*after[k] - a.waits[0]*before[k]
		}
	}
	if a.from != a.to {
		left, entered, entries, clusterEntries := at(x.levels[a.from]), at(x.levels[a.to]), at(d.entries[a.to]), at(d.entries[d.clusterOf[a.to]])
		newCluster := d.entersCluster(a)
		for k := range violations {
			violations[k] += left[k] - entered[k] + entries[k] + newCluster*clusterEntries[k]
		}
	}
	d.steps += 6 + len(violations)
	return violations
}

// entersCluster is 1 for an arc between two clusters, and otherwise 0.
func (m *model) entersCluster(a *arc) float64 {
	if m.clusterOf[a.from] != m.clusterOf[a.to] {
		return 1
	}
	return 0
}

// arcStiffness is less where many arcs lead from one product to another, and more where an arc carries many jobs.
func (d *dual) arcStiffness(a *arc) float64 {
	switch {
	case !d.coupled:
		return d.stiffness(9)
	case a.from == a.to:
		return d.stiffness(12 / d.period)
	}
	return d.stiffness(50)
}

func (d *dual) chargeArcs(x, gradient *multipliers) (charge float64) {
	for i := range d.arcLimits {
		l, a := &d.arcLimits[i], &d.arcs[i]
		if l.from == l.to {
			continue
		}
		flows, next, stiffness, gap := l.flows[l.from:l.to], l.next[l.from:l.to], d.arcStiffness(a), a.gap()
		clear(next)
		for i, violation := range d.violations(x, a, l.from, l.to) {
			if violation <= 0 && flows[i] == 0 {
				continue
			}
			k := l.from + i
			cost, flow := l.penalty(k, violation, stiffness)
			charge += cost
			gradient.leaders[a.leader][k] -= flow
			gradient.followers[a.follower][k] -= flow
			d.toPrices[a.from][k] += flow * gap
			d.toMachine[k] += flow * a.first
			gradient.waits[a.from][k] += flow * a.waits[0]
			gradient.waits[a.to][k] -= flow * a.waits[1]
			if d.steps += 3; a.from != a.to {
				gradient.levels[a.from][k] -= flow
				gradient.levels[a.to][k] += flow
				d.toEntries[a.to][k] -= flow
				d.toEntries[d.clusterOf[a.to]][k] -= flow * d.entersCluster(a)
			}
		}
	}
	return charge
}

// chargeForTime is the price of all the time, and the penalty where a product's price is below zero.
func (d *dual) chargeForTime(x, gradient *multipliers) (charge float64) {
	stiffness := d.stiffness(1.5 * float64(d.Products) / d.period)
	for k := range d.count() {
		charge += x.time[k]*(d.before[k]+d.after[k]) + d.machine[k]*d.first[k]
		gradient.time[k] -= d.before[k] + d.after[k]
		d.toMachine[k] -= d.first[k]
		for p := range d.Products {
			cost, flow := d.idleLimits[p].penalty(k, -d.prices[p][k], stiffness)
			charge += cost
			d.toPrices[p][k] += flow
		}
	}
	return charge
}

// chargeWaits stands for what a job can gain by waiting while the price of its wait rises. The proof charges the
// greatest rise of any product.
func (d *dual) chargeWaits(x, gradient *multipliers) (charge float64) {
	weight := 0.4 * d.slack
	for p, waits := range x.waits {
		before := 0.0
		for k, price := range waits {
			rise, slope := ramp(price-before, d.softness)
			charge, before = charge+weight*rise, price
			if gradient.waits[p][k] -= weight * slope; k > 0 {
				gradient.waits[p][k-1] += weight * slope
			}
		}
	}
	return charge
}

// chargeRents is the penalty where a campaign that goes on from one sample to the next collects more than its rent.
func (d *dual) chargeRents(x, gradient *multipliers) (charge float64) {
	stiffness := d.stiffness(4.5 * d.period)
	for p, cluster := range d.clusterOf {
		rent, level := x.rents[p], x.levels[p]
		for k := 1; k < d.count(); k++ {
			violation := d.rises[p][k] + d.rises[cluster][k] + level[k-1] - level[k] - rent[k-1]*d.after[k-1] - rent[k]*d.before[k]
			cost, flow := d.rentLimits[p].penalty(k, violation, stiffness)
			charge += cost
			d.toRises[p][k] -= flow
			d.toRises[cluster][k] -= flow
			gradient.levels[p][k-1] -= flow
			gradient.levels[p][k] += flow
			gradient.rents[p][k-1] += flow * d.after[k-1]
			gradient.rents[p][k] += flow * d.before[k]
		}
	}
	return charge
}

// chargeLastBids is the penalty for bids at the horizon, after which changeovers are free.
func (d *dual) chargeLastBids() (charge float64) {
	last := d.count() - 1
	for g, entries := range d.entries {
		flow := entries[last] * d.stiffness(0.25)
		charge, d.toEntries[g][last] = charge+flow*entries[last]/2, -flow
	}
	return charge
}

// firstCampaign is what the first campaign adds to the dual value: the time before it, less the bids that it collects.
func (d *dual) firstCampaign(x, gradient *multipliers) float64 {
	values, softness := make([]float64, d.Products), 4*d.softness
	// The first sample has only so much time to give. More would make its price grow without end.
	wait := func(p int) float64 { return min(d.firstStarts[p], 0.9*d.after[0]) }
	for p, cluster := range d.clusterOf {
		values[p] = x.levels[p][0] - d.entries[p][0] - d.entries[cluster][0] + wait(p)*d.prices[p][0]
	}
	value, level := softLeast(values, slices.Min(values), softness)
	for p, cluster := range d.clusterOf {
		flow := max(0, level-values[p]) / softness
		gradient.levels[p][0] += flow
		d.toPrices[p][0] += flow * wait(p)
		d.toEntries[p][0] -= flow
		d.toEntries[cluster][0] -= flow
	}
	return value
}
