package overtake

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// everyPlace is about how far from its turn an insertion tries each place.
const everyPlace = 12

// Complete gives machine 2's sequence the jobs that it lacks, each at the best place that bounded work can find.
// The given jobs keep their sequence.
func Complete(in *shop.Overtaking, given shop.Sequences) shop.Sequences {
	n := len(in.Jobs)
	if len(given.Second) == n {
		return given
	}
	second, missing := inTurn(in, given)
	best, schedule := shop.Sequences{First: given.First, Second: second}, in.NewSchedule()
	score, trial, work := schedule.Time(best), best.Clone(), (20_000+4*n)/len(missing) // for each job
	if work < 2*schedule.Work {
		return best
	}
	for _, j := range missing {
		from := slices.Index(best.Second, j)
		others, to, left := slices.Delete(slices.Clone(best.Second), from, from+1), from, work
		// Every place nearby is tried, and ever fewer of those further off.
		for distance := 1; distance < n && left > 0; distance += max(1, (distance-everyPlace)/2) {
			for _, at := range [...]int{from + distance, from - distance} {
				if at < 0 || at >= n {
					continue
				}
				trial.Second = slices.Insert(append(trial.Second[:0], others...), at, j)
				if tried := schedule.Time(trial); tried.Less(score) {
					score, to = tried, at
				}
				left -= schedule.Work
			}
		}
		best.Second = slices.Insert(others, to, j)
	}
	return best
}

// inTurn puts each job that machine 2's sequence lacks just before the job that follows it on machine 1. It also lists those jobs.
func inTurn(in *shop.Overtaking, given shop.Sequences) (second, missing []int) {
	listed := make([]bool, len(in.Jobs))
	for _, j := range given.Second {
		listed[j] = true
	}
	before, placed := map[int][]int{}, 0
	for _, j := range given.First {
		if !listed[j] {
			missing = append(missing, j)
		} else if placed < len(missing) {
			before[j], placed = missing[placed:], len(missing)
		}
	}
	second = make([]int, 0, len(in.Jobs))
	for _, j := range given.Second {
		second = append(append(second, before[j]...), j)
	}
	return append(second, missing[placed:]...), missing
}
