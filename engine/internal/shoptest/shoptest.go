// Package shoptest draws small problems and solves them by brute force, so that
// every bound and proof can be tested against the truth.
package shoptest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// Random draws n jobs with a random mix of every feature but those of a line: ties,
// identical jobs, empty operations, and times before zero included.
func Random(random *rand.Rand, n int) *shop.Instance {
	longest := []int{3, 10, 40}[random.IntN(3)]
	upTo := func(limit int) shop.Time { return shop.Time(random.IntN(limit + 1)) }
	coin := func() bool { return random.IntN(2) == 0 }

	in := &shop.Instance{Rules: []shop.Rules{shop.Buffer, shop.NoWait, shop.Blocking}[random.IntN(3)]}
	if coin() {
		in.Ready = shop.State{Free1: upTo(longest), Free2: upTo(2 * longest)}
	}
	objective := [][3]shop.Cost{{1, 0, 0}, {0, 1, 0}, {3, 7, 0}, {1, 0, 10}, {0, 1, 2}, {0, 0, 1}}[random.IntN(6)]
	in.Makespan = objective[1]
	spread, weighted := []int{0, longest, n * longest}[random.IntN(3)], coin()
	for j := range n {
		job := shop.Job{P1: upTo(longest), P2: upTo(longest), Release: upTo(spread) - upTo(min(spread, 2)), Due: shop.Never}
		if job.P1+job.P2 == 0 {
			job.P1 = 1
		}
		weight := shop.Cost(1)
		if weighted {
			weight = shop.Cost(random.IntN(6))
		}
		job.Flow = objective[0] * weight
		if objective[2]*weight > 0 && random.IntN(4) > 0 {
			job.Due, job.Late = job.Release+upTo(n*longest/2)-2, objective[2]*weight
		}
		if j > 0 && random.IntN(6) == 0 {
			job = in.Jobs[random.IntN(j)]
		}
		in.Jobs = append(in.Jobs, job)
	}
	if coin() {
		var stops [2][]shop.Stop
		for range 1 + random.IntN(5) {
			start, machine := upTo((n+2)*longest), random.IntN(3)
			stop := shop.Stop{Start: start, End: start + 1 + upTo(longest), Break: in.Rules.PausesForBreaks() && coin()}
			for m := range stops {
				if machine == m || machine == 2 {
					stops[m] = append(stops[m], stop)
				}
			}
		}
		in.Calendar1, in.Calendar2 = shop.NewCalendar(stops[0]), shop.NewCalendar(stops[1])
	}
	return in
}

// Optimum tries every sequence. It is quick up to eight jobs.
func Optimum(in *shop.Instance) shop.Cost { return OptimumAfter(in, nil) }

// OptimumAfter tries every sequence that begins with a prefix.
func OptimumAfter(in *shop.Instance, prefix []int) shop.Cost {
	others := slices.DeleteFunc(in.Identity(), func(j int) bool { return slices.Contains(prefix, j) })
	sequence, best := slices.Concat(prefix, others), shop.Infinite
	walks := make([]shop.Walk, len(sequence)+1)
	for i := range walks {
		walks[i] = in.Walk()
	}
	for _, j := range prefix {
		walks[len(prefix)].Advance(j)
	}
	var permute func(done int)
	permute = func(done int) {
		if done == len(sequence) {
			best = min(best, walks[done].Cost())
		}
		for i := done; i < len(sequence); i++ {
			sequence[done], sequence[i] = sequence[i], sequence[done]
			walks[done+1].Follow(&walks[done], len(sequence))
			walks[done+1].Advance(sequence[done])
			permute(done + 1)
			sequence[done], sequence[i] = sequence[i], sequence[done]
		}
	}
	permute(len(prefix))
	return best
}

// Describe prints an instance in full, for a failing test.
func Describe(in *shop.Instance) string {
	return fmt.Sprintf("rules %+v, ready %v, makespan weight %d, jobs %+v, stops %v and %v, line %+v",
		in.Rules, in.Ready, in.Makespan, in.Jobs, in.Calendar1.Stops(), in.Calendar2.Stops(), in.Line)
}

// Undeclared is a feature that no scope declares.
const Undeclared shop.Features = 1 << 31

// WithUndeclared is a copy of the instance that also uses the feature Undeclared.
func WithUndeclared(in *shop.Instance) *shop.Instance {
	marked := *in
	marked.Rules = in.Rules.With(Undeclared)
	return &marked
}
