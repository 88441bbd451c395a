package planner

import (
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/bound/twosequence"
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

// QuickBoundOvertaking is the lower bound that SolveOvertaking starts with, for valid jobs. It is zero if their calendar cannot be written out.
func QuickBoundOvertaking(p model.Overtaking) float64 {
	line, err := NewLine(p.Problem)
	if err != nil {
		return 0
	}
	t, err := taskOf(p.Problem, line.calendar)
	if err != nil {
		return 0
	}
	p.Problem = t.Problem // the plan may go past the stops that are written out, but fewer stops never cost more
	c := compileOvertaking(p).withoutMovable()
	least := twosequence.Alone(&c.kernel)
	if relaxed, jobs, offset := twosequence.OneSequence(&c.kernel, c.Identity()); len(jobs) > 0 {
		least = max(least, bound.Quick(&relaxed)+offset)
	}
	return c.lowerBound(least)
}
