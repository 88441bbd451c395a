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
	walk := c.Walk()
	var tally model.Tally
	var end model.Time
	for i, j := range sequence {
		job, mounted := &c.problem.Jobs[j], walk.Mounted
		slot := walk.Advance(j)
		plan.Jobs[i] = model.Slot{
			ID: job.ID, Start1: c.millis(slot.Start1), End1: c.millis(slot.End1), Start2: c.millis(slot.Start2), End2: c.millis(slot.End2), Leaves1: c.millis(slot.Leaves1),
		}
		if c.Line != nil {
			plan.Changeovers = c.appendChangeovers(plan.Changeovers, job, mounted, &slot)
		}
		if i == 7 { // the first jobs show about how many changeovers there will be
			plan.Changeovers = slices.Grow(plan.Changeovers, len(plan.Changeovers)*len(sequence)/8)
		}
		end = plan.Jobs[i].End2
		tally.Add(job, end)
	}
	plan.Figures = tally.Figures(c.problem.Objective)

	cost := walk.Cost()
	if bound > cost {
		return nil, fmt.Errorf("engine fault: a lower bound of %g is above a plan that costs %g", c.realCost(bound), plan.Cost)
	}
	plan.LowerBound = min(plan.Cost, c.realCost(bound))
	if plan.Optimal = bound == cost && !c.coarse; plan.Optimal {
		plan.LowerBound = plan.Cost
	}
	plan.Windows = windowsBefore(c.problem.Windows, end)
	if err := verify.Plan(c.problem, plan, sequence); err != nil {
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

// appendChangeovers adds the changeovers before a job, each as late as it can go.
func (c *compiled) appendChangeovers(list []model.PlannedChangeover, job *model.Job, mounted [2]shop.Product, slot *shop.LineSlot) []model.PlannedChangeover {
	for m, until := range [...]shop.Time{slot.Start1, slot.Start2} {
		if length := slot.Changeover[m]; length > 0 {
			start, end := c.Line.Pausing[m].RunBefore(until, length)
			list = append(list, model.PlannedChangeover{
				Machine: m + 1, Job: job.ID, From: c.products[mounted[m]], To: job.Product, Start: c.millis(start), End: c.millis(end),
			})
		}
	}
	return list
}
