package engine

import (
	"context"
	"time"

	"example.com/tandem/engine/internal/anytime"
)

// Solve plans p. It returns early once its plan is proven optimal. If ctx ends first, it
// returns the best plan so far. Bad input, or a method that cannot handle p, is an *InputError.
func Solve(ctx context.Context, p Problem, options Options) (*Plan, error) {
	began := time.Now()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	plan, err := compile(&p).solve(anytime.Start(ctx, options.limits(began)), &options)
	if err != nil {
		return nil, err
	}
	plan.Elapsed = time.Since(began)
	return plan, nil
}

// Repair answers at once, with bounded work and no clock. It keeps the jobs of order in their
// sequence, and inserts the others where they cost least; given every job, it only times them.
// A movable window stays at its Start if that is in range, and is otherwise placed for that order.
func Repair(p Problem, order []string) (*Plan, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return compile(&p).repair(order)
}
