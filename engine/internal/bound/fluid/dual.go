package fluid

// dual is a smooth, approximate form of the relaxation's dual function. It looks only at the samples, takes soft minima,
// and charges a penalty where the multipliers break a constraint. So it only guides the multipliers, and gives no bound.
type dual struct {
	*model
	samples
	period   float64 // the mean distance of two samples
	jobCost  float64 // the incumbent's mean
	softness float64 // of the minima, as a cost

	costs   []float32 // by job and sample
	choices []choice  // by job
	nets    []float64 // the jobs' net costs, one range after the other

	arcLimits              []arcLimit
	rentLimits, idleLimits []limit // by product

	// What an evaluation derives from the multipliers, each with the gradient by it.
	machine, toMachine []float64 // machine 1's own price
	prices, toPrices   series    // by product: what its jobs pay for time
	entries, toEntries series    // by group: the sum of its jobs' bids
	rises, toRises     series    // by group: the sum of their rises since the sample before

	scratch []float64 // by sample
	steps   int
}

func newDual(m *model, span float64, count int, jobCost float64) *dual {
	d := &dual{model: m, samples: newSamples(m, span, count), period: span / float64(count), jobCost: jobCost}
	d.tabulateCosts()
	d.makeLimits()
	d.prices, d.toPrices = d.newSeries(m.Products), d.newSeries(m.Products)
	d.entries, d.toEntries, d.rises, d.toRises = d.newSeries(m.groups), d.newSeries(m.groups), d.newSeries(m.groups), d.newSeries(m.groups)
	d.machine, d.toMachine, d.scratch = make([]float64, d.count()), make([]float64, d.count()), make([]float64, d.count())
	return d
}

// derivePrices sets machine and prices.
func (d *dual) derivePrices(x *multipliers) {
	for k, price := d.count()-1, 0.0; k >= 0; k-- {
		price += x.falls[k] * x.falls[k] / d.jobCost
		d.machine[k] = price
	}
	for p, prices := range d.prices {
		for k := range prices {
			prices[k] = x.time[k] - x.rents[p][k]
		}
	}
}

// value evaluates the function, and fills in its gradient.
func (d *dual) value(x, gradient *multipliers) (value float64) {
	clear(gradient.all)
	clear(d.toMachine)
	for _, s := range [...]series{d.entries, d.toEntries, d.rises, d.toRises, d.toPrices} {
		s.clear()
	}
	d.derivePrices(x)
	d.nets = d.nets[:0]
	for j := range d.jobs {
		if value += d.choose(x, j); d.hasCampaigns() {
			d.addBids(x, j)
		}
	}
	value -= d.chargeForTime(x, gradient) + d.chargeArcs(x, gradient)
	if d.slack > 0 {
		value -= d.chargeWaits(x, gradient)
	}
	if d.hasCampaigns() {
		value += d.firstCampaign(x, gradient) - d.chargeRents(x, gradient) - d.chargeLastBids()
	}
	for j := range d.jobs {
		d.followJob(x, gradient, j)
	}
	var earlier float64
	for k, flow := range d.toMachine {
		earlier += flow
		gradient.falls[k] = 2 * x.falls[k] / d.jobCost * earlier
	}
	for p, flows := range d.toPrices {
		for k, flow := range flows {
			gradient.time[k] += flow
			gradient.rents[p][k] -= flow
		}
	}
	for _, row := range gradient.rows {
		row[len(row)-1] = 0
	}
	return value
}

// softLeast is a soft minimum of some values, of which least is the lowest. Those below the level share one unit of
// flow, by how far below it they are.
func softLeast(values []float64, least, softness float64) (value, level float64) {
	level = least + softness
	for before := len(values) + 1; ; {
		var sum, squares float64
		count := 0
		for _, v := range values {
			if v < level {
				v -= least
				sum, squares, count = sum+v, squares+v*v, count+1
			}
		}
		above := (softness + sum) / float64(max(1, count))
		if level = least + above; count >= before || count <= 1 {
			return level - (above*(above*float64(count)-2*sum)+squares)/(2*softness) - softness/2, level
		}
		before = count
	}
}

// ramp is a smooth form of the part of x above zero, and its slope.
func ramp(x, width float64) (value, slope float64) {
	switch {
	case x <= 0:
		return 0, 0
	case x >= width:
		return x - width/2, 1
	}
	return x * x / (2 * width), x / width
}
