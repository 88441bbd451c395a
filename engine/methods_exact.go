package engine

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/classic"
	"example.com/tandem/engine/internal/construct"
	"example.com/tandem/engine/internal/exact"
	"example.com/tandem/engine/internal/network"
	"example.com/tandem/engine/internal/shop"
)

// The label searches begin with a quick rule's order, which stands if the problem is too large for one pass.
var exactMethods = []method{
	{name: network.Name, refuses: network.Refuses, run: network.Solve},
	{name: exact.Name, run: func(in *shop.Instance, run *anytime.Run) {
		order := construct.Dispatch(in)
		run.Offer(order, in.Cost(order), exact.Name)
		exact.Solve(in, run)
	}},
	{name: exact.NoWaitName, refuses: exact.RefusesNoWait, run: func(in *shop.Instance, run *anytime.Run) {
		order, _ := classic.GilmoreGomory(in)
		run.Offer(order, in.Cost(order), exact.NoWaitName)
		exact.NoWait(in, run)
	}},
}
