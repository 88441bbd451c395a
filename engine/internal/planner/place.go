package planner

import (
	"slices"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// unplaced stands for the start of a movable window that has none yet.
const unplaced = -endless

// starts is where the movable windows are to begin with.
func (t *task) starts() []model.Time {
	starts := make([]model.Time, len(t.movable))
	for i, w := range t.movable {
		if starts[i] = w.Start; w.Start < w.Within.Start || w.Start > w.LastStart() {
			starts[i] = unplaced
		}
	}
	return starts
}

// with compiles the task with its movable windows fixed, and any others.
func (t *task) with(starts []model.Time, others ...model.Window) *compiled {
	p := t.Problem
	p.Windows = slices.Concat(t.Windows, t.placed(starts), others)
	return compile(&p)
}

func (t *task) placed(starts []model.Time) (windows []model.Window) {
	for i, start := range starts {
		if start != unplaced {
			windows = append(windows, t.movable[i].FixedAt(start))
		}
	}
	return windows
}

// repair completes an order, and gives each unplaced window its best start for that order.
func (t *task) repair(ids []string, starts []model.Time) (*model.Plan, error) {
	c := t.with(starts)
	order := c.complete(ids)
	if slices.Contains(starts, unplaced) {
		starts = slices.Clone(starts)
		for i := range starts {
			if starts[i] == unplaced {
				starts[i] = cheapest(t.prices(order, starts, i, nil)).start
			}
		}
		c = t.with(starts)
	}
	plan, err := c.plan(order, 0)
	return t.finished(plan, starts), err
}

// finished adds what a plan of the fixed problem lacks.
func (t *task) finished(plan *model.Plan, starts []model.Time) *model.Plan {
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

// price is what an order costs with a window at one start.
type price struct {
	start model.Time
	cost  float64
}

// cheapest takes prices by start, so that equal costs go to the earlier.
func cheapest(prices []price) price {
	best := prices[0]
	for _, p := range prices {
		if cheaper(p.cost, best.cost) {
			best = p
		}
	}
	return best
}

// cheaper allows for the rounding of costs that were summed in different units.
func cheaper(a, b float64) bool { return a < b*(1-1e-12) }

// pricingWork bounds the steps spent on pricing one window's starts.
const pricingWork = 400_000

// prices tries an order with movable window i at the given starts, or else at every start that can be best.
func (t *task) prices(order []int, starts []model.Time, i int, tried []model.Time) []price {
	w, others := t.movable[i], slices.Clone(starts)
	others[i] = unplaced
	if tried == nil {
		c := t.with(others)
		tried = thinned(c.promisingStarts(order, &w), max(16, pricingWork/(1+len(order)+8*len(c.problem.Windows))))
	}
	// A first window of no length stops nothing, but makes the instance's unit divide every start.
	var unit model.Time
	for _, start := range tried {
		unit = gcd(unit, start)
	}
	c := t.with(others, model.Window{Start: unit}, w.FixedAt(tried[len(tried)-1]))
	prices := make([]price, len(tried))
	for k, start := range tried {
		c.problem.Windows[len(c.problem.Windows)-1].Start = start
		if w.Machine != 2 {
			c.Calendar1 = c.calendar(1)
		}
		if w.Machine != 1 {
			c.Calendar2 = c.calendar(2)
		}
		prices[k] = price{start, c.worth(c.Cost(order))}
	}
	return prices
}

// promisingStarts holds a best start for maintenance: moving it earlier harms nothing until it
// meets its range's start or the end of an operation. A break may also gain from hiding in another stop.
func (c *compiled) promisingStarts(order []int, w *model.Window) []model.Time {
	starts := []model.Time{w.Within.Start, w.LastStart()}
	state := c.Ready
	for _, j := range order {
		state = c.Step(state, &c.Jobs[j])
		for i, free := range []shop.Time{state.Free1, state.Free2} {
			if w.Machine == 0 || w.Machine == i+1 {
				starts = append(starts, c.millis(free))
			}
		}
	}
	if w.Kind == model.Break {
		for _, other := range c.problem.Windows {
			starts = append(starts, other.Start, other.End()-w.Duration)
		}
	}
	starts = slices.DeleteFunc(starts, func(start model.Time) bool { return start < w.Within.Start || start > w.LastStart() })
	slices.Sort(starts)
	return slices.Compact(starts)
}

// thinned keeps at most count starts, evenly, with the first and the last.
func thinned(starts []model.Time, count int) []model.Time {
	if len(starts) <= count {
		return starts
	}
	kept := make([]model.Time, count)
	for k := range kept {
		kept[k] = starts[k*(len(starts)-1)/(count-1)]
	}
	return kept
}
