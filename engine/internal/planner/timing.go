package planner

import (
	"fmt"
	"slices"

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
	var cost shop.Cost
	for i, j := range sequence {
		var slot shop.Slot
		slot, state = c.Advance(state, &c.Jobs[j])
		cost += c.Jobs[j].Cost(slot.End2)
		job := &c.problem.Jobs[j]
		plan.Jobs[i] = c.slot(job.ID, slot)
		end = plan.Jobs[i].End2
		tally.Add(job, end)
	}
	plan.Figures = tally.Figures(c.problem.Objective)

	cost += c.Makespan * shop.Cost(c.ticks(end))
	if bound > cost {
		return nil, fmt.Errorf("engine fault: a lower bound of %g is above a plan that costs %g", c.realCost(bound), plan.Cost)
	}
	plan.LowerBound = min(plan.Cost, c.realCost(bound))
	if plan.Optimal = bound == cost && !c.coarse; plan.Optimal {
		plan.LowerBound = plan.Cost
	}
	plan.Windows = windowsBefore(c.problem.Windows, end)
	if err := verify.Plan(c.problem, plan); err != nil {
		return nil, fmt.Errorf("engine fault: the plan failed verification: %w", err)
	}
	return plan, nil
}

// windowsBefore lists the windows that lie at least partly between time zero and end, by start. It is nil if there are none.
func windowsBefore(windows []model.Window, end model.Time) (found []model.Window) {
	for i := range windows {
		if w := &windows[i]; w.Start < end && w.End() > 0 {
			found = append(slices.Grow(found, len(windows)-i), *w)
		}
	}
	model.SortByStart(found)
	return found
}

// realCost converts a cost to the problem's own units.
func (c *compiled) realCost(cost shop.Cost) float64 { return model.Tidy(float64(cost) * c.costUnit) }

// slot converts a job's times to milliseconds.
func (c *compiled) slot(id string, s shop.Slot) model.Slot {
	return model.Slot{ID: id, Start1: c.millis(s.Start1), End1: c.millis(s.End1), Start2: c.millis(s.Start2), End2: c.millis(s.End2), Leaves1: c.millis(c.Rules.Leaves1(s))}
}
