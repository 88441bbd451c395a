package engine

import (
	"cmp"
	"slices"
)

// task is a valid problem whose recurring windows are written out as far as a horizon.
// Past that it has too few stops, so its bounds hold, and so does a plan that ends by then.
type task struct {
	Problem            // with fixed windows only, and without the unplanned jobs
	movable   []Window // their ranges begin when their machines come free, where they can
	unplanned []Unplanned
	calendar  *parsedCalendar
	horizon   Time
	verdicts  map[string]string // of unfit, by job; empty for one that fits
}

const endless = 50 * farthest

func newTask(p Problem) (*task, error) {
	calendar, err := p.checked()
	if err != nil {
		return nil, err
	}
	t := &task{Problem: p, calendar: calendar, verdicts: map[string]string{}}
	for _, w := range calendar.movable {
		t.movable = append(t.movable, p.narrowed(w))
	}
	if !calendar.recurs() {
		return t, t.reach(endless)
	}
	first, work := max(p.Ready[0], p.Ready[1]), Time(0)
	for _, job := range p.Jobs {
		first, work = max(first, job.Release), work+max(job.P1, job.P2)
	}
	return t, t.reach(first + 2*work + 4*Day)
}

func (p *Problem) narrowed(w Window) Window {
	free := max(p.Ready[0], p.Ready[1])
	if w.Machine != 0 {
		free = p.Ready[w.Machine-1]
	}
	w.Within = &Span{max(w.Within.Start, min(free, w.lastStart())), w.Within.End}
	return w
}

func (w *Window) lastStart() Time { return w.Within.End - w.Duration }

func (t *task) reach(horizon Time) error {
	recurring, err := t.calendar.recurring(Span{0, horizon})
	t.horizon, t.Calendar = horizon, Calendar{Windows: slices.Concat(t.calendar.fixed, t.calendar.holidays, recurring)}
	return err
}

func (t *task) holds(plan *Plan) bool {
	return len(plan.Jobs) == 0 || plan.Jobs[len(plan.Jobs)-1].End2 <= t.horizon
}

// settle repairs order, moving the horizon out and setting aside the jobs that fit nowhere, until the plan holds.
func (t *task) settle(order []string, starts []Time) (*Plan, error) {
	for given := order; ; {
		plan, err := t.repair(order, starts)
		if err != nil || t.holds(plan) {
			return plan, err
		}
		order = plan.Order()
		late := slices.IndexFunc(plan.Jobs, func(s Slot) bool { return s.End2 > t.horizon })
		unfit := t.unfit(order[late:])
		if lastSkip := t.calendar.lastSkip(); len(unfit) == 0 || t.horizon < lastSkip {
			if err := t.reach(max(2*t.horizon, lastSkip)); err != nil {
				return nil, err
			}
			// A skipped occurrence may have left just the gap that they need. Those of the given order keep their places.
			order = slices.DeleteFunc(order, func(id string) bool { return unfit[id] != "" && !slices.Contains(given, id) })
			continue
		}
		t.Jobs = slices.DeleteFunc(slices.Clone(t.Jobs), func(job Job) bool {
			if reason := unfit[job.ID]; reason != "" {
				t.unplanned = append(t.unplanned, Unplanned{job.ID, reason})
			}
			return unfit[job.ID] != ""
		})
	}
}

// lastSkip is well past the gaps that skipped occurrences leave in the year ahead.
func (c *parsedCalendar) lastSkip() (end Time) {
	for _, rule := range c.crons {
		for _, start := range rule.Skip {
			if start+rule.Duration > 0 && start < longestPattern {
				end = max(end, start+rule.Duration+MaxOperation)
			}
		}
	}
	return end
}

// prepare makes a task whose horizon leaves room for a search.
func prepare(p Problem, order []string) (*task, error) {
	t, err := newTask(p)
	if err != nil || !t.calendar.recurs() {
		return t, err
	}
	// Timing the jobs in order of release is quick, and seldom ends sooner than a good plan.
	c := t.with(t.starts())
	byRelease := c.Identity()
	slices.SortStableFunc(byRelease, func(a, b int) int { return cmp.Compare(c.Jobs[a].Release, c.Jobs[b].Release) })
	plan, err := c.plan(byRelease, 0)
	if err == nil && !t.holds(plan) {
		if len(t.unfit(plan.Order())) == 0 {
			order = plan.Order()
		}
		plan, err = t.settle(order, t.starts())
	}
	if err != nil || len(plan.Jobs) == 0 {
		return t, err
	}
	if roomy := plan.Jobs[len(plan.Jobs)-1].End2 * 5 / 4; roomy > t.horizon {
		if wider := *t; wider.reach(roomy) == nil {
			return &wider, nil
		}
	}
	return t, nil
}
