package planner

import (
	"context"
	"slices"
	"time"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/bound/onemachine"
	"example.com/tandem/engine/internal/exact/flowtime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/exact/nowait"
	"example.com/tandem/engine/internal/heuristic/search"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// Bound is a cost that no plan of a problem is below.
type Bound struct {
	Name  string
	Value float64
}

// bounding is what a bound may use. Its run is its own.
type bounding struct {
	*onemachine.Relaxation
	in  *shop.Instance
	run *anytime.Run
}

// namedBounds is in the order that Bounds lists them.
var namedBounds = []struct {
	name    string
	applies func(*shop.Instance) bool
	value   func(bounding) shop.Cost
}{
	{"release-lb1", flowCounts, func(b bounding) shop.Cost { return b.CostOfCompletion(b.ShortestFirst()) }},
	{"release-lb2", flowCounts, func(b bounding) shop.Cost { return b.CostOfCompletion(b.ShortestFirstSplit()) }},
	{"release-lb3", flowCounts, func(b bounding) shop.Cost { return b.CostOfCompletion(b.ShortestRemaining()) }},
	{"nowait-lb1", unbufferedMakespan, func(b bounding) shop.Cost { return b.CostOfMakespan(b.FirstCome()) }},
	{"nowait-lb2", unbufferedMakespan, func(b bounding) shop.Cost { return b.CostOfMakespan(b.Jackson()) }},
	{"nowait-lb3", unbufferedMakespan, func(b bounding) shop.Cost { return b.CostOfMakespan(b.Carlier(b.run)) }},
	{"nowait-lb5", unbufferedMakespan, func(b bounding) shop.Cost { return b.CostOfMakespan(b.Packed(b.run)) }},
	{"van-de-velde", flowCountsAtAll, func(b bounding) shop.Cost { return flowtime.VanDeVelde(b.in) }},
	{"position-prices", flowCounts, raisedBound(flowtime.RaisePriced)},
	{"network", flowCounts, raisedBound(flowtime.Solve)},
	{"mean-busy-time", always, func(b bounding) shop.Cost { return bound.MeanBusy(b.in, bound.MostRounds) }},
	{"time-prices", lagrange.PricesApply, fromFirstOrder(func(in *shop.Instance, run *anytime.Run) { lagrange.RaiseTimePrices(in, run) })},
	{"job-chains", lagrange.ChainsApply, fromFirstOrder(lagrange.RaiseChains)},
	{"label-search", always, fromFirstOrder(labelSearch)},
	{"johnson", makespanCounts, ruleBound(classic.Johnson)},
	{"gilmore-gomory", unbufferedMakespan, ruleBound(classic.GilmoreGomory)},
}

func always(*shop.Instance) bool                { return true }
func flowCounts(in *shop.Instance) bool         { return onemachine.CommonFlowWeight(in) > 0 }
func makespanCounts(in *shop.Instance) bool     { return in.Makespan > 0 }
func unbufferedMakespan(in *shop.Instance) bool { return in.Makespan > 0 && in.Transfer != shop.Buffer }

func flowCountsAtAll(in *shop.Instance) bool {
	return slices.ContainsFunc(in.Jobs, func(job shop.Job) bool { return job.Flow > 0 })
}

func raisedBound(raise func(*shop.Instance, *anytime.Run)) func(bounding) shop.Cost {
	return func(b bounding) shop.Cost {
		raise(b.in, b.run)
		return b.run.Bound()
	}
}

// fromFirstOrder is for a bound that aims its steps at the cost of a fair order.
func fromFirstOrder(raise func(*shop.Instance, *anytime.Run)) func(bounding) shop.Cost {
	return raisedBound(func(in *shop.Instance, run *anytime.Run) {
		search.Begin(in, run)
		raise(in, run)
	})
}

func labelSearch(in *shop.Instance, run *anytime.Run) {
	if nowait.Refuses(in) == nil {
		nowait.Solve(in, run)
	} else {
		labels.Solve(in, run)
	}
}

func ruleBound(rule func(*shop.Instance) ([]int, shop.Time)) func(bounding) shop.Cost {
	return func(b bounding) shop.Cost {
		_, makespan := rule(b.in)
		return b.CostOfMakespan(makespan)
	}
}

// Bounds lists every lower bound that applies to p, in p's own cost. Each has the time, work and
// memory of options to itself. One that runs out of them, or outlasts ctx, is weaker but still valid.
func Bounds(ctx context.Context, p model.Problem, options Options) ([]Bound, error) {
	t, err := prepare(p, nil)
	if err != nil || len(t.Jobs) == 0 {
		return nil, err
	}
	c := compile(&t.Problem) // without the movable windows: fewer stops never cost more
	relaxation := onemachine.Relax(&c.Instance)
	var bounds []Bound
	for _, named := range namedBounds {
		if named.applies(&c.Instance) {
			run := anytime.Start(ctx, options.limits(time.Now()))
			bounds = append(bounds, Bound{named.name, c.worth(named.value(bounding{relaxation, &c.Instance, run}))})
		}
	}
	return bounds, nil
}
