package bound

import (
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestBoundsAgreeWithBruteForce(t *testing.T) {
	random, stronger := rand.New(rand.NewPCG(1, 1)), 0
	for round := range 5000 {
		in := shoptest.Random(random, 1+random.IntN(6))
		optimum, alone, quick := shoptest.Optimum(in), aloneCosts(in)+MakespanCost(in), Quick(in)
		if alone > quick || quick > optimum {
			t.Fatalf("round %d: alone %d, quick %d, optimum %d: %s", round, alone, quick, optimum, shoptest.Describe(in))
		}
		if quick > alone {
			stronger++
		}
	}
	if stronger < 1500 {
		t.Errorf("mean busy times raised only %d bounds", stronger)
	}
}

func BenchmarkQuickAtTheLargestSize(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	in := &shop.Instance{Jobs: make([]shop.Job, 10_000)}
	for j := range in.Jobs {
		in.Jobs[j] = shop.Job{P1: shop.Time(1 + random.IntN(100)), P2: shop.Time(1 + random.IntN(100)),
			Release: shop.Time(random.IntN(100_000)), Due: shop.Time(random.IntN(500_000)), Flow: 1, Late: 10}
	}
	for b.Loop() {
		Quick(in)
	}
}
