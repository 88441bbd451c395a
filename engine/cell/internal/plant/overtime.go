package plant

import (
	"cmp"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// Overtime is the kind of a fixed window in which the cell works though it is outside its hours or on a holiday.
// It is kept among the windows, since it is added, stored, repeated and forgotten as they are.
const Overtime model.WindowKind = "overtime"

// NewOvertime checks a span of overtime, and makes its window.
func (s *State) NewOvertime(id string, span clock.Span) (*Window, *refusal.Error) {
	switch {
	case span.Start == 0:
		return nil, refusal.New(refusal.CodeInvalid, "start", "start: is missing")
	case span.End <= span.Start:
		return nil, refusal.New(refusal.CodeInvalid, "end", "end: overtime must end after it starts")
	case span.End.Sub(span.Start) > model.MaxOperation:
		return nil, refusal.New(refusal.CodeInvalid, "end", "end: overtime may last 30 days at most; for longer, change the setting hours")
	case len(id) > model.MaxIDBytes:
		return nil, refusal.New(refusal.CodeInvalid, "id", "id: is longer than the limit of %d bytes", model.MaxIDBytes)
	case s.Settings.ShutTime(nil, span) == 0:
		return nil, refusal.New(refusal.CodeInvalid, "start", "start: the cell works from %s to %s anyway", s.Settings.Local(span.Start), s.Settings.Local(span.End))
	}
	return NewWindow(WindowSpec{ID: id, Kind: Overtime, Start: span.Start, Duration: span.End.Sub(span.Start)}), nil
}

// ShutTime is how much of a span lies outside the working hours or on a holiday, and in no overtime among the windows.
func (s *Settings) ShutTime(windows []*Window, span clock.Span) (shut model.Time) {
	calendar := s.Calendar(span.Start, windows)
	calendar.Windows = nil
	left := clock.SpanSet{span}
	for _, stop := range StopsIn(calendar, span) {
		shut += left.Take(stop.Span)
	}
	return shut
}

// shutSince reports whether the cell has had no working time from a past moment up to now, and has none now.
func (p *Plant) shutSince(from clock.Instant) bool {
	span := clock.Span{Start: from, End: p.Now + 1}
	return p.Settings.ShutTime(p.Windows, span) == span.End.Sub(span.Start)
}

// AddOvertime adds a window that NewOvertime has made, unless it is a duplicate of a known one.
func (p *Plant) AddOvertime(asked *Window) (duplicate bool, refused *refusal.Error) {
	return p.addChecked(asked)
}

// CancelOvertime withdraws overtime. The part of it that is past stays as it was worked.
func (p *Plant) CancelOvertime(id string) (duplicate bool, refused *refusal.Error) {
	if w := cmp.Or(p.Window(id), p.PastWindows[id]); w == nil || w.Kind != Overtime {
		return false, refusal.Unknown("overtime", id)
	}
	return p.CancelWindow(id)
}

// With is a copy of the state that has one more window.
func (s *State) With(w *Window) *State {
	with := s.Clone()
	with.setWindow(w)
	return &with
}
