package construct

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

const (
	totalSteps = 2_000_000 // for all insertions together
	passSteps  = 12        // the least work of an insertion, for each position
)

// stepsPerCall is the most work for one pass over a sequence of n jobs.
func stepsPerCall(n int) int { return 25_000 + 25*n }

// Complete inserts the jobs that a sequence lacks, each at the cheapest position that bounded work can find. The
// given jobs keep their sequence. Of equally cheap positions the last is taken, so earlier arrivals stay ahead.
func Complete(in *shop.Instance, sequence []int) []int {
	n := len(in.Jobs)
	if len(sequence) == n {
		return sequence
	}
	known := make([]bool, n)
	for _, j := range sequence {
		known[j] = true
	}
	missing := byArrival(in, slices.DeleteFunc(in.Identity(), func(j int) bool { return known[j] }))
	total, insert := totalSteps, insertEach
	if in.Line != nil {
		total, insert = lineSteps, insertOnLine
	}
	steps := min(total/len(missing), stepsPerCall(n))
	if steps < passSteps*n {
		return merge(in, sequence, missing)
	}
	inserted := insert(in, sequence, missing, steps)
	if len(missing) > 1 {
		if merged := merge(in, sequence, missing); in.Cost(merged) < in.Cost(inserted) {
			return merged
		}
	}
	return inserted
}

func insertEach(in *shop.Instance, sequence, missing []int, steps int) []int {
	s := inserter{partial: newPartial(in, sequence), places: make([]place, 0, len(in.Jobs))}
	for _, j := range missing {
		s.insert(s.cheapestPlace(j, steps), j)
	}
	return s.sequence
}

type inserter struct {
	*partial
	places []place
}

type place struct {
	at       int
	estimate float64
}

// cheapestPlace evaluates positions for job j, the most promising first, until its steps are spent. Of equally
// cheap positions it takes the last.
func (s *inserter) cheapestPlace(j, steps int) int {
	job, best := &s.in.Jobs[j], len(s.sequence)
	least := s.addedCost(job, best, shop.Infinite)
	s.steps = 0
	for _, p := range s.rankPlaces(job) {
		if added := s.addedCost(job, p.at, least); added < least || added == least && p.at > best {
			best, least = p.at, added
		}
		if s.steps > steps {
			break
		}
	}
	return best
}

// rankPlaces lists the best positions for a job by an estimate: the job's own cost, plus its delay times the
// weight of the later jobs that the delay reaches before idle time absorbs it.
func (s *inserter) rankPlaces(job *shop.Job) []place {
	const mostPlaces = 256
	places, cutoff := s.places[:0], float64(shop.Infinite)
	trim := func() {
		slices.SortFunc(places, func(a, b place) int { return cmp.Or(cmp.Compare(a.estimate, b.estimate), b.at-a.at) })
		places = places[:min(len(places), mostPlaces)]
	}
	delayedWeight, length := float64(s.in.Makespan), float64(max(job.P1, job.P2, 1))
	for at := len(s.sequence) - 1; at >= 0; at-- {
		other, before := &s.in.Jobs[s.sequence[at]], s.checkpoints[at]
		if delayedWeight += float64(other.Flow); s.checkpoints[at+1].Free2 >= other.Due {
			delayedWeight += float64(other.Late)
		}
		if idle := other.Release - before.Free1; idle > 0 {
			delayedWeight *= max(0, 1-float64(idle)/length)
		}
		after := s.in.Step(before.State, job)
		delay := float64(after.Free1-before.Free1+after.Free2-before.Free2) / 2
		if estimate := float64(job.Cost(after.Free2)) + delayedWeight*delay; estimate < cutoff {
			if places = append(places, place{at, estimate}); len(places) == 8*mostPlaces {
				trim()
				cutoff = places[mostPlaces-1].estimate
			}
		}
	}
	trim()
	return places
}
