package planner

import (
	"fmt"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/verify"
)

// plan times a complete sequence and has the result verified.
func (c *compiled) plan(sequence []int, bound shop.Cost) (*model.Plan, error) {
	plan := &model.Plan{Jobs: make([]model.Slot, len(sequence))}
	state := c.Ready
	var tally model.Tally
	var end model.Time
	for i, j := range sequence {
		var slot shop.Slot
		slot, state = c.Advance(state, &c.Jobs[j])
		job := &c.problem.Jobs[j]
		plan.Jobs[i] = c.slot(job.ID, slot)
		end = plan.Jobs[i].End2
		tally.Add(job, end)
	}
	plan.Figures = tally.Figures(c.problem.Objective)

	cost := c.Cost(sequence)
	if bound > cost {
		return nil, fmt.Errorf("engine fault: a lower bound of %g is above a plan that costs %g", c.realCost(bound), plan.Cost)
	}
	plan.LowerBound = min(plan.Cost, c.realCost(bound))
	if plan.Optimal = bound == cost && !c.coarse; plan.Optimal {
		plan.LowerBound = plan.Cost
	}
	for _, w := range c.problem.Windows {
		if w.Start < end && w.End() > 0 {
			plan.Windows = append(plan.Windows, w)
		}
	}
	model.SortByStart(plan.Windows)
	if err := verify.Plan(c.problem, plan); err != nil {
		return nil, fmt.Errorf("engine fault: the plan failed verification: %w", err)
	}
	return plan, nil
}

// realCost converts a cost to the problem's own units.
func (c *compiled) realCost(cost shop.Cost) float64 { return model.Tidy(float64(cost) * c.costUnit) }

// slot converts a job's times to milliseconds.
func (c *compiled) slot(id string, s shop.Slot) model.Slot {
	return model.Slot{ID: id, Start1: c.millis(s.Start1), End1: c.millis(s.End1), Start2: c.millis(s.Start2), End2: c.millis(s.End2)}
}
