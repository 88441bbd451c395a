package planner

import (
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// Activity times one kind of work on one machine: the operations of a job, or changeovers.
type Activity struct {
	calendar *model.ParsedCalendar
	pauses   bool // for breaks; if not, they count as maintenance
	margin   float64
}

// OperationsOf is the activity of a valid job's operations. They pause for breaks unless the job has a max_wait
// or the transfer is no-wait, and they keep the margin.
func (l *Line) OperationsOf(job *model.Job) Activity {
	return Activity{l.calendar, l.problem.Resolve(job).MaxWait == nil, l.problem.Margin}
}

// Changeovers is the activity of changeovers. They always pause for breaks, and keep no margin.
func (l *Line) Changeovers() Activity { return Activity{calendar: l.calendar, pauses: true} }

// EarliestOperation places one operation of a length above zero on a machine that is free from the given time.
// It takes no account of the other machine or of changeovers. Its errors are those of Line.Earliest.
func (a Activity) EarliestOperation(machine int, from, length model.Time) (model.Span, Hold, error) {
	l := &Line{problem: model.Problem{Margin: a.margin}, calendar: a.calendar}
	job := model.Job{P1: length}
	if machine == 2 {
		job = model.Job{P2: length}
	}
	if !a.pauses {
		l.problem.Transfer = model.NoWait
	}
	var state model.State
	state.Free[machine-1] = from
	p, err := l.Earliest(state, job)
	if machine == 1 {
		return model.Span{Start: p.Start1, End: p.End1}, p.Holds[0], err
	}
	return model.Span{Start: p.Start2, End: p.End2}, p.Holds[1], err
}

// WorkingTime is how much of a span counts as work on an operation that is under way on a machine.
// Such work pauses for breaks if the activity does. Maintenance cannot stop it. The span may begin before time zero.
func (a Activity) WorkingTime(machine int, span model.Span) (model.Time, error) {
	if span.End <= span.Start {
		return 0, nil
	}
	clock, err := a.breakClock(machine, span)
	if err != nil {
		return 0, err
	}
	return model.Time(clock.Worked(shop.Time(span.End - span.Start))), nil
}

// WorkEnd is when an operation that is under way ends, if the given work is left at from.
// It is the inverse of WorkingTime.
func (a Activity) WorkEnd(machine int, from, work model.Time) (model.Time, error) {
	if work <= 0 {
		return from, nil
	}
	// Most work meets no break, so the first try writes out only the breaks within its own length.
	for reach := work; reach <= model.Farthest; reach = max(2*reach, 2*work+4*model.Day) {
		clock, err := a.breakClock(machine, model.Span{Start: from, End: from + reach})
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
func (a Activity) breakClock(machine int, span model.Span) (*shop.WorkClock, error) {
	if !a.pauses {
		return shop.NewWorkClock(nil), nil
	}
	breaks, err := a.calendar.Breaks().Occurrences(span)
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
