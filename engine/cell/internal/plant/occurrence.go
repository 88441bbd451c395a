package plant

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// occurrence finds the start of the occurrence that is under way at a time, or else of the next one on that day.
// Skipped occurrences count too.
func (s *Settings) occurrence(rule *Window, near clock.Instant) (clock.Instant, *refusal.Error) {
	if !rule.Recurring() {
		return 0, refusal.OfWindow(rule.ID, "occurrence", "the window does not recur")
	}
	if near == 0 {
		return 0, refusal.OfWindow(rule.ID, "occurrence", "is missing; give its day or its start")
	}
	year, month, day := near.Time().In(s.Zone).Date()
	midnight := clock.InstantOf(time.Date(year, month, day+1, 0, 0, 0, 0, s.Zone))
	whole := &Window{WindowSpec: rule.WindowSpec}
	calendar := model.Calendar{Start: near.Time().In(s.Zone), Windows: []model.Window{whole.At(near)}}
	if stops := StopsIn(calendar, clock.Span{Start: near, End: max(midnight, near+1)}); len(stops) > 0 {
		return stops[0].Start, nil
	}
	return 0, refusal.OfWindow(rule.ID, "occurrence", "there is none from "+s.Dated(near)+" to the end of that day")
}

// SkipWindow drops one occurrence of a recurring window, also one that has been moved.
func (p *Plant) SkipWindow(id string, occurrence clock.Instant) (duplicate bool, refused *refusal.Error) {
	rule := p.Window(id)
	if rule == nil {
		return false, refusal.Unknown("window", id)
	}
	start, refused := p.Settings.occurrence(rule, occurrence)
	if refused != nil {
		return false, refused
	}
	moved := p.Window(rule.movedID(start))
	if slices.Contains(rule.Skip, start) && moved == nil {
		return true, nil
	}
	if len(rule.Skip) >= model.MaxWindows {
		return false, refusal.New(refusal.CodeLimit, "occurrence", "window %q: the limit of %d skipped occurrences is reached", id, model.MaxWindows)
	}
	p.bookWork()
	if moved != nil {
		p.dropWindow(moved)
	}
	p.PutWindow(rule.skipping(start))
	p.MarkChanged()
	return false, nil
}

// MoveWindow fixes a window at a start, and returns its id. An occurrence of a recurring window becomes a window of its own.
func (p *Plant) MoveWindow(id string, occurrence, start clock.Instant) (movedID string, duplicate bool, refused *refusal.Error) {
	old := p.Window(id)
	if refused := p.checkMove(old, id, start); refused != nil {
		return "", false, refused
	}
	moved, rule := new(*old), (*Window)(nil)
	moved.Start, moved.Fixed = start, true
	if old.Recurring() {
		from, refused := p.Settings.occurrence(old, occurrence)
		if refused != nil {
			return "", false, refused
		}
		moved = NewWindow(WindowSpec{ID: old.movedID(from), Machine: old.Machine, Kind: old.Kind, Start: start, Duration: old.Duration})
		rule, old = old.skipping(from), p.Window(moved.ID)
	}
	if old != nil && old.Start == start && !old.Provisional() {
		return moved.ID, true, nil
	}
	fixed := NewWindow(WindowSpec{ID: moved.ID, Start: moved.Start, Duration: moved.Duration})
	refused = cmp.Or(fixed.Check(p.Settings, p.Now), fixed.CheckAhead(p.Settings, p.Now))
	if old == nil {
		refused = cmp.Or(refused, p.roomForWindow())
	}
	if refused != nil {
		return "", false, refused
	}
	p.bookWork()
	if rule != nil {
		p.PutWindow(rule)
	}
	p.AnnounceWindow(p.PutWindow(moved))
	p.MarkChanged()
	return moved.ID, false, nil
}

func (p *Plant) checkMove(w *Window, id string, start clock.Instant) *refusal.Error {
	switch {
	case w == nil:
		return refusal.Unknown("window", id)
	case start == 0:
		return refusal.OfWindow(id, "start", "is missing")
	case w.ByUse():
		return refusal.New(refusal.CodeInvalid, "id", "window %q follows the machine's use and has no start to move", id)
	case w.Movable() && (start < w.Earliest || start.Add(w.Duration) > w.Latest):
		return refusal.OfWindow(id, "start", fmt.Sprintf("it must lie wholly between %s and %s", p.Settings.Dated(w.Earliest), p.Settings.Dated(w.Latest)))
	}
	return nil
}

// LeaveOut takes a window, or one occurrence of it, off the calendar of a cloned State.
func (s *State) LeaveOut(w *Window, occurrence clock.Instant) *refusal.Error {
	if occurrence == 0 {
		s.removeWindow(w.ID)
		return nil
	}
	start, refused := s.Settings.occurrence(w, occurrence)
	if refused == nil {
		s.setWindow(w.skipping(start))
		s.removeWindow(w.movedID(start))
	}
	return refused
}
