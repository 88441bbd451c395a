package plant

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/timetable"
)

// Wall is what the cell's clocks show at a moment, as if that were UTC.
func (s *Settings) Wall(i clock.Instant) clock.Instant {
	return clock.InstantOf(timetable.WallTime(i.Time().In(s.Zone)))
}

// AtWall is the inverse of Wall.
func (s *Settings) AtWall(wall clock.Instant) clock.Instant {
	return clock.InstantOf(timetable.InZone(wall.Time(), s.Zone))
}

// restOfDay is the time from a moment to the next midnight.
func (s *Settings) restOfDay(from clock.Instant) clock.Span {
	year, month, day := from.Time().In(s.Zone).Date()
	midnight := clock.InstantOf(time.Date(year, month, day+1, 0, 0, 0, 0, s.Zone))
	return clock.Span{Start: from, End: max(midnight, from+1)}
}

// occurrencesFrom lists the occurrences of a recurring window, skipped ones too, from a time to the end of its day.
func (s *Settings) occurrencesFrom(rule *Window, near clock.Instant) []Stop {
	return s.Occurrences(rule, s.restOfDay(near))
}

// namedOccurrence is occurrenceAt for a request. An occurrence that is past and has no window of its own is over, also if its rule has confirm.
func (p *Plant) namedOccurrence(rule *Window, start clock.Instant) *Window {
	w := p.occurrenceAt(rule, start)
	if w.End() <= p.Now {
		w.Over = w.End()
	}
	return w
}

// occurrenceAt is one occurrence of a recurring window as a window of its own, which the plant does not yet hold.
func (s *State) occurrenceAt(rule *Window, start clock.Instant) *Window {
	w := rule.single(rule.movedID(start), start)
	if w.Occurrence = s.Settings.Wall(start); rule.PlannedStart == start {
		w.Began = rule.Began
	}
	// The id may have gone to another occurrence, under another time zone.
	for other := s.Window(w.ID); other != nil && other.Rule == rule.ID && other.Occurrence != w.Occurrence; other = s.Window(w.ID) {
		w.ID = derivedID(w.ID, "+")
	}
	return w
}

// Replacement is the window that has taken the place of an occurrence and is not over, or nil.
func (s *State) Replacement(rule *Window, start clock.Instant) *Window {
	wall := s.Settings.Wall(start)
	if i := slices.IndexFunc(s.Windows, func(w *Window) bool { return w.Rule == rule.ID && w.Occurrence == wall }); i >= 0 {
		return s.Windows[i]
	}
	return nil
}

// ownWindow is Replacement, but also finds a window that is over.
func (p *Plant) ownWindow(rule *Window, start clock.Instant) *Window {
	own, wall := p.Replacement(rule, start), p.Settings.Wall(start)
	for _, w := range p.PastWindows {
		if w.Rule == rule.ID && w.Occurrence == wall && slices.Contains(rule.Skip, start) && (own == nil || own.Over != 0 && (w.Over > own.Over || w.Over == own.Over && w.ID > own.ID)) {
			own = w
		}
	}
	return own
}

// withoutOccurrence is the windows with that occurrence skipped for which w stands, if it stands for one.
func (s *State) withoutOccurrence(w *Window) []*Window {
	if rule := s.Window(w.Rule); rule != nil && rule.Recurring() && w.Occurrence != 0 {
		return s.With(s.Settings.skipping(rule, s.Settings.AtWall(w.Occurrence))).Windows
	}
	return s.Windows
}

// detach puts an occurrence in the place that it has in its recurring window. Any other window stays as it is.
func (p *Plant) detach(w *Window) *Window {
	if rule := p.Window(w.Rule); rule != nil && rule.Recurring() && p.Window(w.ID) != w {
		p.PutWindow(p.Settings.skipping(rule, p.Settings.AtWall(w.Occurrence)))
		p.PutWindow(w)
	}
	return w
}

// skipping is a copy of a recurring window without one occurrence.
func (s *Settings) skipping(rule *Window, start clock.Instant) *Window {
	skipped := *rule
	if i, found := slices.BinarySearch(rule.Skip, start); !found {
		skipped.Skip, skipped.SkipWall = slices.Insert(slices.Clone(rule.Skip), i, start), slices.Insert(slices.Clone(s.skipWall(rule)), i, s.Wall(start))
	}
	if rule.PlannedStart == start {
		skipped.PlannedStart, skipped.Began = 0, 0
	}
	return &skipped
}

// skipWall is a window's SkipWall. For one that was stored without it, the present time zone is taken.
func (s *Settings) skipWall(rule *Window) (walls []clock.Instant) {
	if len(rule.SkipWall) == len(rule.Skip) {
		return rule.SkipWall
	}
	for _, start := range rule.Skip {
		walls = append(walls, s.Wall(start))
	}
	return walls
}

func (w *Window) roomForSkip(now clock.Instant) *refusal.Error {
	if past, _ := slices.BinarySearch(w.Skip, now); len(w.Skip)-past >= model.MaxWindows || len(w.Skip) >= 10*model.MaxWindows {
		return refusal.New(refusal.CodeLimit, "occurrence", "window %q: the limit of %d skipped occurrences is reached", w.ID, model.MaxWindows)
	}
	return nil
}

// SkipWindow drops one occurrence of a recurring window, also one that has been moved, and returns it.
func (p *Plant) SkipWindow(id string, occurrence clock.Instant) (skipped Stop, duplicate bool, refused *refusal.Error) {
	rule := p.Window(id)
	if rule == nil {
		return skipped, false, p.unknownWindow(id)
	}
	start, refused := p.occurrence(rule, occurrence)
	if refused != nil {
		return skipped, false, refused
	}
	moved := p.Replacement(rule, start)
	w := cmp.Or(moved, p.namedOccurrence(rule, start))
	skipped = w.Stop()
	if skipped.ID = id; slices.Contains(rule.Skip, start) && moved == nil {
		return skipped, true, nil
	}
	if refused := rule.roomForSkip(p.Now); refused != nil {
		return skipped, false, refused
	}
	p.bookWork()
	if !w.hasEnded(p.Now) {
		p.recordService(w, p.Now, serviceSkipped, "")
	}
	if moved != nil {
		p.dropWindow(moved)
	}
	p.PutWindow(p.Settings.skipping(rule, start))
	p.MarkChanged()
	return skipped, false, nil
}

// MoveWindow fixes a window at a start, and returns its id. An occurrence of a recurring
// window becomes a window of its own, and so does the next stop of a window by use.
func (p *Plant) MoveWindow(id string, occurrence, start clock.Instant) (movedID string, duplicate bool, refused *refusal.Error) {
	named := cmp.Or(p.Window(id), p.ruleOfNextRound(id))
	if refused := p.checkMove(named, id, start); refused != nil {
		return "", false, refused
	}
	old := named
	if named.ByUse() {
		old = named.round(start)
	} else if named.Recurring() {
		from, refused := p.occurrence(named, occurrence)
		if refused = cmp.Or(refused, named.roomForSkip(p.Now)); refused != nil {
			return "", false, refused
		}
		old = cmp.Or(p.Replacement(named, from), p.occurrenceAt(named, from))
	}
	held := p.Window(old.ID) == old
	if held && old.Start == start && !old.Provisional() {
		return old.ID, true, nil
	}
	moved := new(*old)
	moved.Start, moved.Fixed = start, !named.IsRule()
	moved.restart()
	fixed := NewWindow(WindowSpec{ID: moved.ID, Start: moved.Start, Duration: moved.Duration})
	refused = cmp.Or(fixed.Check(p.Settings, p.Now), fixed.CheckAhead(p.Settings, p.Now))
	if !held {
		refused = cmp.Or(refused, p.roomForWindow())
	}
	if refused = cmp.Or(refused, p.Settings.checkCrew(moved, p.withoutOccurrence(moved), p.Now)); refused != nil {
		return "", false, refused
	}
	p.bookWork()
	if named.ByUse() {
		p.BookRound(named, start)
	}
	p.AnnounceWindow(p.PutWindow(p.detach(moved)))
	p.MarkChanged()
	return moved.ID, false, nil
}

func (p *Plant) checkMove(w *Window, id string, start clock.Instant) *refusal.Error {
	switch {
	case w == nil || w.Kind == Overtime:
		return p.unknownWindow(id)
	case start == 0:
		return refusal.OfWindow(id, "start", "is missing")
	case w.ByUse() && w.ID == id:
		return refusal.New(refusal.CodeInvalid, "id", "window %q follows the machine's use and has no start to move; to move its next stop, give the id %q", id, p.nextRoundID(w))
	case w.Movable() && !w.Overdue && w.Start != start && (start < w.Earliest || start.Add(w.Duration) > w.Latest):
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
	start, refused := s.occurrence(w, occurrence)
	if refused != nil {
		return refused
	}
	if moved := s.Replacement(w, start); moved != nil {
		s.removeWindow(moved.ID)
	}
	s.setWindow(s.Settings.skipping(w, start))
	return nil
}

// carryOver keeps the fate of each skipped or moved occurrence when the settings have changed. In another time zone, an
// occurrence is that with the same local time. Under another cron it is also that, or else the only one on the same day.
func (p *Plant) carryOver(stored, rule *Window) *Window {
	s := p.Settings
	carried := new(*rule)
	carried.Skip, carried.SkipWall = nil, nil
	for i, wall := range s.skipWall(stored) {
		start := s.AtWall(wall)
		if stored.Cron != rule.Cron {
			day := s.AtWall(clock.InstantOf(wall.Time().Truncate(24 * time.Hour)))
			stops := slices.DeleteFunc(s.occurrencesFrom(rule, day), func(stop Stop) bool { return stop.Start < day })
			if len(stops) == 1 {
				start = stops[0].Start
			} else if !slices.ContainsFunc(stops, func(stop Stop) bool { return stop.Start == start }) {
				continue
			}
		}
		carried = s.skipping(carried, start)
		for _, w := range slices.Clone(p.Windows) {
			// The first release knew a moved occurrence by its id alone.
			if own := w.Rule == rule.ID && w.Occurrence == wall; own && wall != s.Wall(start) || w.Rule == "" && w.ID == rule.movedID(stored.Skip[i]) {
				p.EditWindow(w, func(w *Window) { w.Rule, w.Occurrence = rule.ID, s.Wall(start) })
			}
		}
	}
	return carried
}

// tidyWindows moves the windows that ended by a time into the history, and forgets the skips before a horizon.
func (p *Plant) tidyWindows(endedBy, horizon clock.Instant) {
	for _, w := range slices.Clone(p.Windows) {
		switch old, _ := slices.BinarySearch(w.Skip, horizon); {
		case old > 0:
			p.EditWindow(w, func(w *Window) { w.Skip, w.SkipWall = w.Skip[old:], p.Settings.skipWall(w)[old:] })
		case w.Kind == Overtime && w.End() <= endedBy && p.shutSince(w.End()): // the plan shows from when the cell is closed
		case !w.IsRule() && !w.Provisional() && w.End() <= endedBy && (w.Ended != 0 || !w.isService()):
			p.EditWindow(w, func(w *Window) { w.Over = w.End() })
		}
	}
}
