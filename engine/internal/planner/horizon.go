package planner

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/model"
)

// task is a valid problem whose recurring windows are written out as far as a horizon.
// Past that it has too few stops, so its bounds hold, and so does a plan that ends by then.
type task struct {
	model.Problem                // with fixed windows only, and without the unplanned jobs
	movable       []model.Window // their ranges begin when their machines come free, where they can
	unplanned     []model.Unplanned
	calendar      *model.ParsedCalendar
	horizon       model.Time
	verdicts      map[string]string // of unfit, by job; empty for one that fits
}

const endless = 50 * model.Farthest

func newTask(p model.Problem) (*task, error) {
	calendar, err := p.Check()
	if err != nil {
		return nil, err
	}
	return taskOf(p, calendar)
}

// taskOf is newTask for a problem that has been checked.
func taskOf(p model.Problem, calendar *model.ParsedCalendar) (*task, error) {
	t := &task{Problem: p, calendar: calendar, verdicts: map[string]string{}}
	for _, w := range calendar.Once {
		if w.Within != nil {
			t.movable = append(t.movable, narrowed(&p, w))
		}
	}
	if !calendar.Recurs() {
		return t, t.reach(endless)
	}
	first, work := max(p.Ready.Free[0], p.Ready.Free[1]), model.Time(0)
	for _, job := range p.Jobs {
		first, work = max(first, job.Release), work+max(job.P1, job.P2)
	}
	return t, t.reach(first + 2*work + 4*model.Day)
}

func narrowed(p *model.Problem, w model.Window) model.Window {
	free := max(p.Ready.Free[0], p.Ready.Free[1])
	if w.Machine != 0 {
		free = p.Ready.Free[w.Machine-1]
	}
	w.Within = &model.Span{Start: max(w.Within.Start, min(free, w.LastStart())), End: w.Within.End}
	return w
}

func (t *task) reach(horizon model.Time) error {
	recurring, err := t.calendar.Recurring(model.Span{End: horizon})
	windows := slices.DeleteFunc(slices.Concat(t.calendar.Once, t.calendar.Holidays, recurring), func(w model.Window) bool { return w.Within != nil })
	t.horizon, t.Calendar = horizon, model.Calendar{Windows: windows}
	return err
}

func (t *task) holds(plan *model.Plan) bool {
	return len(plan.Jobs) == 0 || plan.Jobs[len(plan.Jobs)-1].End2 <= t.horizon
}

// settle repairs order, moving the horizon out and setting aside the jobs that fit nowhere, until the plan holds.
func (t *task) settle(order []string, starts []model.Time) (*model.Plan, error) {
	for given := order; ; {
		plan, err := t.repair(order, starts)
		if err != nil || t.holds(plan) {
			return plan, err
		}
		order = plan.Sequence()
		late := slices.IndexFunc(plan.Jobs, func(s model.Slot) bool { return s.End2 > t.horizon })
		unfit := t.unfit(order[late:])
		if lastSkip := t.calendar.LastSkip(); len(unfit) == 0 || t.horizon < lastSkip {
			if err := t.reach(max(2*t.horizon, lastSkip)); err != nil {
				return nil, err
			}
			// A skipped occurrence may have left just the gap that they need. Those of the given order keep their places.
			order = slices.DeleteFunc(order, func(id string) bool { return unfit[id] != "" && !slices.Contains(given, id) })
			continue
		}
		t.Jobs = slices.DeleteFunc(slices.Clone(t.Jobs), func(job model.Job) bool {
			if reason := unfit[job.ID]; reason != "" {
				t.unplanned = append(t.unplanned, model.Unplanned{ID: job.ID, Reason: reason})
			}
			return unfit[job.ID] != ""
		})
	}
}

// prepare makes a task whose horizon leaves room for a search.
func prepare(p model.Problem, order []string) (*task, error) {
	t, err := newTask(p)
	if err != nil || !t.calendar.Recurs() {
		return t, err
	}
	// Timing the jobs in order of release is quick, and seldom ends sooner than a good plan.
	c := t.with(t.starts())
	byRelease := c.Identity()
	slices.SortStableFunc(byRelease, func(a, b int) int { return cmp.Compare(c.Jobs[a].Release, c.Jobs[b].Release) })
	plan, err := c.plan(byRelease, 0)
	if err == nil && !t.holds(plan) {
		if len(t.unfit(plan.Sequence())) == 0 {
			order = plan.Sequence()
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
