package forecast

import (
	"slices"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// timeAll times the four parts in turn.
func (f *Forecast) timeAll(s *plant.State, sequence []string) *Forecast {
	f.places, f.Pins = s.FreePlaces(), s.Pins()
	f.line, _ = planner.NewLine(f.problem(s, nil, model.Calendar{})) // the settings have been checked
	f.Rows = make([]Row, 0, s.OpenJobs())
	f.Calendar = s.Settings.Calendar(f.Now, slices.DeleteFunc(slices.Clone(s.Windows), func(w *plant.Window) bool { return w.NeedsPlace(f.Now) }))
	for _, stop := range f.ByUse {
		f.Calendar.Windows = append(f.Calendar.Windows, f.windowByUse(s, stop))
	}
	f.timeOperations(s)
	f.timeStarted(s)
	leading, free := f.splitWaiting(s)
	if len(leading) > 0 {
		if f.leadMayChange(s, leading, free) {
			f.Free.allWaiting = f.newAllWaiting(s, slices.Concat(leading, free))
		}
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
	if s.Settings.Overtaking {
		f.overtake(s)
	}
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
			if s.AwaitsStart(i + 1) {
				span := f.unstartedSpan(s, i+1)
				f.OpStart[i], f.DueEnd[i] = span.Start, span.End
			} else {
				f.DueEnd[i] = s.DueEnd(i+1, f.Now)
			}
			if f.OpEnd[i] = f.DueEnd[i]; f.OpEnd[i] <= free {
				f.OpEnd[i] = free.Add(OverrunStep(m.Op.Duration))
			}
			free = f.OpEnd[i]
		}
		f.state.Free[i] = free.Sub(f.Now)
		f.state.Mounted[i], f.state.SetUpFor[i] = s.SetUp(i + 1)
		if s.Machines[i].Op.IsChangeover() {
			f.Changeovers = append(f.Changeovers, f.UnderWay(s, i+1))
		}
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
			f.Rows = append(f.Rows, Row{j, f.Past(j, Times{First: f.first(j), Second: clock.Span{Start: max(j.Start2, f.OpStart[1]), End: f.OpEnd[1]}})})
		case j.HeldFrom != 0:
			f.Unplanned = append(f.Unplanned, Unplanned{j.ID, true, "on hold between the machines since " + s.Settings.Local(j.HeldFrom)})
		case j.Unsendable() != "":
			f.Unplanned = append(f.Unplanned, Unplanned{ID: j.ID, Reason: j.Unsendable()})
		default:
			pending = append(pending, j)
		}
	}
	if len(pending) == 0 {
		return
	}
	plan := f.secondOperations(s, pending)
	for _, slot := range plan.Jobs {
		for pending[0].ID != slot.ID {
			pending = pending[1:]
		}
		r := Row{pending[0], f.times(slot)}
		r.First = f.first(r.Job)
		f.add(r)
	}
	f.addChangeovers(plan)
}

// Past adds to the times of a job that machine 2 has begun, or that has ended, when it left machine 1.
// With a limited buffer that is not recorded, and is taken to be its end there.
func (f *Forecast) Past(j *plant.Job, times Times) Times {
	job := j.At(f.Now)
	times.Leaves1 = f.Now.Add(f.line.Leaves1(model.State{}, &job, f.slot(times)))
	return times
}

// first is a started job's span on machine 1.
func (f *Forecast) first(j *plant.Job) clock.Span {
	if j.Stage == plant.On1 {
		return clock.Span{Start: max(j.Start1, f.OpStart[0]), End: f.OpEnd[0]}
	}
	return clock.Span{Start: j.Start1, End: j.End1}
}

// secondOperations times machine 2 for started jobs. Like repair, it never fails.
func (f *Forecast) secondOperations(s *plant.State, jobs []*plant.Job) *model.Plan {
	var started []planner.Started
	for _, j := range jobs {
		if reason, known := f.unfit[j.ID]; known {
			f.Unplanned = append(f.Unplanned, Unplanned{ID: j.ID, Reason: reason})
			continue
		}
		first := f.first(j).From(f.Now)
		if s.Behind1(j) != nil && j.Stage == plant.Between {
			first.End = max(first.End, f.OpEnd[0].Sub(f.Now)-j.MinWait())
		}
		started = append(started, planner.Started{Job: j.At(f.Now), Start1: first.Start, End1: first.End})
	}
	line, err := f.Line(s)
	for len(started) > 0 {
		keep := 0
		if line != nil {
			var plan *model.Plan
			if plan, _, err = line.SecondOperations(f.state, started); err == nil {
				f.addUnplanned(plan)
				return plan
			}
			keep = len(started) / 2
		}
		for _, dropped := range started[keep:] {
			f.Unplanned = append(f.Unplanned, Unplanned{ID: dropped.Job.ID, Reason: err.Error()})
		}
		started = started[:keep]
	}
	return &model.Plan{}
}

func (f *Forecast) add(r Row) { f.Rows, f.state = append(f.Rows, r), f.after(f.state, r) }

func (f *Forecast) addUnplanned(plan *model.Plan) {
	for _, u := range plan.Unplanned {
		f.Unplanned = append(f.Unplanned, Unplanned{ID: u.ID, Reason: u.Reason})
	}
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
		case isUrgent(j) && f.releasedToLead(j):
			leading = append(leading, j)
		default:
			free = append(free, j)
		}
	}
	slices.SortStableFunc(leading, byUrgency)
	if len(f.Pins) > 0 && len(leading) > 0 {
		return f.leadWithPins(leading, free)
	}
	return leading, free
}

func (f *Forecast) releasedToLead(j *plant.Job) bool {
	return j.Released() <= max(f.leadUntil, f.Now.Add(FreeAt(f.state, 1)))
}

// problem is the given jobs after the rows so far.
func (f *Forecast) problem(s *plant.State, jobs []*plant.Job, calendar model.Calendar) model.Problem {
	problem := s.Settings.Problem(calendar)
	problem.Jobs, problem.Ready, problem.BufferSize = plant.JobsAt(jobs, f.Now), f.state, f.places
	return problem
}

// timeWaiting adds the rows of a problem's jobs. Those that the sequence does not name are inserted where they cost least.
func (f *Forecast) timeWaiting(problem model.Problem, jobs []*plant.Job, sequence []string) *model.Plan {
	plan := f.repairWithPins(problem, sequence)
	byID := make(map[string]*plant.Job, len(jobs))
	for _, j := range jobs {
		byID[j.ID] = j
	}
	for _, slot := range plan.Jobs {
		f.add(Row{byID[slot.ID], f.times(slot)})
	}
	f.addChangeovers(plan)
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
			f.addUnplanned(plan)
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
	for _, r := range f.OnSecond() {
		job := r.At(f.Now)
		tally.Add(&job, r.Second.End.Sub(f.Now))
	}
	f.Figures = tally.Figures(s.Settings.Objective)
}
