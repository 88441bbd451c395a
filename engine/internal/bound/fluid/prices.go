package fluid

import "example.com/tandem/engine/internal/shop"

// cellsPerPeriod is how finely the proof looks at a period in which a job may be cheapest.
const cellsPerPeriod = 8

// prices is multipliers as curves over the surrogate. The proof holds for any, as long as they are as described here.
type prices struct {
	*model
	period  float64
	samples int
	horizon int // the knot from which all curves are flat, and those of bids and waits are zero
	knots   int // they go on until no arc or job reaches back to the horizon

	// values has for each leader class what its jobs would have paid for all the time so far. It never falls. At the
	// horizon, a class's value and its product's rent add up to the same for all classes.
	values []curve
	// bidsOf fills in a job's bids at the samples, which are never below zero. byPosition spreads them over the knots.
	bidsOf     func(j int, into []float64)
	byPosition []place
	entries    []curve // by group: the sum of its shares of the bids
	rents      []curve // by product: the sum of all rises of the bids so far, for it and its cluster
	waits      []curve // by product

	// machine is the price of machine 1's work since it was ready, with knots workPeriod apart. Its slope never rises.
	machine    curve
	workPeriod float64
	handovers  []shop.Time // by cell: the earliest start on machine 2 of a job whose position is in it
	works      []float64   // by cell: the most that machine 1 has worked for such a job, in workPeriods
}

// newPrices spreads multipliers, at which d was last evaluated, over so many periods.
func newPrices(d *dual, x *multipliers, periods int) *prices {
	const margin = 6 // knots, for those that an envelope lifts
	p := &prices{model: d.model, period: d.positions[d.count()-1] / float64(periods), samples: d.count(), horizon: periods}
	p.knots = periods + int((d.longestGap+d.longestBefore)/p.period) + margin
	for cell := range p.knots * cellsPerPeriod {
		p.handovers = append(p.handovers, d.earliestHandover(float64(cell)*p.period/cellsPerPeriod))
	}
	var byTime []place
	for i := range periods {
		p.byPosition = append(p.byPosition, locate(d.positions, float64(i)*p.period))
		byTime = append(byTime, locate(d.times, float64(p.handovers[i*cellsPerPeriod])))
	}
	p.spreadBids(d, x)
	for _, waits := range x.waits {
		p.waits = append(p.waits, p.spread(waits, byTime, 0))
	}
	p.spreadValues(d, x, byTime)
	if !d.coupled {
		p.spreadMachine(d)
	}
	return p
}

// spread reads a row at the places of the knots before the horizon. The others get the final value.
func (p *prices) spread(row []float64, places []place, final float64) curve {
	c := make(curve, p.knots)
	for i := range c {
		if c[i] = final; i < p.horizon {
			c[i] = places[i].in(row)
		}
	}
	return c
}

func (p *prices) spreadBids(d *dual, x *multipliers) {
	last := d.count() - 1
	p.bidsOf = func(j int, into []float64) {
		if clear(into); d.hasCampaigns() {
			c := &d.choices[j]
			for k, net := range d.netsOf(c) {
				into[c.from+k], _ = d.bid(c, net)
			}
			into[last] = 0
		}
	}
	entries, rises, bids := d.newSeries(d.groups), d.newSeries(d.groups), make([]float64, d.count())
	for j := range x.bids {
		share, _ := d.shareOf(x, j)
		product, before := d.jobs[j].product, 0.0
		p.bidsOf(j, bids)
		for k, bid := range bids {
			rise, cluster := max(0, bid-before), d.clusterOf[product]
			entries[product][k], entries[cluster][k] = entries[product][k]+bid*(1-share), entries[cluster][k]+bid*share
			rises[product][k], rises[cluster][k] = rises[product][k]+rise*(1-share), rises[cluster][k]+rise*share
			before = bid
		}
	}
	for _, row := range entries {
		p.entries = append(p.entries, p.spread(row, p.byPosition, 0))
	}
	for product, cluster := range d.clusterOf {
		sums := make([]float64, d.count())
		for k := 1; k < len(sums); k++ {
			sums[k] = sums[k-1] + rises[product][k] + rises[cluster][k]
		}
		p.rents = append(p.rents, p.spread(sums, p.byPosition, sums[last]))
	}
}

// spreadValues raises the price of time for all classes wherever the value of one would fall. That leaves the
// differences between them, on which the arcs depend.
func (p *prices) spreadValues(d *dual, x *multipliers, byTime []place) {
	for a, leader := range d.leaders {
		values, levels := p.spread(x.leaders[a], byTime, 0), p.spread(x.levels[leader.product], p.byPosition, 0)
		for i := range values {
			values[i] += levels[i] - p.rents[leader.product][i]
		}
		p.values = append(p.values, values)
	}
	var total float64
	for i := 1; i < p.knots; i++ {
		for cell := (i - 1) * cellsPerPeriod; cell < i*cellsPerPeriod && i <= p.horizon; cell++ {
			total += locate(d.times, float64(p.handovers[cell])).in(x.time) * p.period / cellsPerPeriod
		}
		for _, values := range p.values {
			total = max(total, values[i-1]-values[i])
		}
		for _, values := range p.values {
			values[i] += total
		}
	}
}

func (p *prices) spreadMachine(d *dual) {
	ready := d.readyWork()
	for cell := range p.handovers {
		p.works = append(p.works, d.latestWork(float64(cell+1)*p.period/cellsPerPeriod)-ready)
	}
	p.workPeriod = max(p.works[p.horizon*cellsPerPeriod], 1e-9) / float64(p.horizon)
	for cell := range p.works {
		p.works[cell] /= p.workPeriod
	}
	p.machine = make(curve, p.knots)
	for i, price := 1, d.machine[0]; i < p.knots; i++ {
		middle := d.clocks[0].First(shop.Time((ready+(float64(i)-0.5)*p.workPeriod)*d.operation)) + d.leastWait
		if price = min(price, max(0, locate(d.times, float64(middle)).in(d.machine))); i >= p.horizon {
			price = 0
		}
		p.machine[i] = p.machine[i-1] + price*p.workPeriod
	}
}

// machineCharge is the least that so much work on machine 1 costs, for a job whose position is in a cell or before it.
func (p *prices) machineCharge(work float64, cell int) float64 {
	if p.coupled {
		return 0
	}
	until := p.works[cell]
	return p.machine.at(0, offsetOf(until)) - p.machine.at(0, offsetOf(until-work/p.workPeriod))
}

// machinePrice is the least price of machine 1 up to a job whose position is in a cell or before it.
func (p *prices) machinePrice(cell int) float64 {
	if p.coupled {
		return 0
	}
	i := min(max(0, offsetOf(p.works[min(cell, len(p.works)-1)]).whole), p.knots-2)
	return (p.machine[i+1] - p.machine[i]) / p.workPeriod
}
