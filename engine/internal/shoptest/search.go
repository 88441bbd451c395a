package shoptest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Solver is a method that can prove a sequence optimal.
type Solver func(*shop.Instance, *anytime.Run)

// Rounds is how many problems a test draws: a tenth of the full number under -short.
func Rounds(full int) int {
	if testing.Short() {
		return full / 10
	}
	return full
}

// WithRepeats draws up to seven jobs, of which some share their durations but not their dates and weights.
func WithRepeats(random *rand.Rand) *shop.Instance {
	in := Random(random, 1+random.IntN(7))
	for j := range in.Jobs {
		if other := in.Jobs[random.IntN(len(in.Jobs))]; random.IntN(5) == 0 {
			in.Jobs[j].P1, in.Jobs[j].P2 = other.P1, other.P2
		}
	}
	return in
}

// CheckSolver tests a solver against brute force. Without limits it must prove the optimum. With little memory or
// work, its cost and bound must still be true.
func CheckSolver(t *testing.T, solve Solver, draw func(*rand.Rand) *shop.Instance) {
	t.Helper()
	random, unproven := rand.New(rand.NewPCG(1, 2)), 0
	for round := range Rounds(2000) {
		in := draw(random)
		optimum := Optimum(in)
		for _, limits := range []anytime.Limits{{}, {Memory: 1}, {Memory: 2000}, {Work: 1 + random.Int64N(5000)}} {
			run := anytime.Start(t.Context(), limits)
			solve(in, run)
			sequence, _ := run.Best()
			if !slices.Equal(slices.Sorted(slices.Values(sequence)), in.Identity()) || in.Cost(sequence) != run.Cost() {
				t.Fatalf("round %d, %+v: sequence %v does not cost %d: %s", round, limits, sequence, run.Cost(), Describe(in))
			}
			if run.Bound() > optimum || limits == (anytime.Limits{}) && !run.Proven() {
				t.Fatalf("round %d, %+v: bound %d and cost %d, optimum %d: %s", round, limits, run.Bound(), run.Cost(), optimum, Describe(in))
			}
			if !run.Proven() {
				unproven++
			}
		}
	}
	if unproven == 0 {
		t.Error("the limits never stopped a search")
	}
}

// Busy draws jobs that are released close together, and have no costs of their own.
func Busy(random *rand.Rand, jobs int) *shop.Instance {
	in := &shop.Instance{}
	for range jobs {
		in.Jobs = append(in.Jobs, shop.Job{P1: shop.Time(1 + random.IntN(100)), P2: shop.Time(1 + random.IntN(100)), Release: shop.Time(random.IntN(200)), Due: shop.Never})
	}
	return in
}

// ProvenCost is the optimum, which the solver must prove within the given work. Zero is no limit.
func ProvenCost(t *testing.T, solve Solver, in *shop.Instance, work int64) shop.Cost {
	t.Helper()
	run := anytime.Start(t.Context(), anytime.Limits{Work: work})
	if solve(in, run); !run.Proven() {
		t.Fatalf("bound %d and cost %d after %d steps: %s", run.Bound(), run.Cost(), run.Spent(), Describe(in))
	}
	return run.Cost()
}

// CheckEstimates tests a lower bound on the cost of all jobs but job 0, given the state after job 0.
// A search can reach the optimum in spite of a wrong bound, so each bound needs this test of its own.
func CheckEstimates(t *testing.T, draws int, draw func(*rand.Rand) *shop.Instance, estimate func(*shop.Instance, shop.State) shop.Cost) {
	t.Helper()
	random, met := rand.New(rand.NewPCG(3, 4)), 0
	for round := range Rounds(draws) {
		in := draw(random)
		if len(in.Jobs) == 1 {
			continue
		}
		rest := *in
		rest.Jobs, rest.Ready = in.Jobs[1:], in.Step(in.Ready, &in.Jobs[0])
		if got, optimum := estimate(in, rest.Ready), Optimum(&rest); got > optimum {
			t.Fatalf("round %d: %d is above %d: %s", round, got, optimum, Describe(in))
		} else if got == optimum && len(in.Jobs) > 3 {
			met++
		}
	}
	if met < Rounds(draws)/30 {
		t.Errorf("the estimate met only %d optima", met)
	}
}
