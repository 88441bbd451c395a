package engine

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

var searchMethods = []method{
	{name: "auto", run: func(in *shop.Instance, run *anytime.Run) {
		order := in.Identity()
		run.Offer(order, in.Cost(order), "auto")
	}},
}
