package planner

import (
	"context"
	"time"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/model"
)

// budget shares one call's time and work among several searches.
type budget struct {
	ctx     context.Context
	options Options
	limits  anytime.Limits
	spent   int64
}

func newBudget(ctx context.Context, options Options, began time.Time) *budget {
	return &budget{ctx: ctx, options: options, limits: options.limits(began)}
}

func (b *budget) over() bool {
	return b.ctx.Err() != nil || b.limits.Work > 0 && b.spent >= b.limits.Work || !b.limits.Deadline.IsZero() && !time.Now().Before(b.limits.Deadline)
}

// part is the limits of a search that may use 1/parts of the time and work that are left.
func (b *budget) part(parts int) anytime.Limits {
	limits := b.limits
	if limits.Work > 0 {
		limits.Work = max(1, (limits.Work-b.spent)/int64(parts))
	}
	if !limits.Deadline.IsZero() {
		limits.Deadline = time.Now().Add(time.Until(limits.Deadline) / time.Duration(parts))
	}
	return limits
}

// search solves c from the given sequence, within a part of the budget.
func (b *budget) search(c *compiled, sequence []string, parts int) (*model.Plan, error) {
	options := b.options
	options.Order = sequence
	run := anytime.Start(b.ctx, b.part(parts))
	plan, err := c.solve(run, &options)
	b.spent += run.Spent() + int64(len(c.Jobs)) + 1
	return plan, err
}
