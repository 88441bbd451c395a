package classic

import (
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestProveIsExactWhereNothingBindsAndValidElsewhere(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 6000 {
		in := shoptest.Random(random, 1+random.IntN(7))
		in.Makespan = 1
		nothingBinds := round%2 == 0
		if nothingBinds {
			in.Calendar1, in.Calendar2 = nil, nil
		}
		for j := range in.Jobs {
			job := &in.Jobs[j]
			job.Flow, job.Late, job.Due = 0, 0, shop.Never
			if nothingBinds {
				job.Release = min(job.Release, in.Ready.Free1)
			}
		}
		run := anytime.Start(t.Context(), anytime.Limits{})
		proven, optimum := Prove(in, run), shoptest.Optimum(in)
		if run.Bound() > optimum || run.Cost() < optimum || nothingBinds && !proven {
			t.Fatalf("bound %d, cost %d, optimum %d of %s", run.Bound(), run.Cost(), optimum, shoptest.Describe(in))
		}
	}
}
