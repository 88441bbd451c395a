package cell

import (
	"slices"

	"example.com/tandem/engine"
)

// window never changes once a world holds it: see Cell.editWindow.
// A movable one has a Start once it is placed.
type window struct {
	Window
	Digest     uint64    // of the window as it was first asked for
	Configured bool      `cbor:",omitempty"` // it comes from the settings
	Skip       []Instant `cbor:",omitempty"`
	Fixed      bool      `cbor:",omitempty"` // a movable one may move no more
	Over       Instant   `cbor:",omitempty"` // when it ended or was cancelled
	Cancelled  bool      `cbor:",omitempty"`

	// For maintenance by use, since the last one.
	Running   engine.Time `cbor:",omitempty"`
	Jobs      int         `cbor:",omitempty"`
	Round     int         `cbor:",omitempty"`
	Announced bool        `cbor:",omitempty"`
}

func (w *Window) recurring() bool { return w.Cron != "" }
func (w *Window) movable() bool   { return w.Latest != 0 }
func (w *Window) byUse() bool     { return w.EveryRunning != 0 || w.EveryJobs != 0 }
func (w *Window) end() Instant    { return w.Start.Add(w.Duration) }

func (w *window) provisional() bool { return w.movable() && !w.Fixed }

// at is the window, where it lies now, in a problem whose time zero is origin.
func (w *window) at(origin Instant) engine.Window {
	converted := engine.Window{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Duration: w.Duration, Cron: w.Cron}
	if !w.recurring() {
		converted.Start = w.Start.Sub(origin)
	}
	for _, start := range w.Skip {
		converted.Skip = append(converted.Skip, start.Sub(origin))
	}
	return converted
}

func (s *Stop) stops(machine int) bool { return s.Machine == 0 || s.Machine == machine }
func (s *Stop) span() span             { return span{s.Start, s.End} }

func (w *world) recurs() bool {
	return w.settings.Hours != "" || slices.ContainsFunc(w.windows, func(w *window) bool { return w.recurring() })
}

// tooFarOff keeps one mistyped year from making every replan write out decades of windows.
func (w *world) tooFarOff(j *job, now Instant) bool {
	return j.Release.Sub(now) > 366*engine.Day && w.recurs()
}

// calendar has the working hours and those of windows that have a place.
func (s *Settings) calendar(origin Instant, windows []*window) engine.Calendar {
	calendar := engine.Calendar{Start: origin.Time().In(s.Zone), Hours: s.Hours, Holidays: s.Holidays}
	for _, w := range windows {
		if w.recurring() || w.Start != 0 {
			calendar.Windows = append(calendar.Windows, w.at(origin))
		}
	}
	return calendar
}

// occurrences lists the stops of a calendar that meet a span.
func occurrences(calendar engine.Calendar, within span) ([]Stop, error) {
	origin := InstantOf(calendar.Start)
	found, err := calendar.Occurrences(engine.Span{Start: within.Start.Sub(origin), End: within.End.Sub(origin)})
	stops := make([]Stop, len(found))
	for i, w := range found {
		stops[i] = Stop{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Start: origin.Add(w.Start), End: origin.Add(w.End())}
	}
	return stops, err
}

// stopsIn is occurrences for a calendar that has been validated. Past
// the engine's limit on their number it lists those that come first.
func stopsIn(calendar engine.Calendar, within span) []Stop {
	for ; within.Start < within.End; within.End = within.Start + (within.End-within.Start)/2 {
		if stops, err := occurrences(calendar, within); err == nil {
			return stops
		}
	}
	return nil
}

// breaks is what an operation under way pauses for. Maintenance cannot
// stop it, and under no-wait a break is maintenance.
func (w *world) breaks(origin Instant) (calendar engine.Calendar, exist bool) {
	if w.settings.Transfer == engine.NoWait {
		return calendar, false
	}
	calendar = w.settings.calendar(origin, slices.DeleteFunc(slices.Clone(w.windows), func(w *window) bool { return w.Kind != engine.Break }))
	return calendar, len(calendar.Windows) > 0 || calendar.Hours != "" || len(calendar.Holidays) > 0
}

// worked is how long a machine's operation has been worked on.
func (w *world) worked(number int, now Instant) engine.Time {
	m := w.machine(number)
	if m.down() || now <= m.Op.Since {
		return m.Op.Done
	}
	running := spanSet{{m.Op.Since, now}}
	if calendar, exist := w.breaks(m.Op.Since); exist {
		for _, stop := range stopsIn(calendar, running[0]) {
			if stop.stops(number) {
				running.take(stop.span())
			}
		}
	}
	return m.Op.Done + running.length()
}

// dueEnd is when a machine's operation ends if it takes the time that was ordered.
func (w *world) dueEnd(number int, now Instant) Instant {
	m := w.machine(number)
	from, left := m.Op.Since, m.Op.Duration-m.Op.Done
	if m.down() {
		from = w.backAt(number, now)
	}
	if calendar, exist := w.breaks(from); exist && left > 0 {
		plan, err := engine.Repair(engine.Problem{Jobs: []engine.Job{onlyOn(number, m.Op.Job, left)}, Calendar: calendar}, nil)
		if err == nil && len(plan.Jobs) == 1 {
			return from.Add(plan.Jobs[0].End2)
		}
	}
	return from.Add(max(0, left))
}

// onlyOn is a job that needs one machine alone.
func onlyOn(machine int, id string, length engine.Time) engine.Job {
	if machine == 1 {
		return engine.Job{ID: id, P1: length}
	}
	return engine.Job{ID: id, P2: length}
}
