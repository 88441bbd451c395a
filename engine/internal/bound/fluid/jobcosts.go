package fluid

import (
	"cmp"
	"math"
	"slices"
)

// envelopes is a class's curve, moved to the safe side for chords of a period and of a cell.
type envelopes struct{ period, cell curve }

func envelopesOf(curves []curve, side float64) (each []envelopes) {
	for _, c := range curves {
		each = append(each, envelopes{c.envelope(side), c.envelope(side / cellsPerPeriod)})
	}
	return each
}

// jobPricer finds the least net costs of jobs: their own cost, what they pay, and their bid.
type jobPricer struct {
	*proof
	ends, starts []envelopes // by leader, and by follower
	// The rest is for the present job, and stays for the next if that has the same product and times.
	end, start     *envelopes
	toEnd, toStart [cellsPerPeriod + 1]offset // from a knot, for a job at each edge of the period's cells
	payments       []float64                  // by period: the least
	bids           []float64                  // by sample
	floors         []float64                  // by period: a quick lower bound on the net cost
}

// leastNetCosts has a value for each job. It stops if the run ends.
func (f *proof) leastNetCosts() []float64 {
	p := jobPricer{
		proof: f, ends: envelopesOf(f.values, -1), starts: envelopesOf(f.arrivals, 1),
		payments: make([]float64, f.knots-1), floors: make([]float64, f.knots-1), bids: make([]float64, f.samples),
	}
	compare := func(i, j int) int {
		a, b := &f.in.Jobs[i], &f.in.Jobs[j]
		return cmp.Or(f.jobs[i].product-f.jobs[j].product, cmp.Compare(a.P1, b.P1), cmp.Compare(a.P2, b.P2))
	}
	sorted, leasts := f.in.Identity(), make([]float64, len(f.jobs))
	slices.SortFunc(sorted, compare)
	for i := 0; i < len(sorted) && f.run.Spend(f.knots/2); i++ {
		j := sorted[i]
		if i == 0 || compare(sorted[i-1], j) != 0 {
			p.listPayments(&f.jobs[j])
		}
		leasts[j] = p.leastNetCost(j)
	}
	return leasts
}

func (p *jobPricer) listPayments(own *job) {
	p.end, p.start = &p.ends[own.leader], &p.starts[own.follower]
	for edge := range p.toEnd {
		within := float64(edge) / cellsPerPeriod
		p.toEnd[edge], p.toStart[edge] = offsetOf(within+own.after/p.period), offsetOf(within-own.before/p.period)
	}
	at := func(k int) float64 { return p.end.period.at(k, p.toEnd[0]) - p.start.period.at(k, p.toStart[0]) }
	for k, before := 0, at(0); k < len(p.payments); k++ {
		after := at(k + 1)
		p.payments[k], before = min(before, after)+p.machineCharge(own.first, (k+1)*cellsPerPeriod-1), after
	}
	p.run.Spend(2 * len(p.payments))
}

// leastNetCost looks closely at the period with the lowest floor, and then at those whose floors are below the result.
func (p *jobPricer) leastNetCost(j int) float64 {
	own, job, last := &p.jobs[j], &p.in.Jobs[j], p.knots-1
	p.bidsOf(j, p.bids)
	least := p.cost(j, p.handovers[last*cellsPerPeriod]) + p.end.cell[last] - p.start.cell[last]
	firstCell := max(0, offsetOf(own.earliest/p.period*cellsPerPeriod-1e-6).whole)
	first, lowest := firstCell/cellsPerPeriod, math.Inf(1)
	best := first
	for k := first; k < last; k++ {
		if p.floors[k] = p.payments[k] + costAt(job, float64(p.handovers[k*cellsPerPeriod]+job.P2)); p.floors[k] < lowest {
			best, lowest = k, p.floors[k]
		}
	}
	if first < last {
		least = min(least, p.leastInPeriod(j, best, firstCell))
	}
	for k := first; k < last; k++ {
		if p.floors[k] < least && p.floors[k]+min(p.bidAt(k), p.bidAt(k+1)) < least {
			least = min(least, p.leastInPeriod(j, k, firstCell))
		}
	}
	return least
}

func (p *jobPricer) bidAt(knot int) float64 {
	if knot >= p.horizon {
		return 0
	}
	return p.byPosition[knot].in(p.bids)
}

// leastInPeriod is a lower bound on a job's net cost if its position is in a period, and not before firstCell.
func (p *jobPricer) leastInPeriod(j, k, firstCell int) float64 {
	bid, rise := p.bidAt(k), (p.bidAt(k+1)-p.bidAt(k))/cellsPerPeriod
	at := func(edge int) float64 {
		return p.end.cell.at(k, p.toEnd[edge]) - p.start.cell.at(k, p.toStart[edge]) + bid + rise*float64(edge)
	}
	least, edge := math.Inf(1), max(0, firstCell-k*cellsPerPeriod)
	for before := at(edge); edge < cellsPerPeriod; edge++ {
		after, cell := at(edge+1), k*cellsPerPeriod+edge
		least, before = min(least, min(before, after)+p.machineCharge(p.jobs[j].first, cell)+p.cost(j, p.handovers[cell])), after
	}
	p.run.Spend(4 * cellsPerPeriod)
	return least
}
