package engine

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/classic"
	"example.com/tandem/engine/internal/construct"
	"example.com/tandem/engine/internal/exact"
	"example.com/tandem/engine/internal/shop"
)

// Each begins with a quick rule's order, which stands if the problem is too large for one pass.
var exactMethods = []method{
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
