package construct

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// lineSteps is the work for all insertions together on a line, where a step takes longer.
const lineSteps = 300_000

// lineInserter inserts jobs into a sequence on a shop.Line. An insertion there can make later jobs end earlier, so
// each position that it tries is timed to the end.
type lineInserter struct {
	in          *shop.Instance
	sequence    []int
	start       shop.Walk
	walk, trial shop.Walk
	places      []place
	weights     []float64 // by position: what a delay of one unit there costs the jobs that it reaches
}

func insertOnLine(in *shop.Instance, sequence, missing []int, steps int) []int {
	s := lineInserter{in: in, sequence: append(make([]int, 0, len(in.Jobs)), sequence...), start: in.Walk(), walk: in.Walk(), trial: in.Walk()}
	s.weights = make([]float64, len(in.Jobs))
	for _, j := range missing {
		s.sequence = slices.Insert(s.sequence, s.cheapestPlace(j, steps), j)
	}
	return s.sequence
}

// cheapestPlace tries the end of the sequence, and as many of the most promising positions as its steps allow. Of
// equally cheap positions it takes the last.
func (s *lineInserter) cheapestPlace(j, steps int) (best int) {
	n := len(s.sequence)
	places, tried := s.rankPlaces(j), 0
	for steps -= 6 * n; tried < len(places) && steps > 0; tried++ {
		steps -= n - places[tried].at
	}
	places = append(places[:tried], place{at: n})
	slices.SortFunc(places, func(a, b place) int { return a.at - b.at })
	least := shop.Infinite
	s.walk.Follow(&s.start, n+1)
	for _, p := range places {
		for s.walk.Position < p.at {
			s.walk.Step(s.sequence[s.walk.Position])
		}
		s.trial.Follow(&s.walk, n+1)
		s.trial.Step(j)
		for _, later := range s.sequence[p.at:] {
			s.trial.Step(later)
		}
		if s.trial.Cost() <= least {
			best, least = p.at, s.trial.Cost()
		}
	}
	return best
}

// rankPlaces sorts the positions by an estimate: the job's own cost, plus the delay of the job after it times the
// weight of the jobs that this delay reaches.
func (s *lineInserter) rankPlaces(j int) []place {
	s.weighDelays(&s.in.Jobs[j])
	s.places = s.places[:0]
	s.walk.Follow(&s.start, len(s.sequence))
	for at, next := range s.sequence {
		s.trial.Follow(&s.walk, 2)
		s.trial.Step(j)
		own := s.in.Jobs[j].Cost(s.trial.Free2)
		s.trial.Step(next)
		s.walk.Step(next)
		delay := float64(s.trial.Free1-s.walk.Free1+s.trial.Free2-s.walk.Free2) / 2
		s.places = append(s.places, place{at, float64(own) + s.weights[at]*delay})
	}
	slices.SortFunc(s.places, func(a, b place) int { return cmp.Or(cmp.Compare(a.estimate, b.estimate), b.at-a.at) })
	return s.places
}

func (s *lineInserter) weighDelays(inserted *shop.Job) {
	// The forward pass leaves each job's own weight in weights, and in places the share of a delay that passes it.
	s.places = s.places[:0]
	s.walk.Follow(&s.start, len(s.sequence))
	for at, j := range s.sequence {
		job := &s.in.Jobs[j]
		idle := float64(max(0, job.Release-s.walk.Free1))
		s.places = append(s.places, place{at, max(0, 1-idle/float64(max(inserted.P1, inserted.P2, 1)))})
		s.walk.Step(j)
		if s.weights[at] = float64(job.Flow); s.walk.Free2 >= job.Due {
			s.weights[at] += float64(job.Late)
		}
	}
	later := float64(s.in.Makespan)
	for at, p := range slices.Backward(s.places) {
		s.weights[at] += later
		later = s.weights[at] * p.estimate
	}
}

// mergeOnLine is merge where changeovers count. Its shortlist ignores them, so it also tries the first few free jobs
// of the product and of the family that ran last.
func mergeOnLine(in *shop.Instance, kept, free []int) []int {
	const related = 24
	d, sequence := newDispatcher(in), make([]int, 0, len(kept)+len(free))
	byProduct, byFamily := map[shop.Product][]int{}, map[int32][]int{}
	for _, j := range free {
		own := &in.Line.Jobs[j]
		if byProduct[own.Product] = append(byProduct[own.Product], j); own.Family != 0 {
			byFamily[own.Family] = append(byFamily[own.Family], j)
		}
	}
	turns, taken, left := 4+len(in.Jobs)/300, make([]bool, len(in.Jobs)), len(free)
	shortlist, family := make([]candidate, 0, 2*turns+16), int32(0)
	for turn := 0; left > 0; {
		if turn == 0 {
			free = slices.DeleteFunc(free, func(j int) bool { return taken[j] })
			shortlist, turn = d.fillShortlist(shortlist[:0], free), turns
		}
		best, highest := -1, -1.0
		try := func(j int) {
			if !taken[j] {
				if priority := d.priority(j); priority > highest {
					best, highest = j, priority
				}
			}
		}
		if len(kept) > 0 {
			try(kept[0])
		}
		for _, c := range shortlist {
			try(free[c.place])
		}
		for _, jobs := range [...][]int{byProduct[d.walk.Mounted[0]], byFamily[family]} {
			for _, j := range jobs[:min(len(jobs), related)] {
				try(j)
			}
		}
		own := &in.Line.Jobs[best]
		if turn--; len(kept) > 0 && best == kept[0] {
			kept = kept[1:]
		} else {
			byProduct[own.Product], byFamily[own.Family] = without(byProduct[own.Product], best), without(byFamily[own.Family], best)
			left--
		}
		sequence, taken[best], family = append(sequence, best), true, own.Family
		d.walk.Step(best)
	}
	return append(sequence, kept...)
}

// without removes a job from a list, in time that depends on how far from the front it is.
func without(jobs []int, j int) []int {
	at := slices.Index(jobs, j)
	if at < 0 {
		return jobs
	}
	copy(jobs[1:], jobs[:at])
	return jobs[1:]
}
