package engine

import (
	"context"

	"example.com/tandem/engine/internal/planner"
)

// Bound is a lower bound: no plan of the problem costs less than Value.
type Bound struct {
	Name  string
	Value float64
}

// Bounds lists every lower bound that applies to p, in p's own cost. Each bound may use all the time, work
// and memory of options. A bound that runs out of them, or is stopped by ctx, is weaker but still valid.
func Bounds(ctx context.Context, p Problem, options Options) ([]Bound, error) {
	problem, err := p.internal()
	if err != nil {
		return nil, err
	}
	bounds, err := planner.Bounds(ctx, problem, planner.Options(options))
	return convertAll(bounds, func(b *planner.Bound) Bound { return Bound(*b) }), publicError(err)
}
