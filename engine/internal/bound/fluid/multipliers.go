package fluid

import (
	"math"
	"slices"
)

// series is rows of numbers, each with a value for every sample.
type series [][]float64

func (s *samples) newSeries(rows int) (made series) {
	for range rows {
		made = append(made, make([]float64, s.count()))
	}
	return made
}

func (s series) clear() {
	for _, row := range s {
		clear(row)
	}
}

// multipliers is a view of the variables of the dual function, or of its gradient. The rows that a model has no use
// for are no part of all, and stay zero in the variables.
type multipliers struct {
	all  []float64
	rows series // those that are part of all

	time  []float64 // the price of the surrogate
	falls []float64 // the roots of the steps by which machine 1's own price falls; so it can never rise
	// By product: by how much its jobs pay less for time, the worth of being set up for it, and the price of a wait.
	rents, levels, waits series
	leaders, followers   series // by class: what its jobs pay for the idle time after them, and before them
	// By job: how far above its least net cost it bids for campaigns, and how it divides that (see clusterShare).
	bids, shares []float64
}

// newMultipliers makes a view of all, or of zeros if that is nil.
func (d *dual) newMultipliers(all []float64) *multipliers {
	x := &multipliers{}
	var time, falls series
	parts, count, jobs := []struct {
		into   *series
		rows   int
		needed bool
	}{
		{&time, 1, true}, {&falls, 1, !d.coupled}, {&x.rents, d.Products, d.hasCampaigns()}, {&x.levels, d.Products, d.hasCampaigns()},
		{&x.waits, d.Products, d.slack > 0}, {&x.leaders, len(d.leaders), d.coupled}, {&x.followers, len(d.followers), d.coupled},
	}, d.count(), 0
	if d.hasCampaigns() {
		jobs = len(d.jobs)
	}
	if all == nil {
		size := 2 * jobs
		for _, part := range parts {
			if part.needed {
				size += part.rows * count
			}
		}
		all = make([]float64, size)
	}
	x.all = all
	for _, part := range parts {
		if !part.needed {
			*part.into = slices.Repeat(d.newSeries(1), part.rows)
			continue
		}
		for range part.rows {
			*part.into, all = append(*part.into, all[:count]), all[count:]
		}
		x.rows = append(x.rows, *part.into...)
	}
	x.time, x.falls, x.bids, x.shares = time[0], falls[0], all[:jobs], all[jobs:]
	return x
}

// guess gives first multipliers: a price of time that falls evenly to the horizon.
func (d *dual) guess() *multipliers {
	const timePrice, machinePrice, bid = 4, 0.2, 0.2 // times the mean cost of a job
	x, last := d.newMultipliers(nil), d.count()-1
	for k := range last {
		if x.time[k] = timePrice * d.jobCost * (1 - d.positions[k]/d.positions[last]); !d.coupled {
			x.falls[k] = d.jobCost * math.Sqrt(machinePrice/float64(last))
		}
	}
	for j := range x.bids {
		x.bids[j] = bid * d.jobCost
	}
	return x
}

// refine carries over the multipliers of a dual with fewer samples, at which that was last evaluated.
func (d *dual) refine(coarser *dual, old *multipliers) *multipliers {
	const leastFall = 0.05 // over all samples, times the mean cost of a job; a root of zero has no gradient
	x, last := d.newMultipliers(nil), d.count()-1
	for k := range last {
		at := locate(coarser.times, d.times[k])
		for i, row := range x.rows {
			row[k] = at.in(old.rows[i])
		}
		if !d.coupled {
			fall := at.in(coarser.machine) - locate(coarser.times, d.times[k+1]).in(coarser.machine)
			x.falls[k] = math.Sqrt((max(0, fall) + leastFall*d.jobCost/float64(last)) * d.jobCost)
		}
	}
	copy(x.bids, old.bids)
	copy(x.shares, old.shares)
	return x
}

// precondition turns a gradient into a step, in place. A row that few jobs pay moves further. So does a change that
// many samples share, since jobs that one sample's price drives away only go to the next.
func (d *dual) precondition(gradient []float64) {
	const (
		timeSpread, productSpread, classSpread                             = 50, 2, 12
		rentScale, levelScale, waitScale, classScale, bidScale, shareScale = 0.3, 1.5, 0.6, 0.1, 4, 8
	)
	g, products, jobs := d.newMultipliers(gradient), float64(d.Products), float64(len(d.jobs))
	d.smooth(g.time, 1, timeSpread)
	d.smooth(g.falls, 1, 0)
	for k := range d.count() { // only the differences between the levels matter
		var sum float64
		for _, row := range g.levels {
			sum += row[k]
		}
		for _, row := range g.levels {
			row[k] -= sum / products
		}
	}
	for p := range d.Products {
		d.smooth(g.rents[p], rentScale*products, productSpread)
		d.smooth(g.levels[p], levelScale*products*d.period, productSpread)
		d.smooth(g.waits[p], waitScale*products, productSpread)
	}
	if d.coupled {
		rows := slices.Concat(g.leaders, g.followers)
		for i, c := range slices.Concat(d.leaders, d.followers) {
			d.smooth(rows[i], classScale*jobs/(float64(c.jobs)+jobs/100), classSpread)
		}
	}
	for j := range g.bids {
		g.bids[j] *= bidScale
		g.shares[j] *= shareScale
	}
}

// smooth scales a row, after adding so many times its mean over the neighbouring samples.
func (d *dual) smooth(row []float64, scale, neighbours float64) {
	const reach = 0.1 // of all samples
	row = row[:len(row)-1]
	forward, keep, carried := d.scratch[:len(row)], 1-1/(reach*float64(d.count())+1), 0.0
	for k, value := range row {
		carried += (value - carried) * (1 - keep)
		forward[k] = carried
	}
	carried = 0
	for k := len(row) - 1; k >= 0; k-- {
		carried += (forward[k] - carried) * (1 - keep)
		row[k] = scale / d.period * (row[k] + neighbours*carried)
	}
}
