package search

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// The opening is the first few jobs, while others are still to arrive. A wait there delays
// every job, so ordinary heat leaves it frozen. It gets short, hot rounds of its own.
const (
	openingJobs  = 8
	openingSpan  = 64 // the positions that such a round anneals, and draws jobs from
	openingWork  = 1_000_000
	openingShare = 0.3 // of the work of the ordinary round that follows
)

func hasOpening(in *shop.Instance) bool {
	return styleFor(in) == &smooth && len(in.Jobs) > 2*openingJobs &&
		slices.ContainsFunc(in.Jobs, func(job shop.Job) bool { return job.Release > in.Ready.Free1 })
}

func (a *annealer) tryOpenings(nextRound float64) {
	for left := openingShare * nextRound; left >= openingWork && !a.run.Over(); left -= openingWork {
		a.breed(a.sweepOpening, openingWork, a.style.hot)
	}
}

func (a *annealer) sweepOpening(heat float64) bool {
	const leverage, frozen = 0.25, 0.05
	span := min(openingSpan, a.size())
	if heat > frozen {
		a.horizon = 0
		a.extend(min(a.size(), span+a.style.horizon))
		temperature := a.temperature(heat, leverage*heat*float64(a.weights[0]))
		for range span / 2 {
			roll := a.dice.roll()
			at := int(roll % openingJobs)
			a.try(at, a.reaches[uint8(roll>>8)], temperature)
			a.try(at, 1+int(uint8(roll>>16))*(span-at-1)>>8, temperature)
		}
	}
	return a.sweepUntil(span-1, heat)
}
