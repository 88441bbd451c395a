package search

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// The rolling horizon, in jobs. Of each horizon, the first keptJobs are final. No marker stands after markedJobs, so
// that the shifts before have jobs to draw on, and the time that they save reaches the price of the later jobs.
const horizonJobs, markedJobs, keptJobs = 500, 400, 375

// annealRolling anneals a long sequence from front to back, a few hundred jobs at a time. each is the work for each job.
// A horizon gets more of it where a delay costs more.
func annealRolling(in *shop.Instance, sequence []int, whole cooling, each float64) {
	n, prices, clock := len(sequence), delayPrices(in, sequence), shop.NewWorkClock(bound.CommonStops(in))
	efforts := make([]float64, n+1) // by position, for it and the later ones
	for i := n - 1; i >= 0; i-- {
		efforts[i] = efforts[i+1] + math.Sqrt(prices[i]+prices[0]/50+1)
	}
	for walk := in.Walk(); walk.Position < n; {
		at := walk.Position
		size, kept := horizonJobs, keptJobs
		if n-at <= horizonJobs {
			size, kept = n-at, n-at
		}
		putOffUnreleased(in, &walk, sequence[at:], size)
		horizon := sequence[at : at+size]
		if !whole.run.Over() {
			effort := efforts[at] - efforts[at+kept]
			c := newSoftCooling(whole.part(effort/efforts[at]), each*effort/efforts[0]*float64(n)/float64(size), in.Line != nil, 1)
			annealHorizon(walk.Rest(horizon), horizon, laterJobs{prices[at+size], clock}, c)
		}
		for _, j := range horizon[:kept] {
			walk.Step(j)
		}
	}
}

// annealHorizon reorders jobs, of which in is the instance.
func annealHorizon(in *shop.Instance, jobs []int, later laterJobs, c softCooling) {
	a := newSoftAnnealer(in, c.run)
	if a == nil {
		return
	}
	if a.later = later; later.price > 0 {
		walk := in.Walk()
		for j := range markedJobs {
			walk.Step(j)
		}
		a.markers = slices.DeleteFunc(a.markers, func(m marker) bool { return m.begins() > a.clock.Worked(walk.Free2) })
	}
	order := in.Identity()
	a.anneal(order, block{0, len(order)}, c)
	for i, k := range order {
		order[i] = jobs[k]
	}
	copy(jobs, order)
}

// putOffUnreleased reorders the pending jobs so that none of the first count waits for its release while a later one
// need not. The time that earlier horizons saved would otherwise be lost there.
func putOffUnreleased(in *shop.Instance, from *shop.Walk, pending []int, count int) {
	walk := in.Walk()
	walk.Follow(from, count)
	for i := range count {
		next := i
		for k := i; k < min(len(pending), i+2*horizonJobs) && in.Jobs[pending[next]].Release > walk.Free2; k++ {
			if in.Jobs[pending[k]].Release < in.Jobs[pending[next]].Release {
				next = k
			}
		}
		j := pending[next]
		copy(pending[i+1:next+1], pending[i:next])
		pending[i] = j
		walk.Step(j)
	}
}

// delayPrices has for each position what a delay of one unit of working time costs the jobs from there on, up to the
// next one that the cell waits for.
func delayPrices(in *shop.Instance, sequence []int) []float64 {
	prices, waits, walk := make([]float64, len(sequence)+1), make([]bool, len(sequence)), in.Walk()
	clock, firstRelease := shop.NewWorkClock(in.Calendar2), slices.Repeat([]shop.Time{shop.Never}, len(sequence)+1)
	for i, j := range slices.Backward(sequence) {
		firstRelease[i] = min(firstRelease[i+1], in.Jobs[j].Release)
	}
	for i, j := range sequence {
		job := &in.Jobs[j]
		waits[i], prices[i] = firstRelease[i] > walk.Free2, float64(job.Flow)
		if walk.Step(j); walk.Free2 > job.Due {
			prices[i] += float64(job.Late)
		}
	}
	stretch := float64(walk.Free2-in.Ready.Free2+1) / float64(clock.Worked(walk.Free2)-clock.Worked(in.Ready.Free2)+1)
	for i := len(sequence) - 1; i >= 0; i-- {
		if prices[i] = stretch*prices[i] + prices[i+1]; waits[i] {
			prices[i] = 0
		}
	}
	return prices
}
