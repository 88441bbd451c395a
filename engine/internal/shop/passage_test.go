package shop_test

import (
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestAPassageIsTimedAsOnMachinesThatNeverStop(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 12))
	for round := range 2000 {
		in := shoptest.Random(random, 1+random.IntN(8))
		if in.Calendar1, in.Calendar2 = nil, nil; round%2 == 0 {
			line := shoptest.AddLine(random, in).Line
			line.Pausing, line.Strict = [2]*shop.Calendar{}, [2]*shop.Calendar{}
		}
		walk := in.Walk()
		for j := range in.Jobs {
			setUp, passage := walk.State, in.Passage(j)
			if in.Line != nil {
				changeovers := in.Line.ChangeoversBefore(walk.Mounted, j)
				setUp = shop.State{Free1: setUp.Free1 + changeovers[0], Free2: setUp.Free2 + changeovers[1]}
			}
			got := passage.Step(setUp, walk.Gate())
			if walk.Step(j); got != walk.State {
				t.Fatalf("round %d, job %d: %v, not %v: %s", round, j, got, walk.State, shoptest.Describe(in))
			}
		}
	}
}
