package engine

import (
	"fmt"
	"math"

	"example.com/tandem/engine/internal/shop"
)

// plan times a complete order and has the result verified.
func (c *compiled) plan(order []int, bound shop.Cost) (*Plan, error) {
	plan := &Plan{Jobs: make([]Slot, len(order))}
	state := c.Ready
	var end Time
	var flow, late, completion weightedTime
	for i, j := range order {
		slot := c.Place(state, &c.Jobs[j])
		state = c.After(slot)
		job := &c.problem.Jobs[j]
		end = Time(slot.End2) * c.tick
		plan.Jobs[i] = Slot{job.ID, Time(slot.Start1) * c.tick, Time(slot.End1) * c.tick, Time(slot.Start2) * c.tick, end}
		weight := rounded(job.weight())
		flow.add(weight, end-job.Release)
		completion.add(weight, end)
		if job.Due != nil {
			late.add(weight, max(0, end-*job.Due))
		}
	}
	plan.FlowTime, plan.Tardiness, plan.TotalCompletion = tidy(flow.seconds()), tidy(late.seconds()), tidy(completion.seconds())
	plan.Makespan = end.Seconds()
	o := c.problem.objective()
	plan.Cost = tidy(rounded(o.FlowTime)*flow.seconds() + rounded(o.Makespan)*end.Seconds() + rounded(o.Tardiness)*late.seconds())

	cost := c.Cost(order)
	if bound > cost {
		return nil, fmt.Errorf("engine fault: a lower bound of %g is above a plan that costs %g", c.worth(bound), plan.Cost)
	}
	plan.LowerBound = min(plan.Cost, c.worth(bound))
	if plan.Optimal = bound == cost && !c.coarse; plan.Optimal {
		plan.LowerBound = plan.Cost
	}
	for _, w := range c.problem.Windows {
		if w.Start < end && w.End() > 0 {
			plan.Windows = append(plan.Windows, w)
		}
	}
	sortByStart(plan.Windows)
	if err := verify(c.problem, plan); err != nil {
		return nil, fmt.Errorf("engine fault: the plan failed verification: %w", err)
	}
	return plan, nil
}

// weightedTime sums whole seconds apart from milliseconds, so that both sums stay exact.
type weightedTime struct{ whole, rest float64 }

func (sum *weightedTime) add(weight float64, t Time) {
	sum.whole += weight * float64(t/Second)
	sum.rest += weight * float64(t%Second)
}

func (sum *weightedTime) seconds() float64 { return sum.whole + sum.rest/float64(Second) }

// rounded is a weight as it counts.
func rounded(weight float64) float64 { return float64(steps(weight)) / weightSteps }

// worth is a cost in the problem's own terms.
func (c *compiled) worth(cost shop.Cost) float64 { return tidy(float64(cost) * c.price) }

// tidy drops the last digits' rounding noise, so that 0.7 × 3 prints as 2.1.
func tidy(x float64) float64 {
	if x == 0 || x >= 1e11 {
		return x
	}
	scale := math.Pow10(13 - int(math.Floor(math.Log10(math.Abs(x)))))
	return math.Round(x*scale) / scale
}
