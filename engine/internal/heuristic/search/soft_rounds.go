package search

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// mostSoftJobs is the most jobs for the softAnnealer. In a longer sequence, an overrun takes too long to reach the end.
const mostSoftJobs = 600

// improveSoftly runs rounds of the softAnnealer until the run is over, or returns at once if the instance or the time
// left does not suit it. finish anneals each round's result on the instance itself, and offers what it finds. began is
// the share of the run that was used when the search began.
func improveSoftly(in *shop.Instance, run *anytime.Run, began float64, finish func(sequence []int, work int64)) {
	const (
		firstRound, growth, fullHeatWork = 6000, 8, 80_000 // work for each job
		heats                            = 3               // the longest rounds take turns at so many temperatures
		finishShare                      = 0.13
	)
	n := float64(len(in.Jobs))
	if n > mostSoftJobs || workLeft(run, began) < firstRound*n || run.Over() {
		return
	}
	a := newSoftAnnealer(in, run)
	if a == nil {
		return
	}
	longest, startHeat := min(firstRound*n, 2_000_000), softStartHeat
	if in.Line != nil {
		startHeat = softLineHeat
	}
	for each, repeats := float64(firstRound), 0; !run.Over(); each = min(growth*each, longest) {
		work, left, heat := each*n, workLeft(run, began), startHeat
		if each == longest {
			heat *= float64(int(1) << (repeats % heats))
			repeats++
		}
		if left < 2*work || each < longest && left < growth*work {
			work = left // two short rounds gain less than one long one
		}
		c := newCooling(run, int64((1-finishShare)*work), heat*min(1, math.Sqrt(work/n/fullHeatWork)), softEndHeat)
		c.finish -= finishShare * (c.finish - c.used) * work / left
		sequence, _ := run.Best()
		a.anneal(sequence, c)
		run.Offer(sequence, in.Cost(sequence), Name)
		finish(sequence, int64(finishShare*work))
	}
}
