package search

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// While jobs are still being released, a wait among the first few delays every later job. The ordinary temperature
// is too low to change those positions, so that prefix gets short, hot rounds of its own.
const (
	prefixJobs  = 8
	prefixSpan  = 64 // the positions that such a round anneals, and draws jobs from
	prefixWork  = 1_000_000
	prefixShare = 0.3 // of the work of the ordinary round that follows
)

func prefixNeedsRounds(in *shop.Instance) bool {
	return !hasCalendar(in) && len(in.Jobs) > 2*prefixJobs &&
		slices.ContainsFunc(in.Jobs, func(job shop.Job) bool { return job.Release > in.Ready.Free1 })
}

func (a *annealer) annealPrefix(nextRound float64) {
	for left := prefixShare * nextRound; left >= prefixWork && !a.run.Over(); left -= prefixWork {
		a.annealAndCross(a.sweepPrefix, prefixWork, a.tuning.startHeat)
	}
}

func (a *annealer) sweepPrefix(heat float64) bool {
	const tailFactor, leastHeat = 0.25, 0.05
	span := min(prefixSpan, a.size())
	if heat > leastHeat {
		a.horizon = 0
		a.extend(min(a.size(), span+a.tuning.horizon))
		temperature := a.temperature(heat, tailFactor*heat*float64(a.weights[0]))
		for range span / 2 {
			bits := a.random.next()
			at := int(bits % prefixJobs)
			a.try(at, a.reaches[uint8(bits>>8)], temperature)
			a.try(at, 1+int(uint8(bits>>16))*(span-at-1)>>8, temperature)
		}
	}
	return a.sweepUntil(span-1, heat)
}
