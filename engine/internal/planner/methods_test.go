package planner

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// mixedProblem draws from every feature but those of a line, in quarters of a second.
func mixedProblem(random *rand.Rand, jobs int) model.Problem {
	const unit = model.Second / 4
	in := shoptest.Random(random, jobs)
	p := model.Problem{
		Transfer:  map[shop.Rules]model.Transfer{shop.Buffer: model.Buffer, shop.NoWait: model.NoWait, shop.Blocking: model.Blocking}[in.Rules],
		Objective: []model.Objective{{}, {FlowTime: 1}, {Makespan: 1}, {FlowTime: 0.3, Makespan: 0.7}, {Makespan: 1, Tardiness: 2}, {Tardiness: 1}}[random.IntN(6)],
		Ready:     model.State{Free: [2]model.Time{model.Time(in.Ready.Free1) * unit, model.Time(in.Ready.Free2) * unit}},
	}
	for j, drawn := range in.Jobs {
		job := model.Job{ID: fmt.Sprint("J", j), P1: model.Time(drawn.P1) * unit, P2: model.Time(drawn.P2) * unit, Release: model.Time(drawn.Release) * unit}
		if drawn.Due != shop.Never {
			job.Due = new(model.Time(drawn.Due) * unit)
		}
		if drawn.Flow > 1 {
			job.Weight = new(float64(drawn.Flow-2) / 2)
		}
		p.Jobs = append(p.Jobs, job)
	}
	for m, calendar := range []*shop.Calendar{in.Calendar1, in.Calendar2} {
		for _, stop := range calendar.Stops() {
			w := model.Window{Machine: m + 1, Start: model.Time(stop.Start) * unit, Duration: model.Time(stop.End-stop.Start) * unit}
			if stop.Break {
				w.Kind = model.Break
			}
			p.Windows = append(p.Windows, w)
		}
	}
	return p
}

func bruteForceCost(p model.Problem) float64 {
	c := compile(&p)
	return c.realCost(shoptest.Optimum(&c.Instance))
}

func TestEveryMethodAgreesWithBruteForce(t *testing.T) {
	for _, name := range Methods() {
		t.Run(name, func(t *testing.T) {
			random, planned := rand.New(rand.NewPCG(1, 1)), 0
			for round := range 400 {
				p := anyProblem(random, 1+random.IntN(6))
				// Solve fails on a plan that the verifier rejects. Every third run is over at once.
				plan, err := Solve(t.Context(), p, Options{Method: name, Threads: 1, Work: []int64{1, 50_000, 50_000}[round%3]})
				if refusal := new(model.InputError); errors.As(err, &refusal) && refusal.Field == "method" {
					continue
				} else if err != nil {
					t.Fatalf("round %d: %v", round, err)
				}
				planned++
				if optimum := bruteForceCost(p); plan.Cost < optimum-1e-6 || plan.LowerBound > optimum+1e-6 {
					t.Fatalf("round %d: cost %v and bound %v, but the optimum is %v", round, plan.Cost, plan.LowerBound, optimum)
				}
			}
			if planned == 0 {
				t.Error("it refused every problem")
			}
		})
	}
}

func TestEveryBoundAgreesWithBruteForce(t *testing.T) {
	random, met := rand.New(rand.NewPCG(2, 2)), map[string]bool{}
	for round := range 1500 {
		p := anyProblem(random, 1+random.IntN(6))
		bounds, err := Bounds(t.Context(), p, Options{Work: 50_000})
		if err != nil {
			t.Fatal(err)
		}
		optimum := bruteForceCost(p)
		for _, bound := range bounds {
			if bound.Value > optimum+1e-6 {
				t.Fatalf("round %d: %s is %v, above the optimum %v", round, bound.Name, bound.Value, optimum)
			}
			met[bound.Name] = met[bound.Name] || len(p.Jobs) > 1 && optimum > 0 && bound.Value > optimum-1e-6
		}
	}
	for _, bound := range namedBounds {
		if !met[bound.name] {
			t.Errorf("%s never met the optimum", bound.name)
		}
	}
}

func TestPublishedMethodsKeepToTheirWorkAtTheLargestSize(t *testing.T) {
	const work = 500_000
	p := mixedProblem(rand.New(rand.NewPCG(3, 3)), model.MaxJobs)
	p.Transfer, p.Objective = model.NoWait, model.Objective{FlowTime: 1, Makespan: 1}
	c := compile(&p)
	for _, m := range paperMethods {
		run := anytime.Start(t.Context(), anytime.Limits{Work: work})
		m.run(&c.Instance, run)
		sequence, _ := run.Best()
		if _, err := c.plan(sequence, run.Bound()); err != nil || run.Spent() > 4*work {
			t.Errorf("%s took %d steps of %d: %v", m.name, run.Spent(), work, err)
		}
	}
}
