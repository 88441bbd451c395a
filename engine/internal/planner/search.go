package planner

import (
	"time"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/heuristic/construct"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// solve runs the chosen method until run is over.
func (c *compiled) solve(run *anytime.Run, options *Options) (*model.Plan, error) {
	method, err := c.method(options.Method)
	if err != nil {
		return nil, err
	}
	if len(c.Jobs) == 0 {
		return &model.Plan{Optimal: true, Method: method.name}, nil
	}
	if options.Progress != nil {
		defer c.report(run.Incumbent, options.Progress)()
	}
	if len(options.Order) > 0 {
		warm := c.complete(options.Order)
		run.Offer(warm, c.Cost(warm), method.name)
	}
	run.Raise(bound.Quick(&c.Instance))
	method.run(&c.Instance, run)
	sequence, finder := run.Best()
	if method.name == autoName {
		construct.FillGaps(&c.Instance, sequence)
	}
	plan, err := c.plan(sequence, run.Bound())
	if err == nil {
		plan.Method = finder
	}
	return plan, err
}

// report calls progress with the incumbent's cost and bound until stop is called. stop waits for a call that is
// under way.
func (c *compiled) report(incumbent *anytime.Incumbent, progress func(cost, lowerBound float64)) (stop func()) {
	ticker, done := time.NewTicker(100*time.Millisecond), make(chan struct{})
	go func() {
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
				if cost := incumbent.Cost(); cost < shop.Infinite {
					progress(c.realCost(cost), c.realCost(min(cost, incumbent.Bound())))
				}
			}
		}
	}()
	return func() {
		ticker.Stop()
		done <- struct{}{}
	}
}

// complete turns a list of ids into a sequence of all the jobs.
func (c *compiled) complete(ids []string) []int {
	return construct.Complete(&c.Instance, c.indices(ids))
}
