package planner

import (
	"slices"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// Line answers questions about the timing of single jobs and operations, for the live cell.
// Times are milliseconds from the Start of the line's calendar. A Line never changes once it is made.
//
// To time a list of jobs, call Repair with Problem.Ready set to a state that Line.After has returned.
// To evaluate the objective, use model.Tally.
type Line struct {
	Activity               // of a job that has no product and no waits of its own
	problem  model.Problem // without jobs
	calendar *model.ParsedCalendar
}

// NewLine makes the line that a problem describes. It ignores the jobs and the ready state,
// and takes a movable window as fixed at its Start.
func NewLine(p model.Problem) (*Line, error) {
	p.Jobs, p.Ready = nil, model.State{}
	calendar, _, err := p.Check()
	if err != nil {
		return nil, err
	}
	for i, w := range calendar.Once {
		calendar.Once[i] = w.FixedAt(w.Start)
	}
	line := &Line{problem: p, calendar: calendar}
	line.Activity = line.OperationsOf(&model.Job{})
	return line, nil
}

// Rules says what may happen to a job between its operations.
func (l *Line) Rules() shop.Rules { return l.problem.Rules() }

// Hold says what fixes the start of an operation.
type Hold struct {
	Cause  shop.Cause
	Window model.Window // for shop.Stopped: the last occurrence that is in the way
}

// Placement is the earliest slot of a job.
type Placement struct {
	model.Slot
	Changeovers []model.PlannedChangeover // before it, by machine, each as late as it can go
	Holds       [2]Hold                   // by machine
	After       model.State               // the state that the job leaves
}

// NoRoomError says that the recurring windows leave no gap that is long enough.
type NoRoomError struct {
	Reason string // as in model.Unplanned
}

func (e *NoRoomError) Error() string { return e.Reason }

// Earliest places a valid job as early as the rules allow after state, and never before time zero.
// The error is a *NoRoomError, or a *model.InputError if the windows recur too often to be written out.
func (l *Line) Earliest(state model.State, job model.Job) (Placement, error) {
	p := l.problem
	p.Jobs, p.Ready = []model.Job{job}, state
	for i, free := range state.Free {
		p.Ready.Free[i] = max(free, 0)
	}
	plan, t, err := l.time(p, []string{job.ID})
	if err != nil {
		return Placement{}, err
	}
	if len(plan.Unplanned) > 0 {
		return Placement{}, &NoRoomError{plan.Unplanned[0].Reason}
	}
	placement := Placement{Slot: plan.Jobs[0], Changeovers: plan.Changeovers, After: l.After(p.Ready, &job, plan.Jobs[0])}
	c := t.compileWith(nil)
	walk := c.Walk()
	for i, hold := range walk.Holds(0) {
		placement.Holds[i].Cause = hold.Cause
		if hold.Cause == shop.Stopped {
			placement.Holds[i].Window = windowUntil(t.Windows, hold.Machine, c.millis(hold.Until))
		}
	}
	// The job before this one held machine 1 until the job that is a full buffer ahead of it started on machine 2.
	if size := p.BufferSize; size != nil && *size > 0 && placement.Start1 > 0 && placement.Holds[0].Cause == shop.MachineFree {
		if gate := state.Starts2.Back(*size + 1); gate != nil && gate.At == placement.Start1 {
			placement.Holds[0].Cause = shop.BufferFull
		}
	}
	return placement, nil
}

// time gives the jobs of a problem on this line their times, in the given sequence.
func (l *Line) time(p model.Problem, sequence []string) (*model.Plan, *task, error) {
	t, err := taskOf(p, l.calendar)
	if err != nil {
		return nil, nil, err
	}
	plan, err := t.fitHorizon(sequence, nil)
	return plan, t, err
}

// windowUntil is the first of the windows that stops a machine in the millisecond before end.
func windowUntil(windows []model.Window, machine int, end model.Time) model.Window {
	return windows[slices.IndexFunc(windows, func(w model.Window) bool { return w.Stops(machine) && w.Start < end && end <= w.End() })]
}
