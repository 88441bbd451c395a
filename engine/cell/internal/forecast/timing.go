package forecast

import (
	"cmp"
	"slices"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// timeAll times the four parts in turn.
func (f *Forecast) timeAll(s *plant.State, sequence []string) *Forecast {
	f.line, _ = planner.NewLine(s.Settings.Problem(model.Calendar{})) // the settings have been checked
	f.Rows = make([]Row, 0, s.OpenJobs())
	f.Calendar = s.Settings.Calendar(f.Now, slices.DeleteFunc(slices.Clone(s.Windows), func(w *plant.Window) bool { return w.NeedsPlace(f.Now) }))
	for _, stop := range f.ByUse {
		f.Calendar.Windows = append(f.Calendar.Windows, model.Window{
			ID: stop.ID, Machine: stop.Machine, Kind: stop.Kind, Start: stop.Start.Sub(f.Now), Duration: stop.End.Sub(stop.Start)})
	}
	f.timeOperations(s)
	f.timeStarted(s)
	leading, free := f.splitWaiting(s)
	if len(leading) > 0 {
		ids := plant.IDs(leading)
		f.Leading = Leading{Key: "\x00" + strings.Join(ids, "\x00"), Problem: f.problem(s, leading, f.Calendar)}
		f.Leading.Cost = f.timeWaiting(f.Leading.Problem, leading, ids).Cost
		f.Leading.End = f.Now.Add(FreeAt(f.state, 0))
	}
	f.Free.Problem = f.problem(s, free, f.withMovableWindows(s))
	plan := f.timeWaiting(f.Free.Problem, free, sequence)
	f.takePlaces(s, plan)
	f.tally(s)
	f.Free.OtherCost, f.Free.LowerBound = f.Cost-plan.Cost, plan.LowerBound
	return f
}

// OverrunStep is how much longer an operation that is past its time is expected to take.
func OverrunStep(duration model.Time) model.Time {
	return min(max(duration/20, model.Second), 5*model.Minute)
}

// timeOperations times the operations under way, and the breakdowns.
func (f *Forecast) timeOperations(s *plant.State) {
	for i := range s.Machines {
		free := s.BackAt(i+1, f.Now)
		if m := &s.Machines[i]; m.Busy() {
			f.DueEnd[i] = s.DueEnd(i+1, f.Now)
			if f.OpEnd[i] = f.DueEnd[i]; f.OpEnd[i] <= free {
				f.OpEnd[i] = free.Add(OverrunStep(m.Op.Duration))
			}
			free = f.OpEnd[i]
		}
		f.state.Free[i] = free.Sub(f.Now)
	}
	// A job that may not wait is not started while machine 2 is down, since the repair may take longer than expected.
	if f.line.Rules().IsNoWait() {
		f.state.Free[0] = max(f.state.Free[0], s.BackAt(2, f.Now).Sub(f.Now))
	}
	f.origin = f.state
}

// timeStarted times machine 2's work on the jobs that machine 1 has begun. Their sequence is frozen.
func (f *Forecast) timeStarted(s *plant.State) {
	var pending []*plant.Job
	for _, j := range s.Started {
		switch {
		case j.Stage == plant.On2:
			f.Rows = append(f.Rows, Row{j, Times{f.first(j), clock.Span{Start: j.Start2, End: f.OpEnd[1]}}})
		case j.HeldFrom != 0:
			f.Unplanned = append(f.Unplanned, Unplanned{j.ID, true, "on hold between the machines since " + s.Settings.Local(j.HeldFrom)})
		case j.Unsendable() != "":
			f.Unplanned = append(f.Unplanned, Unplanned{ID: j.ID, Reason: j.Unsendable()})
		default:
			pending = append(pending, j)
		}
	}
	slots, free2 := f.secondOperations(s, pending), max(f.Now, f.OpEnd[1])
	for _, j := range pending {
		r := Row{j, Times{First: f.first(j)}}
		switch {
		case j.P2 == 0:
			at := max(r.First.End, free2)
			r.Second = clock.Span{Start: at, End: at}
		case len(slots) > 0 && slots[0].ID == j.ID:
			r.Second, slots = f.span(slots[0].Start2, slots[0].End2), slots[1:]
		default:
			continue
		}
		free2 = r.Second.End
		f.add(r)
	}
}

// first is a started job's span on machine 1.
func (f *Forecast) first(j *plant.Job) clock.Span {
	if j.Stage == plant.On1 {
		return clock.Span{Start: j.Start1, End: f.OpEnd[0]}
	}
	return clock.Span{Start: j.Start1, End: j.End1}
}

// secondOperations times those of the pending jobs that have work on machine 2.
func (f *Forecast) secondOperations(s *plant.State, pending []*plant.Job) []model.Slot {
	problem := f.line.SecondMachine(f.Calendar, f.state)
	var sequence []string
	for _, j := range pending {
		if j.P2 == 0 {
			continue
		}
		rest := model.Job{ID: j.ID, P2: j.P2}
		if s.Behind1(j) != nil {
			rest.Release = f.OpEnd[0].Sub(f.Now)
		}
		problem.Jobs, sequence = append(problem.Jobs, rest), append(sequence, j.ID)
	}
	return f.repair(problem, sequence).Jobs
}

func (f *Forecast) add(r Row) {
	f.Rows, f.state = append(f.Rows, r), f.line.After(f.state, new(r.At(f.Now)), f.slot(r.Times))
}

// splitWaiting parts the jobs that must go next from the others. Rush jobs lead, then those
// that have waited longest. One that is not yet released would only keep machine 1 idle, so it does not lead.
func (f *Forecast) splitWaiting(s *plant.State) (leading, free []*plant.Job) {
	free = make([]*plant.Job, 0, len(s.Waiting))
	for _, j := range s.Waiting {
		switch {
		case j.HeldFrom != 0:
			f.Unplanned = append(f.Unplanned, Unplanned{j.ID, true, "on hold since " + s.Settings.Local(j.HeldFrom)})
		case j.Unsendable() != "":
			f.Unplanned = append(f.Unplanned, Unplanned{ID: j.ID, Reason: j.Unsendable()})
		case s.TooFarOff(j, f.Now):
			f.Unplanned = append(f.Unplanned, Unplanned{ID: j.ID, Reason: "its release is more than a year ahead, at " + s.Settings.Dated(j.Released())})
		case (j.Rush != 0 || j.Aged) && j.Released() <= f.Now.Add(FreeAt(f.state, 1)):
			leading = append(leading, j)
		default:
			free = append(free, j)
		}
	}
	slices.SortStableFunc(leading, func(a, b *plant.Job) int {
		const notRushed = ^uint64(0)
		return cmp.Or(cmp.Compare(cmp.Or(a.Rush, notRushed), cmp.Or(b.Rush, notRushed)), cmp.Compare(a.Released(), b.Released()))
	})
	return leading, free
}

// problem is the given jobs after the rows so far.
func (f *Forecast) problem(s *plant.State, jobs []*plant.Job, calendar model.Calendar) model.Problem {
	problem := s.Settings.Problem(calendar)
	problem.Jobs, problem.Ready = plant.JobsAt(jobs, f.Now), f.state
	return problem
}

// timeWaiting adds the rows of a problem's jobs. Those that the sequence does not name are inserted where they cost least.
func (f *Forecast) timeWaiting(problem model.Problem, jobs []*plant.Job, sequence []string) *model.Plan {
	plan := f.repair(problem, sequence)
	byID := make(map[string]*plant.Job, len(jobs))
	for _, j := range jobs {
		byID[j.ID] = j
	}
	for _, slot := range plan.Jobs {
		f.add(Row{byID[slot.ID], Times{f.span(slot.Start1, slot.End1), f.span(slot.Start2, slot.End2)}})
	}
	return plan
}

// repair is planner.Repair, but never fails. Where the planner refuses, as it does for a plan
// that would reach too far, the later half of the jobs is left unplanned with that reason.
func (f *Forecast) repair(problem model.Problem, sequence []string) *model.Plan {
	if len(f.unfit) > 0 {
		problem.Jobs = slices.DeleteFunc(slices.Clone(problem.Jobs), func(j model.Job) bool {
			reason, known := f.unfit[j.ID]
			if known {
				f.Unplanned = append(f.Unplanned, Unplanned{ID: j.ID, Reason: reason})
			}
			return known
		})
	}
	for len(problem.Jobs) > 0 || slices.ContainsFunc(problem.Windows, func(w model.Window) bool { return w.Within != nil }) {
		plan, err := planner.Repair(problem, sequence)
		if err == nil {
			for _, u := range plan.Unplanned {
				f.Unplanned = append(f.Unplanned, Unplanned{ID: u.ID, Reason: u.Reason})
			}
			return plan
		}
		if len(problem.Jobs) == 0 {
			break
		}
		keep := len(problem.Jobs) / 2
		for _, j := range problem.Jobs[keep:] {
			f.Unplanned = append(f.Unplanned, Unplanned{ID: j.ID, Reason: err.Error()})
		}
		problem.Jobs = problem.Jobs[:keep]
	}
	return &model.Plan{}
}

func (f *Forecast) tally(s *plant.State) {
	var tally model.Tally
	for _, r := range f.Rows {
		job := r.At(f.Now)
		tally.Add(&job, r.Second.End.Sub(f.Now))
	}
	f.Figures = tally.Figures(s.Settings.Objective)
}
