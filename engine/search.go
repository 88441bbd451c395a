package engine

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/construct"
)

// solve runs the chosen method until run is over.
func (c *compiled) solve(run *anytime.Run, options *Options) (*Plan, error) {
	method, err := c.method(options.Method)
	if err != nil {
		return nil, err
	}
	if len(c.Jobs) == 0 {
		return c.plan(nil, 0)
	}
	if len(options.Order) > 0 {
		warm := c.complete(options.Order)
		run.Offer(warm, c.Cost(warm), method.name)
	}
	method.run(&c.Instance, run)
	order, finder := run.Best()
	plan, err := c.plan(order, run.Bound())
	if err == nil {
		plan.Method = finder
	}
	return plan, err
}

func (c *compiled) repair(ids []string) (*Plan, error) { return c.plan(c.complete(ids), 0) }

// complete turns a list of ids into an order of all the jobs.
func (c *compiled) complete(ids []string) []int {
	return construct.Complete(&c.Instance, c.indices(ids))
}
