package planner

import (
	"context"
	"time"

	"example.com/tandem/engine/internal/model"
)

// Solve plans p. It returns early once its plan is proven optimal. If ctx ends first, it
// returns the best plan so far. Bad input, or a method that cannot handle p, is an *InputError.
func Solve(ctx context.Context, p model.Problem, options Options) (*model.Plan, error) {
	began := time.Now()
	if err := options.check(); err != nil {
		return nil, err
	}
	t, err := prepare(p, options.Order)
	if err != nil {
		return nil, err
	}
	plan, _, err := t.solve(newBudget(ctx, options, began))
	if err != nil {
		return nil, err
	}
	plan.Elapsed = time.Since(began)
	return plan, nil
}

// solve also returns the starts of the movable windows.
func (t *task) solve(b *budget) (plan *model.Plan, starts []model.Time, err error) {
	if len(t.movable) > 0 {
		plan, starts, err = t.solveMovable(b)
	} else if plan, err = b.search(t.with(nil), b.options.Order, 1); err == nil {
		plan.Unplanned = t.unplanned
	}
	if err != nil || t.holds(plan) {
		return plan, starts, err
	}
	// The search has gone past the horizon, where windows were missing.
	planned := len(t.Jobs)
	timed, err := t.settle(plan.Sequence(), starts)
	if err != nil {
		return nil, nil, err
	}
	if timed.Method = plan.Method; len(t.Jobs) == planned {
		timed.LowerBound, timed.Optimal = plan.LowerBound, plan.Optimal && timed.Cost == plan.Cost
	}
	return timed, starts, nil
}

// Repair answers at once, with bounded work and no clock. It keeps the jobs of order in their
// sequence, and inserts the others where they cost least; given every job, it only times them.
// A movable window stays at its Start if that is in range, and is otherwise placed for that order.
func Repair(p model.Problem, order []string) (*model.Plan, error) {
	t, err := newTask(p)
	if err != nil {
		return nil, err
	}
	return t.settle(order, t.starts())
}
