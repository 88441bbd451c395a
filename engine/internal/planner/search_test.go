package planner

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

func mustSolve(ctx context.Context, t *testing.T, p model.Problem, options Options) *model.Plan {
	t.Helper()
	plan, err := Solve(ctx, p, options)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(Methods(), plan.Method) || len(plan.Jobs) != len(p.Jobs) {
		t.Fatalf("%d of %d jobs were planned, by %q", len(plan.Jobs), len(p.Jobs), plan.Method)
	}
	return plan
}

// cheapestOfAllSequences works in the problem's own weights, which the compiled costs may have rounded.
func cheapestOfAllSequences(t *testing.T, p model.Problem) float64 {
	c, least := compile(&p), math.Inf(1)
	sequence := c.Identity()
	var permute func(done int)
	permute = func(done int) {
		if done == len(sequence) {
			plan, err := c.plan(sequence, 0)
			if err != nil {
				t.Fatal(err)
			}
			least = min(least, plan.Cost)
		}
		for i := done; i < len(sequence); i++ {
			sequence[done], sequence[i] = sequence[i], sequence[done]
			permute(done + 1)
			sequence[done], sequence[i] = sequence[i], sequence[done]
		}
	}
	permute(0)
	return least
}

// busyProblem is too large for a proof.
func busyProblem(seed uint64, jobs int) model.Problem {
	random := rand.New(rand.NewPCG(seed, seed))
	p := mixedProblem(random, jobs)
	p.Objective = model.Objective{}
	for j := range p.Jobs {
		job := &p.Jobs[j]
		job.P1, job.P2 = 1+model.Time(random.Int64N(int64(model.Hour))), 1+model.Time(random.Int64N(int64(model.Hour)))
		job.Release, job.Due = -model.Time(random.Int64N(int64(model.Day))), new(model.Time(random.Int64N(int64(jobs)))*model.Hour/2)
	}
	return p
}

func TestAutoProvesTheOptimumWithFractionalWeights(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for round := range 300 {
		p := mixedProblem(random, 1+random.IntN(5))
		p.Objective = model.Objective{FlowTime: random.Float64(), Makespan: random.Float64(), Tardiness: 3 * random.Float64()}
		for j := range p.Jobs {
			p.Jobs[j].Weight = new(float64(random.IntN(4000)) / 1000)
		}
		plan := mustSolve(t.Context(), t, p, Options{Work: 10_000_000, Threads: 1 + round%2})
		if optimum := cheapestOfAllSequences(t, p); !plan.Optimal || math.Abs(plan.Cost-optimum) > 1e-9*optimum {
			t.Fatalf("round %d: cost %v, proven %t, but the optimum is %v", round, plan.Cost, plan.Optimal, optimum)
		}
	}
}

func TestCoarseCostsGiveAValidBoundAndNoClaimOfProof(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for round := range 100 {
		p := busyProblem(uint64(round), 2+random.IntN(4))
		p.Objective = model.Objective{FlowTime: 999.999999, Makespan: 0.000001, Tardiness: 777.777773}
		for j := range p.Jobs {
			p.Jobs[j].Weight = new(1000 * random.Float64())
		}
		if !compile(&p).coarse {
			t.Fatalf("round %d: the costs are not coarse", round)
		}
		optimum := cheapestOfAllSequences(t, p)
		for _, method := range []string{"auto", "gls"} {
			plan := mustSolve(t.Context(), t, p, Options{Method: method, Work: 100_000, Threads: 1})
			if plan.Optimal || plan.LowerBound > optimum*(1+1e-12) || plan.Cost > optimum*(1+1e-6) {
				t.Fatalf("round %d, %s: cost %v, bound %v, proven %t; the optimum is %v", round, method, plan.Cost, plan.LowerBound, plan.Optimal, optimum)
			}
		}
	}
}

func TestASeedGivesOnePlanOnOneThread(t *testing.T) {
	for round := range uint64(12) {
		p := []model.Problem{busyProblem(round, 60), mixedProblem(rand.New(rand.NewPCG(round, 6)), 30)}[round%2]
		options := Options{Work: 500_000, Threads: 1, Seed: round}
		first, second := mustSolve(t.Context(), t, p, options), mustSolve(t.Context(), t, p, options)
		if !slices.Equal(first.Sequence(), second.Sequence()) || first.LowerBound != second.LowerBound {
			t.Errorf("round %d: two runs differ", round)
		}
	}
}

func TestACancelledSolveIsNoWorseThanItsWarmSequence(t *testing.T) {
	p := busyProblem(7, 100)
	warm := mustSolve(t.Context(), t, p, Options{Work: 2_000_000, Threads: 1})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if plan := mustSolve(ctx, t, p, Options{Time: time.Hour, Order: warm.Sequence()}); plan.Cost != warm.Cost {
		t.Errorf("got %v from a warm sequence of %v", plan.Cost, warm.Cost)
	}
}

func TestProgressIsReportedUntilTheRunIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var costs, bounds []float64
	plan := mustSolve(ctx, t, busyProblem(8, 200), Options{Time: time.Hour, Progress: func(cost, bound float64) {
		if costs, bounds = append(costs, cost), append(bounds, bound); len(costs) == 3 {
			cancel()
		}
	}})
	slices.Reverse(costs)
	if len(costs) < 3 || !slices.IsSorted(costs) || !slices.IsSorted(bounds) || plan.Cost > costs[0]*(1+1e-9) || bounds[0] <= 0 {
		t.Errorf("costs %v (last first) and bounds %v before a plan of %v", costs, bounds, plan.Cost)
	}
}

func TestShortRunsGainAndKeepToTheirWorkAtEverySize(t *testing.T) {
	const work = 3_000_000
	for _, jobs := range []int{200, 2000, model.MaxJobs} {
		p := busyProblem(9, jobs)
		c := compile(&p)
		var costs []shop.Cost
		for _, limit := range []int64{1, work} {
			run := anytime.Start(t.Context(), anytime.Limits{Work: limit})
			if _, err := c.solve(run, &Options{}); err != nil || run.Spent() > work*11/10 {
				t.Fatalf("%d jobs took %d steps of %d: %v", jobs, run.Spent(), limit, err)
			}
			costs = append(costs, run.Cost())
		}
		if costs[1] >= costs[0] {
			t.Errorf("%d jobs: the search went from %d to %d", jobs, costs[0], costs[1])
		}
	}
}

func TestBadOptionsAreRefusedByName(t *testing.T) {
	for field, options := range map[string]Options{"time": {Time: -1}, "work": {Work: -1}, "threads": {Threads: -1}, "memory": {Memory: -1}, "method": {Method: "best"}} {
		_, err := Solve(t.Context(), busyProblem(1, 3), options)
		if refusal := new(model.InputError); !errors.As(err, &refusal) || refusal.Field != field {
			t.Errorf("%s: got %v", field, err)
		}
	}
}
