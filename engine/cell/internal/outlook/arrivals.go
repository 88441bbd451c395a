package outlook

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/experience"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// highestLoad is the most of a machine's time that future jobs are taken to need. A cell cannot
// take in more for long, and one large import would otherwise seem to repeat until it is forgotten.
const highestLoad = 0.95

// arrivals draws future jobs: past ones again, as a Poisson stream whose rate follows the week.
type arrivals struct {
	jobs       []job      // as if each arrived at time zero
	meanLength [2]float64 // of those, by machine
	before     []float64  // how many jobs are expected in the week before each slot, and in all of it
	offset     shop.Time  // of time zero in the week
	// rate is the mean number of jobs in a unit of the time in which the cell is open, and open is that time's share.
	rate, open float64
}

func newArrivals(seen experience.Arrivals, now clock.Instant, settings *plant.Settings, changes *changeovers, open float64) arrivals {
	a := arrivals{offset: shop.Time(experience.InWeek(now, settings.Zone)), open: open, jobs: make([]job, len(seen.Jobs))}
	for i, past := range seen.Jobs {
		j := job{minWait: shop.Time(settings.MinWait), ready: shop.Time(past.Release), due: shop.Never, weight: past.Weight,
			kind: changes.kindOf(past.Product, past.Setup), row: -1}
		if past.Due != nil {
			j.due = shop.Time(*past.Due)
		}
		for m, length := range past.Length {
			j.length[m] = shop.Time(length)
			a.meanLength[m] += float64(length) / float64(len(seen.Jobs))
		}
		a.jobs[i] = j
	}
	seen.Watch(now, settings.Zone)
	expected := seen.Expected()
	a.before = make([]float64, len(expected)+1)
	for i, jobs := range expected {
		a.before[i+1] = a.before[i] + jobs
	}
	a.rate = a.weekly() / (open * float64(experience.Week))
	if load := a.rate * max(a.meanLength[0], a.meanLength[1]); load > highestLoad {
		for i := range a.before {
			a.before[i] *= highestLoad / load
		}
		a.rate *= highestLoad / load
	}
	return a
}

func (a *arrivals) weekly() float64 { return a.before[len(a.before)-1] }

// start is the number of jobs that are expected in the week before time zero.
func (a *arrivals) start() float64 {
	const slot = shop.Time(experience.Slot)
	i := a.offset / slot
	// Jobs that have just come in a batch are not to be expected again, so the rest of a slot has at most the mean rate.
	rest := min(a.before[i+1]-a.before[i], a.weekly()/float64(len(a.before)-1)) * float64(slot-a.offset%slot) / float64(slot)
	return a.before[i+1] - rest
}

// next draws the job after the one that came when a number of jobs were expected, and moves that number on.
// A job that never comes is known at shop.Never.
func (a *arrivals) next(expected *float64, random *rand.Rand) job {
	*expected += random.ExpFloat64()
	weeks := math.Floor(*expected / a.weekly())
	if len(a.jobs) == 0 || !(weeks < float64(model.LongestPattern/experience.Week)) {
		return job{known: shop.Never}
	}
	within := *expected - weeks*a.weekly()
	after, _ := slices.BinarySearch(a.before, within)
	after = min(max(after, 1), len(a.before)-1)
	part := (a.before[after] - within) / max(a.before[after]-a.before[after-1], math.SmallestNonzeroFloat64)
	j := a.jobs[random.IntN(len(a.jobs))]
	j.known = max(0, shop.Time(weeks*float64(experience.Week)+(float64(after)-min(part, 1))*float64(experience.Slot))-a.offset)
	if j.ready += j.known; j.due != shop.Never {
		j.due += j.known
	}
	return j
}
