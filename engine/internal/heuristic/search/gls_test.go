package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestTheIncumbentIsCompleteAndHasItsTrueCost(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for round := range 100 {
		in := shoptest.Random(random, 1+random.IntN(250))
		run := anytime.Start(t.Context(), anytime.Limits{Work: 1 + random.Int64N(400_000), Threads: 1 + round%2})
		Solve(in, run)
		if sequence, _ := run.Best(); !slices.Equal(slices.Sorted(slices.Values(sequence)), in.Identity()) || plainCost(in, sequence) != run.Cost() {
			t.Fatalf("round %d: %v at %d: %s", round, sequence, run.Cost(), shoptest.Describe(in))
		}
	}
}

func TestItFindsTheOptimumOfSmallProblems(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for round := range 500 {
		in := shoptest.Random(random, 2+random.IntN(6))
		if round >= 300 {
			shoptest.AddLine(random, in)
		}
		run := anytime.Start(t.Context(), anytime.Limits{Work: 2_000_000})
		run.Raise(shoptest.Optimum(in))
		if Solve(in, run); !run.Proven() {
			t.Errorf("got %d, want %d: %s", run.Cost(), run.Bound(), shoptest.Describe(in))
		}
	}
}

func TestAChildTakesTheBetterStretchOfEachParent(t *testing.T) {
	in := &shop.Instance{Jobs: []shop.Job{{P1: 1, P2: 1}, {P1: 5, P2: 5}, {P1: 1, P2: 1, Release: 50}, {P1: 5, P2: 5, Release: 50}}}
	for j := range in.Jobs {
		in.Jobs[j].Flow, in.Jobs[j].Due = 1, shop.Never
	}
	run := anytime.Start(t.Context(), anytime.Limits{})
	newAnnealer(in, run).crossover([]int{0, 1, 3, 2}, []int{1, 0, 2, 3})
	if child, _ := run.Best(); !slices.IsSorted(child) || run.Cost() != in.Cost(child) {
		t.Errorf("got %v at %d", child, run.Cost())
	}
}
