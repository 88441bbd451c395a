package engine

import (
	"context"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// Solve plans p. It returns early once its plan is proven optimal. If ctx ends first, it
// returns the best plan so far. Bad input, or a method that cannot handle p, is an *InputError.
func Solve(ctx context.Context, p Problem, options Options) (*Plan, error) {
	problem, err := p.internal()
	if err != nil {
		return nil, err
	}
	plan, err := planner.Solve(ctx, problem, planner.Options(options))
	return checkedPlan(&problem, plan, err)
}

// Repair returns a plan at once: its work is bounded, and it reads no clock. The jobs named in order keep
// their sequence, and the others are inserted where they cost least. If order names every job, Repair only
// times them. A movable window stays at its Start if that is in range, and is otherwise placed for that order.
func Repair(p Problem, order []string) (*Plan, error) {
	problem, err := p.internal()
	if err != nil {
		return nil, err
	}
	plan, err := planner.Repair(problem, order)
	return checkedPlan(&problem, plan, err)
}

func checkedPlan(problem *model.Problem, plan *model.Plan, err error) (*Plan, error) {
	if err == nil {
		err = planner.CheckCrews(problem, plan)
	}
	if err != nil {
		return nil, publicError(err)
	}
	return publicPlan(plan), nil
}

// Methods lists the names that Options.Method takes.
func Methods() []string { return planner.Methods() }
