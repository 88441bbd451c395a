package planner

import (
	"context"
	"time"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/bound/fluid"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/bound/onemachine"
	"example.com/tandem/engine/internal/exact/flowtime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/exact/nowait"
	"example.com/tandem/engine/internal/heuristic/search"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// Bound is a lower bound on a problem's cost, and its name.
type Bound struct {
	Name  string
	Value float64
}

// bounding is the input of one bound. Each bound has a run of its own.
type bounding struct {
	*onemachine.Relaxation // nil outside onemachine.Scope
	in                     *shop.Instance
	run                    *anytime.Run
}

// noWaitPaper is the scope of the bounds from the no-wait paper, which are listed only without a buffer.
var noWaitPaper = onemachine.Scope.Without(shop.FeatureBuffer)

// namedBounds is the table of all bounds, in the order in which Bounds lists them. A bound is listed if
// its scope takes the instance, and the objective has a part that the bound is useful for. A bound whose scope has
// no line is applied to the relaxation shop.DropLine.
var namedBounds = []struct {
	name   string
	scope  shop.Scope
	useful func(*shop.Instance) bool
	value  func(bounding) shop.Cost
}{
	{"release-lb1", onemachine.Scope, allFlowCounts, func(b bounding) shop.Cost { return b.CostOfCompletion(b.ShortestFirst()) }},
	{"release-lb2", onemachine.Scope, allFlowCounts, func(b bounding) shop.Cost { return b.CostOfCompletion(b.ShortestFirstSplit()) }},
	{"release-lb3", onemachine.Scope, allFlowCounts, func(b bounding) shop.Cost { return b.CostOfCompletion(b.ShortestRemaining()) }},
	{"nowait-lb1", noWaitPaper, makespanCounts, func(b bounding) shop.Cost { return b.CostOfMakespan(b.FirstCome()) }},
	{"nowait-lb2", noWaitPaper, makespanCounts, func(b bounding) shop.Cost { return b.CostOfMakespan(b.Jackson()) }},
	{"nowait-lb3", noWaitPaper, makespanCounts, func(b bounding) shop.Cost { return b.CostOfMakespan(b.Carlier(b.run)) }},
	{"nowait-lb5", noWaitPaper, makespanCounts, func(b bounding) shop.Cost { return b.CostOfMakespan(b.Packed(b.run)) }},
	{"van-de-velde", flowtime.BoundScope, someFlowCounts, func(b bounding) shop.Cost { return flowtime.VanDeVelde(b.in) }},
	{"position-prices", flowtime.BoundScope, allFlowCounts, raisedBound(flowtime.RaiseAssignmentBound)},
	{"network", flowtime.BoundScope, allFlowCounts, raisedBound(flowtime.Solve)},
	{"mean-busy-time", bound.MeanBusyScope, always, func(b bounding) shop.Cost { return bound.MeanBusy(b.in, bound.MostRounds) }},
	{"time-prices", lagrange.TimeIndexedScope, jobCostsCount, fromFirstSequence(raiseTimeIndexed)},
	{"campaigns", lagrange.CampaignScope, lagrange.CampaignsApply, fromFirstSequence(raiseCampaigns)},
	{"fluid", fluid.Scope, jobCostsCount, fromFirstSequence(fluid.Raise)},
	{"job-chains", lagrange.ChainScope, jobCostsCount, fromFirstSequence(lagrange.RaiseChains)},
	{"label-search", labels.Scope, always, fromFirstSequence(labelSearch)},
	{classic.Johnson.Name, classic.Johnson.Scope, makespanCounts, ruleBound(classic.Johnson)},
	{classic.GilmoreGomory.Name, classic.GilmoreGomory.Scope, makespanCounts, ruleBound(classic.GilmoreGomory)},
}

func always(*shop.Instance) bool            { return true }
func allFlowCounts(in *shop.Instance) bool  { return onemachine.CommonFlowWeight(in) > 0 }
func someFlowCounts(in *shop.Instance) bool { return in.Uses(shop.FeatureFlowTime) }
func makespanCounts(in *shop.Instance) bool { return in.Uses(shop.FeatureMakespan) }
func jobCostsCount(in *shop.Instance) bool {
	return in.Uses(shop.FeatureFlowTime | shop.FeatureTardiness)
}

// raisedBound adapts a method that raises the bound of its run.
func raisedBound(raise func(*shop.Instance, *anytime.Run)) func(bounding) shop.Cost {
	return func(b bounding) shop.Cost {
		raise(b.in, b.run)
		return b.run.Bound()
	}
}

// fromFirstSequence is raisedBound for a method that needs a fair sequence first, as an upper bound.
func fromFirstSequence(raise func(*shop.Instance, *anytime.Run)) func(bounding) shop.Cost {
	return raisedBound(func(in *shop.Instance, run *anytime.Run) {
		search.Begin(in, run)
		raise(in, run)
	})
}

func raiseTimeIndexed(in *shop.Instance, run *anytime.Run) { lagrange.RaiseTimeIndexed(in, run) }

func raiseCampaigns(in *shop.Instance, run *anytime.Run) { lagrange.RaiseCampaigns(in, run) }

func labelSearch(in *shop.Instance, run *anytime.Run) {
	if nowait.Scope.Takes(in) {
		nowait.Solve(in, run)
	} else {
		labels.Solve(in, run)
	}
}

// ruleBound adds the cost of each job if it ran first to a rule's bound on the makespan.
func ruleBound(rule classic.Rule) func(bounding) shop.Cost {
	return func(b bounding) shop.Cost {
		_, makespan := rule.Solve(b.in)
		if b.Relaxation == nil {
			return b.in.Makespan * shop.Cost(makespan)
		}
		return b.CostOfMakespan(makespan)
	}
}

// Bounds implements engine.Bounds.
func Bounds(ctx context.Context, p model.Problem, options Options) ([]Bound, error) {
	t, err := prepare(p, nil)
	if err != nil || len(t.Jobs) == 0 {
		return nil, err
	}
	// The movable windows are left out. That is a relaxation, since fewer stops never cost more.
	return compile(&t.Problem).bounds(ctx, options), nil
}

func (c *compiled) bounds(ctx context.Context, options Options) (bounds []Bound) {
	plain := c.WithoutLine()
	relaxation := onemachine.Relax(plain)
	for _, named := range namedBounds {
		in := plain
		if named.scope.Takes(&c.Instance) {
			in = &c.Instance
		}
		if named.scope.Takes(in) && named.useful(in) {
			run := anytime.Start(ctx, options.limits(time.Now()))
			bounds = append(bounds, Bound{named.name, c.realCost(named.value(bounding{relaxation, in, run}))})
		}
	}
	return bounds
}
