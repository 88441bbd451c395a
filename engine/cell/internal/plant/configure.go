package plant

import (
	"cmp"
	"maps"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

func (s *Settings) configuredWindows() []*Window {
	windows := make([]*Window, len(s.Windows))
	for i, asked := range s.Windows {
		windows[i] = NewWindow(asked)
		windows[i].Configured = true
	}
	return windows
}

// Check refuses the first setting that is wrong.
func (s *Settings) Check(now clock.Instant) *refusal.Error {
	now = max(now, clock.EarliestReal)
	seen, windows := map[string]bool{}, s.configuredWindows()
	for _, w := range windows {
		if refused := w.Check(s, now); refused != nil {
			return refused
		}
		if seen[w.ID] {
			return refusal.OfWindow(w.ID, "id", "is used twice")
		}
		seen[w.ID] = true
	}
	for _, by := range s.ChangeoverBy {
		if by != ByOperator && by != ByOrder && by != ByTimer {
			return refusal.New(refusal.CodeInvalid, "changeover_by", "changeover_by: %q is not operator, order or timer", by)
		}
	}
	if s.Overtaking && !s.Rules().HasBuffer() {
		return refusal.New(refusal.CodeInvalid, "overtaking", "overtaking: needs a buffer with at least one place, from which machine 2 can choose")
	}
	problem := s.Problem(s.Calendar(now, windows))
	if err := problem.Validate(); err != nil {
		return refusal.Invalid(err)
	}
	// Dates fall on the same weekdays again after 28 years. With a shorter look, settings could pass today and be refused at a later start.
	const calendarCycle = 28 * 366 * model.Day
	if parsed, err := problem.Parse(); err == nil {
		if first, second, clash := parsed.CrewClash(model.Span{End: calendarCycle}, ""); clash {
			return s.crewNeeded(second.ID, first, now)
		}
	}
	return nil
}

// UpcomingStops lists the first few occurrences of each window, of the off hours and of the holidays, by start.
func (s *Settings) UpcomingStops(now clock.Instant, each int) (stops []Stop) {
	for _, w := range s.configuredWindows() {
		stops = append(stops, s.Upcoming(w, now, each)...)
	}
	start := now.Time().In(s.Zone)
	stops = append(stops, FirstStops(model.Calendar{Start: start, Hours: s.Hours}, each)...)
	holidays := StopsIn(s.Calendar(now, nil), clock.Span{Start: now, End: now.Add(4096 * model.Day)})
	holidays = slices.DeleteFunc(holidays, func(stop Stop) bool { return stop.ID != "holiday" })
	stops = append(stops, holidays[:min(each, len(holidays))]...)
	SortStops(stops)
	return stops
}

// SortStops sorts stops by their starts, and keeps ties as they are.
func SortStops(stops []Stop) {
	slices.SortStableFunc(stops, func(a, b Stop) int { return cmp.Compare(a.Start, b.Start) })
}

// ConfigureWindows brings the stored windows in line with the settings, and with their time zone.
// A window that was edited there keeps the skips and the counted use that still apply to it.
func (p *Plant) ConfigureWindows() {
	wanted := map[string]bool{}
	for _, w := range p.Settings.configuredWindows() {
		wanted[w.ID] = true
		stored := cmp.Or(p.Window(w.ID), p.PastWindows[w.ID], &Window{})
		if stored.Digest == w.Digest && stored.Configured {
			continue
		}
		if w.Recurring() {
			w = p.carryOver(stored, w)
		}
		if stored.Machine == w.Machine {
			w.Running, w.Jobs, w.Round, w.Counts = stored.Running, stored.Jobs, stored.Round, stored.Counts
		}
		p.PutWindow(w)
	}
	for _, w := range slices.AppendSeq(slices.Clone(p.Windows), maps.Values(p.PastWindows)) {
		if w.Configured && !wanted[w.ID] {
			p.cancelStopsOf(w)
			p.deleteWindow(w.ID)
		} else if len(w.Skip) > 0 && w.Over == 0 {
			if carried := p.carryOver(w, w); !slices.Equal(carried.Skip, w.Skip) || len(w.SkipWall) == 0 {
				p.PutWindow(carried)
			}
		}
	}
}
