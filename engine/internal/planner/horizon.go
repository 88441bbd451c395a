package planner

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/model"
)

// task is a valid problem whose recurring windows are written out as far as a horizon. After the horizon it lacks
// stops. That is a relaxation, so its lower bounds are valid. A plan is valid if it ends by the horizon.
type task struct {
	model.Problem                // with fixed windows only, and without the unplanned jobs
	movable       []model.Window // with their ranges narrowed
	free          []model.Spans  // the starts that each of them may have, leaving the others aside
	unplanned     []model.Unplanned
	calendar      *model.ParsedCalendar
	horizon       model.Time
	index         map[string]int    // of Jobs by id; nil if it is not at hand
	unfitReasons  map[string]string // by job id, the results of unfit so far; empty for a job that fits
	// provisional says that a search is still to come, which may avoid a changeover that fits nowhere.
	provisional bool
	// kept are the jobs whose sequence the caller has given, and which may not be moved into a gap.
	kept []string
}

// endless is the horizon of a task whose windows do not recur.
const endless = 50 * model.Farthest

func newTask(p model.Problem) (*task, error) {
	calendar, index, refusal := p.Check()
	if refusal != nil {
		return nil, refusal
	}
	t, err := taskOf(p, calendar)
	t.index = index
	return t, err
}

// taskOf is newTask for a problem that has been checked.
func taskOf(p model.Problem, calendar *model.ParsedCalendar) (*task, error) {
	t := &task{Problem: p, calendar: calendar}
	t.setMovable(calendar.Once)
	if !calendar.Recurs() {
		return t, t.expandTo(endless)
	}
	first, work := max(p.Ready.Free[0], p.Ready.Free[1]), model.Time(0)
	for j := range p.Jobs {
		times := p.Times(&p.Jobs[j])
		first, work = max(first, p.Jobs[j].Release), work+max(times[0], times[1])
	}
	return t, t.expandTo(first + 2*work + 4*model.Day)
}

// narrowed moves the start of a movable window's range up to when its machines come free, as far as the range
// allows.
func narrowed(p *model.Problem, w model.Window) model.Window {
	free := max(p.Ready.Free[0], p.Ready.Free[1])
	if w.Machine != 0 {
		free = p.Ready.Free[w.Machine-1]
	}
	w.Within = &model.Span{Start: max(w.Within.Start, min(free, w.LastStart())), End: w.Within.End}
	return w
}

// expandTo writes out the recurring windows up to a new horizon.
func (t *task) expandTo(horizon model.Time) error {
	recurring, err := t.calendar.Recurring(model.Span{End: horizon + longestMargin(&t.Problem)})
	windows := slices.Clip(t.calendar.Once)
	if len(t.movable)+len(t.calendar.Holidays)+len(recurring) > 0 {
		windows = slices.DeleteFunc(slices.Concat(windows, t.calendar.Holidays, recurring), func(w model.Window) bool { return w.Within != nil })
	}
	t.horizon, t.Calendar = horizon, model.Calendar{Windows: windows}
	return err
}

// longestMargin is how far past a plan's end its windows must be written out. Otherwise an operation whose margin
// fits in no gap would seem to fit after the last of them.
func longestMargin(p *model.Problem) (longest model.Time) {
	if p.Margin == 0 {
		return 0
	}
	for j := range p.Jobs {
		times := p.Times(&p.Jobs[j])
		longest = max(longest, times[0], times[1])
	}
	return p.MarginOf(longest)
}

func (t *task) withinHorizon(plan *model.Plan) bool {
	return len(plan.Jobs) == 0 || plan.Jobs[len(plan.Jobs)-1].End2 <= t.horizon
}

// fitHorizon repairs a sequence until its plan ends within the horizon. Each time that it does not, the horizon is
// doubled, or the jobs that fit nowhere are set aside.
func (t *task) fitHorizon(sequence []string, starts []model.Time) (*model.Plan, error) {
	for given := sequence; ; {
		plan, err := t.repair(sequence, starts)
		if err != nil || t.withinHorizon(plan) {
			return plan, err
		}
		sequence = plan.Sequence()
		late := slices.IndexFunc(plan.Jobs, func(s model.Slot) bool { return s.End2 > t.horizon })
		unfit := t.unfit(sequence[late:])
		if len(unfit) == 0 {
			if unfit = t.unfitChangeovers(plan); len(unfit) > 0 && t.provisional {
				return plan, nil
			}
		}
		lastGap := t.calendar.LastGap()
		if len(unfit) == 0 || t.horizon < lastGap {
			if err := t.expandTo(max(2*t.horizon, lastGap)); err != nil {
				return nil, err
			}
			// The unfit jobs may fit in a gap that comes once, so they are inserted anew. Jobs of the given
			// sequence keep their places for now.
			sequence = slices.DeleteFunc(sequence, func(id string) bool { return unfit[id] != "" && !slices.Contains(given, id) })
			continue
		}
		if lastGap > 0 {
			sequence = t.useGaps(sequence, starts, unfit)
		}
		t.index = nil
		t.Jobs = slices.DeleteFunc(slices.Clone(t.Jobs), func(job model.Job) bool {
			if reason := unfit[job.ID]; reason != "" {
				t.unplanned = append(t.unplanned, model.Unplanned{ID: job.ID, Reason: reason})
			}
			return unfit[job.ID] != ""
		})
	}
}

// prepare makes a task whose horizon is far enough for the plans that a search is likely to find.
func prepare(p model.Problem, sequence []string) (*task, error) {
	t, err := newTask(p)
	if err != nil || !t.calendar.Recurs() {
		return t, err
	}
	// Timing the jobs in order of release is quick, and seldom ends sooner than a good plan.
	c := t.compileWith(t.starts())
	byRelease := c.Identity()
	slices.SortStableFunc(byRelease, func(a, b int) int { return cmp.Compare(c.Jobs[a].Release, c.Jobs[b].Release) })
	plan, err := c.plan(byRelease, 0)
	if err == nil && !t.withinHorizon(plan) {
		if len(t.unfit(plan.Sequence())) == 0 {
			sequence = plan.Sequence()
		}
		t.provisional = true
		plan, err = t.fitHorizon(sequence, t.starts())
		t.provisional = false
	}
	if err != nil || len(plan.Jobs) == 0 {
		return t, err
	}
	if withMargin := plan.Jobs[len(plan.Jobs)-1].End2 * 5 / 4; withMargin > t.horizon {
		if wider := *t; wider.expandTo(withMargin) == nil {
			return &wider, nil
		}
	}
	return t, nil
}
