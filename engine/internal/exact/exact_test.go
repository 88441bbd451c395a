package exact

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

type solver func(*shop.Instance, *anytime.Run)

func rounds(full int) int {
	if testing.Short() {
		return full / 10
	}
	return full
}

// anyInstance repeats products with other dates and weights, as a shop does.
func anyInstance(random *rand.Rand) *shop.Instance {
	in := shoptest.Random(random, 1+random.IntN(7))
	for j := range in.Jobs {
		if twin := in.Jobs[random.IntN(len(in.Jobs))]; random.IntN(5) == 0 {
			in.Jobs[j].P1, in.Jobs[j].P2 = twin.P1, twin.P2
		}
	}
	return in
}

// checkAgainstBruteForce asks for a proof without limits, and for honest figures within tight ones.
func checkAgainstBruteForce(t *testing.T, solve solver, draw func(*rand.Rand) *shop.Instance) {
	t.Helper()
	random, unproven := rand.New(rand.NewPCG(1, 2)), 0
	for round := range rounds(4000) {
		in := draw(random)
		optimum := shoptest.Optimum(in)
		for _, limits := range []anytime.Limits{{}, {Memory: 1}, {Memory: 2000}, {Work: 1 + random.Int64N(5000)}} {
			run := anytime.Start(t.Context(), limits)
			solve(in, run)
			order, _ := run.Best()
			if !slices.Equal(slices.Sorted(slices.Values(order)), in.Identity()) || in.Cost(order) != run.Cost() {
				t.Fatalf("round %d, %+v: order %v does not cost %d: %s", round, limits, order, run.Cost(), shoptest.Describe(in))
			}
			if run.Bound() > optimum || limits == (anytime.Limits{}) && !run.Proven() {
				t.Fatalf("round %d, %+v: bound %d and cost %d, optimum %d: %s", round, limits, run.Bound(), run.Cost(), optimum, shoptest.Describe(in))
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

func TestSolveAgreesWithBruteForce(t *testing.T) { checkAgainstBruteForce(t, Solve, anyInstance) }
