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
	problem  model.Problem // without jobs
	calendar *model.ParsedCalendar
}

// NewLine makes the line that a problem describes. It ignores the jobs and the ready state,
// and takes a movable window as fixed at its Start.
func NewLine(p model.Problem) (*Line, error) {
	p.Jobs, p.Ready = nil, model.State{}
	calendar, err := p.Check()
	if err != nil {
		return nil, err
	}
	for i, w := range calendar.Once {
		calendar.Once[i] = w.FixedAt(w.Start)
	}
	return &Line{p, calendar}, nil
}

// Rules says what may happen to a job between its operations.
func (l *Line) Rules() shop.Rules { return l.problem.Transfer.Rules() }

// Leaves1 is when a job in the given slot frees machine 1.
func (l *Line) Leaves1(slot model.Slot) model.Time {
	return model.Time(l.Rules().Leaves1(kernelSlot(slot)))
}

// After is the state once a job has run in the given slot, whose times may be planned or measured.
func (l *Line) After(before model.State, slot model.Slot) model.State {
	unscaled := compiled{tick: 1}
	return unscaled.stateInMillis(l.Rules().After(unscaled.stateInTicks(before), kernelSlot(slot)))
}

func kernelSlot(s model.Slot) shop.Slot {
	return shop.Slot{Start1: shop.Time(s.Start1), End1: shop.Time(s.End1), Start2: shop.Time(s.Start2), End2: shop.Time(s.End2)}
}

// SecondMachine is the line with machine 2 alone, for jobs that are through machine 1 or on it.
// Give each such job no P1, and its end on machine 1 as its release. It waits for as long as it must.
func (l *Line) SecondMachine(calendar model.Calendar, state model.State) model.Problem {
	problem := model.Problem{Calendar: calendar}
	problem.Ready.Free[1] = state.Free[1]
	if !l.Rules().PausesForBreaks() {
		problem.Transfer = l.problem.Transfer
	}
	return problem
}

// Hold says what fixes the start of an operation.
type Hold struct {
	Cause  shop.Cause
	Window model.Window // for shop.Stopped: the last occurrence that is in the way
}

// Placement is the earliest slot of a job.
type Placement struct {
	model.Slot
	Holds [2]Hold     // by machine
	After model.State // the state that the job leaves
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
	t, err := taskOf(p, l.calendar)
	if err != nil {
		return Placement{}, err
	}
	plan, err := t.fitHorizon([]string{job.ID}, nil)
	if err != nil {
		return Placement{}, err
	}
	if len(plan.Unplanned) > 0 {
		return Placement{}, &NoRoomError{plan.Unplanned[0].Reason}
	}
	placement, c := Placement{Slot: plan.Jobs[0], After: l.After(p.Ready, plan.Jobs[0])}, t.compileWith(nil)
	for i, hold := range c.Holds(c.Ready, &c.Jobs[0]) {
		placement.Holds[i].Cause = hold.Cause
		if hold.Cause == shop.Stopped {
			placement.Holds[i].Window = windowUntil(t.Windows, hold.Machine, c.millis(hold.Until))
		}
	}
	return placement, nil
}

// windowUntil is the first of the windows that stops a machine in the millisecond before end.
func windowUntil(windows []model.Window, machine int, end model.Time) model.Window {
	return windows[slices.IndexFunc(windows, func(w model.Window) bool { return w.Stops(machine) && w.Start < end && end <= w.End() })]
}

// EarliestOperation places one operation of a length above zero on a machine that is free from the given time.
// It takes no account of the other machine. Its errors are those of Earliest.
func (l *Line) EarliestOperation(machine int, from, length model.Time) (model.Span, Hold, error) {
	var state model.State
	state.Free[machine-1] = from
	if machine == 1 {
		p, err := l.Earliest(state, model.Job{P1: length})
		return model.Span{Start: p.Start1, End: p.End1}, p.Holds[0], err
	}
	p, err := l.Earliest(state, model.Job{P2: length})
	return model.Span{Start: p.Start2, End: p.End2}, p.Holds[1], err
}

// WorkingTime is how much of a span counts as work on an operation that is under way on a machine.
// Such work pauses for breaks if the rules say so. Maintenance cannot stop it. The span may begin before time zero.
func (l *Line) WorkingTime(machine int, span model.Span) (model.Time, error) {
	if span.End <= span.Start {
		return 0, nil
	}
	clock, err := l.breakClock(machine, span)
	if err != nil {
		return 0, err
	}
	return model.Time(clock.Worked(shop.Time(span.End - span.Start))), nil
}

// WorkEnd is when an operation that is under way ends, if the given work is left at from.
// It is the inverse of WorkingTime.
func (l *Line) WorkEnd(machine int, from, work model.Time) (model.Time, error) {
	if work <= 0 {
		return from, nil
	}
	for reach := 2*work + 4*model.Day; reach <= model.Farthest; reach *= 2 {
		clock, err := l.breakClock(machine, model.Span{Start: from, End: from + reach})
		if err != nil {
			return 0, err
		}
		if end := model.Time(clock.First(shop.Time(work))); end <= reach {
			return from + end, nil
		}
	}
	return 0, &NoRoomError{"the breaks leave no working time"}
}

// breakClock is a machine's working time within a span, counted from the span's start, with only breaks as stops.
func (l *Line) breakClock(machine int, span model.Span) (*shop.WorkClock, error) {
	if !l.Rules().PausesForBreaks() {
		return shop.NewWorkClock(nil), nil
	}
	breaks, err := l.calendar.Breaks().Occurrences(span)
	if err != nil {
		return nil, err
	}
	var stops []shop.Stop
	for _, w := range breaks {
		if w.Stops(machine) {
			stops = append(stops, shop.Stop{Start: shop.Time(w.Start - span.Start), End: shop.Time(w.End() - span.Start), Break: true})
		}
	}
	return shop.NewWorkClock(shop.NewCalendar(stops)), nil
}
