package planner

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/exact/flowtime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/exact/nowait"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// eachMarked calls check with random problems, compiled as they are and with a feature that nothing declares.
func eachMarked(check func(plain, marked *compiled)) {
	random := rand.New(rand.NewPCG(9, 9))
	for range 400 {
		p := anyProblem(random, 1+random.IntN(4))
		plain, marked := compile(&p), compile(&p)
		marked.Instance = *shoptest.WithUndeclared(&plain.Instance)
		check(plain, marked)
	}
}

func TestEveryMethodRefusesAnUndeclaredFeature(t *testing.T) {
	for _, name := range Methods() {
		taken := false
		eachMarked(func(plain, marked *compiled) {
			_, err := plain.method(name)
			taken = taken || err == nil
			_, err = marked.solve(anytime.Start(t.Context(), anytime.Limits{Work: 1000}), &Options{Method: name})
			if refusal, ok := errors.AsType[*model.InputError](err); !ok || refusal.Field != "method" || strings.HasSuffix(refusal.Cause, "auto can") {
				t.Fatalf("%s: got %v", name, err)
			}
		})
		if !taken {
			t.Errorf("%s also refused every problem without the feature", name)
		}
	}
}

func TestBoundsAndExportRefuseAnUndeclaredFeature(t *testing.T) {
	eachMarked(func(_, marked *compiled) {
		if bounds := marked.bounds(t.Context(), Options{Work: 1000}); len(bounds) > 0 {
			t.Fatalf("got %v", bounds)
		}
		var out strings.Builder
		if err := marked.export(&out, marked.latestEnd()); err == nil || out.Len() > 0 {
			t.Fatalf("the integer programme: got %v and %d bytes", err, out.Len())
		}
	})
}

// Methods call these without going through the tables, so each must check its own scope.
func TestNoBoundRisesUnderAnUndeclaredFeature(t *testing.T) {
	raising := func(value func(*shop.Instance) shop.Cost) func(*shop.Instance, *anytime.Run) {
		return func(in *shop.Instance, run *anytime.Run) { run.Raise(value(in)) }
	}
	for name, raise := range map[string]func(*shop.Instance, *anytime.Run){
		"quick":          raising(bound.Quick),
		"makespan":       raising(bound.MakespanCost),
		"van de Velde":   raising(flowtime.VanDeVelde),
		"classic":        func(in *shop.Instance, run *anytime.Run) { classic.Prove(in, run) },
		"Johnson":        classic.Johnson.Run,
		"Gilmore-Gomory": classic.GilmoreGomory.Run,
		"time-indexed":   raiseTimeIndexed,
		"campaigns":      raiseCampaigns,
		"chains":         lagrange.RaiseChains,
		"assignment":     flowtime.RaiseAssignmentBound,
		"network":        flowtime.Solve,
		"labels":         labels.Solve,
		"no-wait":        nowait.Solve,
	} {
		raised := func(c *compiled) bool {
			run := anytime.Start(t.Context(), anytime.Limits{Work: 20_000})
			run.Offer(c.Identity(), c.Cost(c.Identity()), "given")
			raise(&c.Instance, run)
			return run.Bound() > 0
		}
		everRaised := false
		eachMarked(func(plain, marked *compiled) {
			if everRaised = everRaised || raised(plain); raised(marked) {
				t.Fatalf("%s raised the bound of %s", name, shoptest.Describe(&marked.Instance))
			}
		})
		if !everRaised {
			t.Errorf("%s never raised a bound without the feature either", name)
		}
	}
}

func TestEveryMethodPlansOrRefusesAProblemWithoutJobs(t *testing.T) {
	for _, name := range Methods() {
		planned := false
		for _, transfer := range []model.Transfer{model.Buffer, model.NoWait} {
			plan, err := Solve(t.Context(), model.Problem{Transfer: transfer}, Options{Method: name})
			planned = planned || err == nil && plan.Optimal
		}
		if !planned {
			t.Errorf("%s gave no empty plan", name)
		}
	}
}
