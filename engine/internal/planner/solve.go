// Package planner turns a problem into a verified plan. It writes out recurring windows as far as needed, sets
// aside jobs that fit nowhere, places movable windows, scales everything to whole numbers for the kernel, and runs
// a method from its table. Line gives the live cell the same timing for single jobs.
package planner

import (
	"context"
	"time"

	"example.com/tandem/engine/internal/model"
)

// Solve implements engine.Solve.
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

// solve searches within the budget. It returns the plan and the starts of the movable windows.
func (t *task) solve(b *budget) (plan *model.Plan, starts []model.Time, err error) {
	if len(t.movable) > 0 {
		plan, starts, err = t.solveMovable(b)
	} else if plan, err = b.search(t.compileWith(nil), b.options.Order, 1); err == nil {
		plan.Unplanned = t.unplanned
	}
	if err != nil || t.withinHorizon(plan) {
		return plan, starts, err
	}
	// The plan ends after the horizon, where recurring windows were missing, so it must be timed again.
	planned := len(t.Jobs)
	timed, err := t.fitHorizon(plan.Sequence(), starts)
	if err != nil {
		return nil, nil, err
	}
	if timed.Method = plan.Method; len(t.Jobs) == planned {
		timed.LowerBound, timed.Optimal = plan.LowerBound, plan.Optimal && timed.Cost == plan.Cost
	}
	return timed, starts, nil
}

// Repair implements engine.Repair.
func Repair(p model.Problem, sequence []string) (*model.Plan, error) {
	t, err := newTask(p)
	if err != nil {
		return nil, err
	}
	t.kept = sequence
	return t.fitHorizon(sequence, t.starts())
}
