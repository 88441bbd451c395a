// Package overtake chooses a sequence for each machine, where machine 2 may take the jobs in another sequence than machine 1.
package overtake

import (
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method that a plan names.
const Name = "overtaking-search"

const (
	reach       = 12 // how many places a job moves at most, unless it goes to the front
	kicksPerJob = 3  // times the square of the number of jobs: the kicks in a row that may gain nothing
	kickMoves   = 3
)

// Improve is an iterated local search from the best of the given starts. It returns the first of them unless it finds
// a better pair. It ends when the run is over, when a plan with no price meets the run's bound, or when kicks have long gained nothing,
// and reports the last two as exhausted.
func Improve(in *shop.Overtaking, run *anytime.Run, starts ...shop.Sequences) (best shop.Sequences, exhausted bool) {
	s := &searcher{in: in, run: run, schedule: in.NewSchedule(), random: rand.New(rand.NewPCG(run.Seed, 0)), trial: starts[0].Clone(), inBlock: make([]bool, len(in.Jobs))}
	s.accept(s.schedule.Time(s.trial))
	for _, start := range starts[1:] {
		s.trial = start.Clone()
		s.try()
	}
	best, least := s.current.Clone(), s.score
	for n, idle := len(in.Jobs), 0; idle <= kicksPerJob*n*n && (least.Excess > 0 || least.Price > 0 || least.Cost > run.Bound()); idle++ {
		if s.descend(); s.score.Less(least) {
			best, least, idle = s.current.Clone(), s.score, 0
		}
		if s.over {
			return best, false
		}
		s.kick(best)
	}
	return best, true
}

type searcher struct {
	in             *shop.Overtaking
	run            *anytime.Run
	schedule       *shop.Schedule
	random         *rand.Rand
	current, trial shop.Sequences
	score          shop.Score // of current
	over           bool
	inBlock        []bool // by job, within moveOnBoth
	scratch        []int
}

// try times the trial, and takes it if it is better. The trial then equals the current pair again.
func (s *searcher) try() (better bool) {
	score := s.schedule.Time(s.trial)
	if s.over = !s.run.Spend(s.schedule.Work) || s.over; score.Less(s.score) {
		s.accept(score)
		return true
	}
	copy(s.trial.First, s.current.First)
	copy(s.trial.Second, s.current.Second)
	return false
}

// accept takes the trial, which must be the pair that was timed last.
func (s *searcher) accept(score shop.Score) {
	copy(s.trial.Second, s.schedule.Second)
	s.score, s.current.First, s.current.Second = score, append(s.current.First[:0], s.trial.First...), append(s.current.Second[:0], s.trial.Second...)
}

// descend makes moves that gain until there is none. Short moves come first, since they gain most often.
func (s *searcher) descend() {
	n := len(s.in.Jobs)
	for distance, gained := 1, false; !s.over; distance++ {
		if distance >= min(n, reach+1) {
			if !s.tryFront() && !gained {
				return
			}
			distance, gained = 1, false
		}
		for at := 0; at+distance < n && !s.over; at++ {
			// Between neighbours, either move gives the same sequence, unless a batch moves.
			if s.tryMoves(at+distance, at) || (distance > 1 || s.batch(at) > 1) && s.tryMoves(at, at+distance) {
				gained = true
			}
		}
	}
}

// tryFront tries each job that is beyond reach of the front there.
func (s *searcher) tryFront() (gained bool) {
	for from := reach + 1; from < len(s.in.Jobs) && !s.over; from++ {
		gained = s.tryMoves(from, 0) || gained
	}
	return gained
}

// tryMoves tries each kind of move between two positions, and stops at the first that gains.
func (s *searcher) tryMoves(from, to int) bool {
	if s.moveOnBoth(from, 1, to) && s.try() || from < to-1 && s.swap(from, to) && s.try() {
		return true
	}
	if length := s.batch(from); length > 1 && s.moveOnBoth(from, length, to) && s.try() {
		return true
	}
	if s.movable(s.trial.Second[from]) && move(s.trial.Second, from, 1, to) && s.try() {
		return true
	}
	return s.movable(min(from, to)) && move(s.trial.First, from, 1, to) && s.try()
}

// movable reports whether machine 1 may run a job, or the job at a position, at another position.
func (s *searcher) movable(j int) bool { return j >= s.in.Started+s.in.Leading }

// batch is how many jobs of one product follow each other on machine 2 from a position on, if changeovers count.
func (s *searcher) batch(from int) (length int) {
	jobs, second := s.in.Line.Jobs, s.trial.Second
	for s.in.Line.Changeovers.Longest > 0 && from+length < len(second) && jobs[second[from+length]].Product == jobs[second[from]].Product {
		length++
	}
	return length
}

// moveOnBoth moves a block of jobs on machine 2, and on machine 1 to just before the job that then follows them.
func (s *searcher) moveOnBoth(from, length, to int) bool {
	if !move(s.trial.Second, from, length, to) {
		return false
	}
	s.scratch = s.scratch[:0]
	for _, j := range s.trial.Second[to : to+length] {
		if s.movable(j) {
			s.scratch, s.inBlock[j] = append(s.scratch, j), true
		}
	}
	if len(s.scratch) == 0 {
		return true
	}
	first, later := slices.DeleteFunc(s.trial.First, func(j int) bool { return s.inBlock[j] }), s.trial.Second[to+length:]
	at := len(first)
	if next := slices.IndexFunc(later, s.movable); next >= 0 {
		at = slices.Index(first, later[next])
	}
	s.trial.First = slices.Insert(first, at, s.scratch...)
	for _, j := range s.scratch {
		s.inBlock[j] = false
	}
	return true
}

// swap exchanges the jobs at two positions on machine 2, and on machine 1 too, unless either is fixed there.
func (s *searcher) swap(a, b int) bool {
	first, second := s.trial.First, s.trial.Second
	if second[a], second[b] = second[b], second[a]; s.movable(min(second[a], second[b])) {
		a, b = slices.Index(first, second[a]), slices.Index(first, second[b])
		first[a], first[b] = first[b], first[a]
	}
	return true
}

// move shifts a block within a sequence so that it begins at another position, if it fits there.
func move(sequence []int, from, length, to int) bool {
	if to == from || to+length > len(sequence) {
		return false
	}
	span, cut := sequence[min(from, to):max(from, to)+length], length
	if to < from {
		cut = from - to
	}
	slices.Reverse(span[:cut])
	slices.Reverse(span[cut:])
	slices.Reverse(span)
	return true
}

// kick goes on from a pair that a few random moves have changed.
func (s *searcher) kick(from shop.Sequences) {
	n := len(s.in.Jobs)
	copy(s.trial.First, from.First)
	copy(s.trial.Second, from.Second)
	for range kickMoves {
		at := s.random.IntN(n)
		first, last := max(0, at-reach), min(n-1, at+reach)
		s.moveOnBoth(at, 1+s.random.IntN(min(2, n-at)), first+s.random.IntN(last-first+1))
	}
	s.accept(s.schedule.Time(s.trial))
	s.over = !s.run.Spend(s.schedule.Work)
}
