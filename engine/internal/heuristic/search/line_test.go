package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shoptest"
)

func TestOnALineTheIncumbentIsCompleteAndHasItsTrueCost(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for round := range 60 {
		in := shoptest.AddLine(random, shoptest.Random(random, 1+random.IntN(2*lineHorizon)))
		run := anytime.Start(t.Context(), anytime.Limits{Work: 1 + random.Int64N(1_000_000), Threads: 1 + round%2})
		Solve(in, run)
		if sequence, _ := run.Best(); !slices.Equal(slices.Sorted(slices.Values(sequence)), in.Identity()) || in.Cost(sequence) != run.Cost() {
			t.Fatalf("round %d: %v at %d: %s", round, sequence, run.Cost(), shoptest.Describe(in))
		}
	}
}

func TestAMoveOnALineThatIsTimedToTheEndHasItsTrueCost(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for range 300 {
		in := shoptest.AddLine(random, shoptest.Random(random, 2+random.IntN(30)))
		a, n := newLineAnnealer(in, anytime.Start(t.Context(), anytime.Limits{})), len(in.Jobs)
		a.load(in.Identity())
		a.evaluateAll()
		for range 50 {
			m, ok := a.draw(random.IntN(n), 1+random.IntN(n), random.Uint64())
			if !ok {
				continue
			}
			var tr lineTrial
			a.begin(&tr, m)
			delta, exact := a.delta(&tr, n)
			before := a.cost()
			a.apply(m)
			if a.timeUntil(n); !exact || a.cost() != in.Cost(a.sequence) || delta != float64(a.cost()-before) {
				t.Fatalf("%+v changes the cost from %d to %d, not by %v: %s", m, before, in.Cost(a.sequence), delta, shoptest.Describe(in))
			}
		}
	}
}
