package plant

import (
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// Stop is one occurrence of a window.
type Stop struct {
	ID      string // empty for the time in which a machine waits for a stop by use
	Machine int    // zero: both
	Kind    model.WindowKind
	clock.Span
	Provisional bool // the cell may still move it
}

// Stops reports whether the stop applies to a machine.
func (s *Stop) Stops(machine int) bool { return s.Machine == 0 || s.Machine == machine }

// Name is the stop as a message calls it.
func (s *Stop) Name() string {
	switch s.ID {
	case "":
		return "maintenance that is due"
	case "closed":
		return "off hours"
	case "holiday":
		return "the holiday"
	}
	return fmt.Sprintf("%s %q", s.Kind, s.ID)
}

// PausesFor reports whether work on a job may pause for a stop of a kind. Otherwise it may not overlap the stop.
func (s *Settings) PausesFor(j *Job, kind model.WindowKind) bool {
	_, limited := s.MaxWaitOf(j)
	return kind == model.Break && !limited
}

// OperationPausesFor is PausesFor for a machine's operation. A changeover pauses for every break.
func (s *State) OperationPausesFor(number int, kind model.WindowKind) bool {
	if j := s.On(number); j != nil {
		return s.Settings.PausesFor(j, kind)
	}
	return kind == model.Break
}

// Calendar has the working hours, and those of the windows that recur or have a start.
func (s *Settings) Calendar(origin clock.Instant, windows []*Window) model.Calendar {
	calendar := model.Calendar{Start: origin.Time().In(s.Zone), Hours: s.Hours, Holidays: s.Holidays, HolidayShifts: s.HolidayShifts}
	for _, w := range windows {
		if w.Kind == Overtime {
			calendar.Overtime = append(calendar.Overtime, w.Stop().From(origin))
		} else if w.Recurring() || w.Start != 0 {
			calendar.Windows = append(calendar.Windows, w.At(origin))
		}
	}
	return calendar
}

// StopsIn lists the stops of a valid calendar that meet a span. Past the engine's limit on their number, it lists those that come first.
func StopsIn(calendar model.Calendar, within clock.Span) []Stop {
	origin := clock.InstantOf(calendar.Start)
	for ; within.Start < within.End; within.End = within.Start + (within.End-within.Start)/2 {
		found, err := calendar.Occurrences(within.From(origin))
		if err != nil {
			continue
		}
		stops := make([]Stop, len(found))
		for i, w := range found {
			stops[i] = Stop{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Span: clock.Span{Start: origin.Add(w.Start), End: origin.Add(w.End())}}
		}
		return stops
	}
	return nil
}

// MaintenanceIn is the first stop in a span that a machine's operation may not overlap.
func (s *State) MaintenanceIn(machine int, within clock.Span) (Stop, bool) {
	for _, stop := range StopsIn(s.Settings.Calendar(within.Start, s.Windows), within) {
		if stop.Stops(machine) && !s.OperationPausesFor(machine, stop.Kind) {
			return stop, true
		}
	}
	return Stop{}, false
}

// Line is the kernel's view of the cell with its present windows, with time zero at origin.
func (s *State) Line(origin clock.Instant) (*planner.Line, error) {
	return planner.NewLine(s.Settings.Problem(s.Settings.Calendar(origin, s.Windows)))
}

// Activity is how a line times a machine's operation.
func (s *State) Activity(line *planner.Line, number int) planner.Activity {
	if j := s.On(number); j != nil {
		return line.OperationsOf(new(j.At(0)))
	}
	return line.Changeovers()
}

// breaks is the line with only the stops that an operation under way can pause for. It is nil if there are none.
func (s *State) breaks(origin clock.Instant) *planner.Line {
	calendar := s.Settings.Calendar(origin, slices.DeleteFunc(slices.Clone(s.Windows), func(w *Window) bool { return w.Kind == model.Maintenance }))
	if len(calendar.Windows) == 0 && calendar.Hours == "" && len(calendar.Holidays) == 0 {
		return nil
	}
	line, _ := planner.NewLine(s.Settings.Problem(calendar)) // without a line, the callers count no pauses
	return line
}

// Worked is how long a machine has worked on its operation.
func (s *State) Worked(number int, now clock.Instant) model.Time {
	m := s.Machine(number)
	if m.Down() || now <= m.Op.Since {
		return m.Op.Done
	}
	elapsed := now.Sub(m.Op.Since)
	if line := s.breaks(m.Op.Since); line != nil {
		if worked, err := s.Activity(line, number).WorkingTime(number, model.Span{End: elapsed}); err == nil {
			return m.Op.Done + worked
		}
	}
	return m.Op.Done + elapsed
}

// DueEnd is when a machine's operation ends if it takes its forecast length. That may be past.
func (s *State) DueEnd(number int, now clock.Instant) clock.Instant {
	m := s.Machine(number)
	from, left := m.Op.Since, max(0, m.Op.Length()-m.Op.Done)
	if s.AwaitsStart(number) {
		from, left = s.BackAt(number, now), m.Op.Length()
	} else if m.Down() {
		from = s.BackAt(number, now)
	}
	if line := s.breaks(from); line != nil {
		if end, err := s.Activity(line, number).WorkEnd(number, 0, left); err == nil {
			return from.Add(end)
		}
	}
	return from.Add(left)
}

// bookWork records the work done so far, before a change to the breaks or the clock could alter the count.
func (p *Plant) bookWork() {
	for i := range p.Machines {
		if m := &p.Machines[i]; m.Busy() {
			m.Op.Done, m.Op.Since = p.Worked(i+1, p.Now), p.Now
		}
	}
}

func (s *State) recurs() bool {
	return s.Settings.Hours != "" || slices.ContainsFunc(s.Windows, func(w *Window) bool { return w.Recurring() })
}

// TooFarOff reports whether a job is left out of the plan for now, because its release is over a year ahead.
// One mistyped year would otherwise make every replan write out decades of windows.
func (s *State) TooFarOff(j *Job, now clock.Instant) bool {
	return j.Release.Sub(now) > 366*model.Day && s.recurs()
}

// FirstStops lists the next few stops of a calendar. It looks far enough ahead to find the next leap day.
func FirstStops(calendar model.Calendar, count int) (stops []Stop) {
	now := clock.InstantOf(calendar.Start)
	for reach := model.Day; len(stops) < count && reach <= 8*512*model.Day; reach *= 8 {
		stops = StopsIn(calendar, clock.Span{Start: now, End: now.Add(reach)})
	}
	return stops[:min(count, len(stops))]
}

// Upcoming lists the next few occurrences of one window.
func (s *Settings) Upcoming(w *Window, now clock.Instant, count int) []Stop {
	return FirstStops(s.calendarOf(w, now), count)
}

// Occurrences lists the occurrences of a recurring window that meet a span, the skipped ones too.
func (s *Settings) Occurrences(rule *Window, within clock.Span) []Stop {
	return StopsIn(s.calendarOf(&Window{WindowSpec: rule.WindowSpec}, within.Start), within)
}

// calendarOf has one window and nothing else.
func (s *Settings) calendarOf(w *Window, origin clock.Instant) model.Calendar {
	calendar := s.Calendar(origin, []*Window{w})
	calendar.Hours, calendar.Holidays = "", nil
	return calendar
}
