package plant

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

// The constants were chosen on simulated weeks; docs/internals/overtaking.md says how.
const (
	leastPriced, mostPriced = 30, 100 // how many of the last ended jobs the prices need, and go by
	leastOverlap            = 0.25    // the share of them that must have arrived while the cell had other work

	delayedByEnd        = 1.8  // how many later jobs wait for machine 2 to be through
	delayedByChangeover = 2.2  // how many more a changeover delays
	lateShare           = 0.1  // of the jobs that are delayed, and have a due date
	spreadInOperations  = 0.6  // how far an end that is near may be off
	spreadGrowth        = 0.33 // how much more, for each unit of time until that end
)

// RefreshPrices works out the Prices from the jobs that have ended last. A cell without overtaking has none. Nor has
// one that gets its work in batches, each after the last is done, since nothing then waits behind the plan.
func (p *Plant) RefreshPrices() {
	p.Prices = model.Prices{}
	jobs := p.Recent[max(0, len(p.Recent)-mostPriced):]
	if !p.Settings.Overtaking || len(jobs) < leastPriced {
		return
	}
	objective := p.Settings.Objective.Effective()
	var overlaps, delayCost float64
	var work [2]float64
	for i, j := range jobs {
		// A batch may come in many requests, so jobs that arrive within one job's time on machine 1 count as one batch.
		if before := jobs[max(0, i-1)]; before.End2 > j.Arrived && clock.Apart(before.Arrived, j.Arrived) > min(before.P1, j.P1) {
			overlaps++
		}
		rate := objective.FlowTime
		if j.Due != 0 {
			rate += lateShare * objective.Tardiness
		}
		delayCost += rate * (&model.Job{Weight: j.Weight}).EffectiveWeight()
		work[0], work[1] = work[0]+float64(j.P1), work[1]+float64(j.P2)
	}
	count, most := float64(len(jobs)), max(work[0], work[1], 1)
	overlap := overlaps / count
	if overlap < leastOverlap {
		return
	}
	// Time that is lost on the machine with less work is mostly made up again.
	var lost [2]float64
	for m := range lost {
		share := work[m] / most
		lost[m] = overlap * delayCost / count * share * share * share
		p.Prices.Changeover[m] = delayedByChangeover * lost[m]
	}
	p.Prices.End, p.Prices.Spread, p.Prices.Growth = delayedByEnd*lost[1], model.Time(overlap*spreadInOperations*most/count), overlap*spreadGrowth
}
