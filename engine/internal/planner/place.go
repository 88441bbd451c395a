package planner

import (
	"slices"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// unplaced stands for the start of a movable window that has none yet.
const unplaced = -endless

// starts lists the given start of each movable window, or unplaced if it may not start there.
func (t *task) starts() []model.Time {
	starts := make([]model.Time, len(t.movable))
	for i, w := range t.movable {
		starts[i] = w.Start
	}
	return t.permitted(starts)
}

// compileWith compiles the task with its movable windows fixed at starts, and with any other windows added.
func (t *task) compileWith(starts []model.Time, others ...model.Window) *compiled {
	p := t.Problem
	p.Windows = append(slices.Clip(t.Windows), append(t.placed(starts), others...)...) // copies only if there is something to add
	c := compileToMove(&p, max(0, len(p.Jobs)-len(t.kept)))
	c.index = t.index
	return c
}

func (t *task) placed(starts []model.Time) (windows []model.Window) {
	for i, start := range starts {
		if start != unplaced {
			windows = append(windows, t.movable[i].FixedAt(start))
		}
	}
	return windows
}

// repair completes a sequence, and gives each unplaced window its best start for that sequence.
func (t *task) repair(ids []string, starts []model.Time) (*model.Plan, error) {
	c := t.compileWith(starts)
	sequence := c.complete(ids)
	if slices.Contains(starts, unplaced) {
		starts = slices.Clone(starts)
		t.placeRest(sequence, starts)
		c = t.compileWith(starts)
	}
	plan, err := c.plan(sequence, 0)
	return t.finishPlan(plan, starts), err
}

// finishPlan adds the unplanned jobs to a plan, and the movable windows that lie outside its span.
func (t *task) finishPlan(plan *model.Plan, starts []model.Time) *model.Plan {
	if plan == nil {
		return nil
	}
	for _, w := range t.placed(starts) {
		if len(plan.Jobs) == 0 || w.Start >= plan.Jobs[len(plan.Jobs)-1].End2 || w.End() <= 0 {
			plan.Windows = append(plan.Windows, w)
		}
	}
	model.SortByStart(plan.Windows)
	plan.Unplanned = t.unplanned
	return plan
}

// startCost is what a sequence costs with a window at one start.
type startCost struct {
	start model.Time
	cost  float64
}

// cheapest takes costs sorted by start, and gives the earliest of the least.
func cheapest(costs []startCost) startCost {
	best := costs[0]
	for _, p := range costs {
		if cheaper(p.cost, best.cost) {
			best = p
		}
	}
	return best
}

// cheaper reports whether a is less than b by more than the rounding error of costs summed in different units.
func cheaper(a, b float64) bool { return a < b*(1-1e-12) }

// evaluationWork limits the steps spent on evaluating one window's starts.
const evaluationWork = 400_000

// startCosts evaluates a sequence with movable window i at each of the tried starts. If tried is nil, it takes the
// candidate starts, as many as evaluationWork allows. The window must have a start that is allowed.
func (t *task) startCosts(sequence []int, starts []model.Time, i int, tried []model.Time) []startCost {
	w, others := t.movable[i], slices.Clone(starts)
	others[i] = unplaced
	if tried == nil {
		c := t.compileWith(others)
		tried = sampleEvenly(c.candidateStarts(sequence, &w, t.allowed(others, i)), max(16, evaluationWork/(1+len(sequence)+8*len(c.problem.Windows))))
	}
	// An extra window of length zero stops nothing, but it makes the instance's tick divide every start.
	var unit model.Time
	for _, start := range tried {
		unit = model.GCD(unit, start)
	}
	c := t.compileWith(others, model.Window{Start: unit}, w.FixedAt(tried[len(tried)-1]))
	costs := make([]startCost, len(tried))
	for k, start := range tried {
		c.problem.Windows[len(c.problem.Windows)-1].Start = start
		if w.Machine != 2 {
			c.compileCalendar(1)
		}
		if w.Machine != 1 {
			c.compileCalendar(2)
		}
		costs[k] = startCost{start, c.realCost(c.Cost(sequence))}
	}
	return costs
}

// candidateStarts lists the starts worth trying for a window. For maintenance one of them is best: moving it
// earlier costs nothing until it reaches the start of an allowed stretch or the end of an operation, its margin or a
// changeover. A break may also be cheapest inside another stop.
func (c *compiled) candidateStarts(sequence []int, w *model.Window, allowed model.Spans) []model.Time {
	var starts []model.Time
	for _, stretch := range allowed {
		starts = append(starts, stretch.Start, stretch.End-1)
	}
	walk := c.Walk()
	for _, j := range sequence {
		slot := walk.Advance(j)
		for i, free := range [...]shop.Time{slot.Leaves1, slot.End2} {
			if !w.Stops(i + 1) {
				continue
			}
			if starts = append(starts, c.millis(free)); slot.Changeover[i] > 0 {
				starts = append(starts, c.millis(slot.SetUp[i]))
			}
			if c.Line != nil && c.Line.Jobs[j].Margin[i] > 0 {
				starts = append(starts, c.millis([...]shop.Time{slot.End1, slot.End2}[i]+c.Line.Jobs[j].Margin[i]))
			}
		}
	}
	if w.Kind == model.Break {
		for _, other := range c.problem.Windows {
			starts = append(starts, other.Start, other.End()-w.Duration)
		}
	}
	starts = slices.DeleteFunc(starts, func(start model.Time) bool { return !allowed.Has(start) })
	slices.Sort(starts)
	return slices.Compact(starts)
}

// sampleEvenly keeps at most count starts, evenly spaced in the list, including the first and the last.
func sampleEvenly(starts []model.Time, count int) []model.Time {
	if len(starts) <= count {
		return starts
	}
	kept := make([]model.Time, count)
	for k := range kept {
		kept[k] = starts[k*(len(starts)-1)/(count-1)]
	}
	return kept
}
