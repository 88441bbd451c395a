package planner

import (
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/model"
)

// QuickBound is the lower bound that every search starts with. It is zero for a problem that Solve would refuse.
func QuickBound(p model.Problem) float64 {
	t, err := prepare(p, nil)
	if err != nil || len(t.Jobs) == 0 {
		return 0
	}
	c := compile(&t.Problem) // without the movable windows, since fewer stops never cost more
	return c.realCost(bound.Quick(&c.Instance))
}
