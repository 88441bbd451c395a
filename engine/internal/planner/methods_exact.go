package planner

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/exact/flowtime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/exact/nowait"
	"example.com/tandem/engine/internal/heuristic/construct"
	"example.com/tandem/engine/internal/shop"
)

// The label searches begin with a quick rule's order, which stands if the problem is too large for one pass.
var exactMethods = []method{
	{name: flowtime.Name, refuses: flowtime.Refuses, run: flowtime.Solve},
	{name: labels.Name, run: func(in *shop.Instance, run *anytime.Run) {
		order := construct.Dispatch(in)
		run.Offer(order, in.Cost(order), labels.Name)
		labels.Solve(in, run)
	}},
	{name: nowait.Name, refuses: nowait.Refuses, run: func(in *shop.Instance, run *anytime.Run) {
		order, _ := classic.GilmoreGomory(in)
		run.Offer(order, in.Cost(order), nowait.Name)
		nowait.Solve(in, run)
	}},
}
