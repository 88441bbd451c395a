package construct

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

const (
	totalSteps = 2_000_000 // for all insertions together
	passSteps  = 12        // for each position, the least that an insertion takes
)

// stepsPerCall is the most work for one pass over an order of n jobs.
func stepsPerCall(n int) int { return 25_000 + 25*n }

// Complete adds the jobs that order lacks, where they cost least as far as bounded work
// can tell. The jobs of order keep their sequence, and ties go to the earlier arrival.
func Complete(in *shop.Instance, order []int) []int {
	n := len(in.Jobs)
	if len(order) == n {
		return order
	}
	known := make([]bool, n)
	for _, j := range order {
		known[j] = true
	}
	missing := byArrival(in, slices.DeleteFunc(in.Identity(), func(j int) bool { return known[j] }))
	steps := min(totalSteps/len(missing), stepsPerCall(n))
	if steps < passSteps*n {
		return merge(in, order, missing)
	}
	s := inserter{partial: newPartial(in, order), places: make([]place, 0, n)}
	for _, j := range missing {
		s.insert(s.cheapestPlace(j, steps), j)
	}
	if len(missing) > 1 {
		if merged := merge(in, order, missing); in.Cost(merged) < in.Cost(s.order) {
			return merged
		}
	}
	return s.order
}

type inserter struct {
	*partial
	places []place
}

type place struct {
	at       int
	estimate float64
}

// cheapestPlace tries the positions in order of promise until its steps are spent. Of equals it takes the last.
func (s *inserter) cheapestPlace(j, steps int) int {
	job, best := &s.in.Jobs[j], len(s.order)
	least := s.price(job, best, shop.Infinite)
	s.steps = 0
	for _, p := range s.promisingPlaces(job) {
		if added := s.price(job, p.at, least); added < least || added == least && p.at > best {
			best, least = p.at, added
		}
		if s.steps > steps {
			break
		}
	}
	return best
}

// promisingPlaces prices a delay by the weight of the jobs that it reaches before idle time absorbs it.
func (s *inserter) promisingPlaces(job *shop.Job) []place {
	const mostPlaces = 256
	places, cutoff := s.places[:0], float64(shop.Infinite)
	trim := func() {
		slices.SortFunc(places, func(a, b place) int { return cmp.Or(cmp.Compare(a.estimate, b.estimate), b.at-a.at) })
		places = places[:min(len(places), mostPlaces)]
	}
	pressure, length := float64(s.in.Makespan), float64(max(job.P1, job.P2, 1))
	for at := len(s.order) - 1; at >= 0; at-- {
		other, before := &s.in.Jobs[s.order[at]], s.marks[at]
		if pressure += float64(other.Flow); s.marks[at+1].Free2 >= other.Due {
			pressure += float64(other.Late)
		}
		if idle := other.Release - before.Free1; idle > 0 {
			pressure *= max(0, 1-float64(idle)/length)
		}
		after := s.in.Step(before.State, job)
		delay := float64(after.Free1-before.Free1+after.Free2-before.Free2) / 2
		if estimate := float64(job.Cost(after.Free2)) + pressure*delay; estimate < cutoff {
			if places = append(places, place{at, estimate}); len(places) == 8*mostPlaces {
				trim()
				cutoff = places[mostPlaces-1].estimate
			}
		}
	}
	trim()
	return places
}
