package cell

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine"
)

// complete fills in what a zero value stands for.
func (s Settings) complete() *Settings {
	defaults := DefaultSettings()
	s.Transfer = cmp.Or(s.Transfer, defaults.Transfer)
	s.Objective = cmp.Or(s.Objective, defaults.Objective)
	s.Zone = cmp.Or(s.Zone, time.UTC)
	s.Resend = cmp.Or(s.Resend, defaults.Resend)
	s.AssumedRepair = cmp.Or(s.AssumedRepair, defaults.AssumedRepair)
	return &s
}

func (s *Settings) configured() []*window {
	windows := make([]*window, len(s.Windows))
	for i, asked := range s.Windows {
		windows[i] = newWindow(asked)
		windows[i].Configured = true
	}
	return windows
}

// Validate returns an *Error for the first setting that is wrong.
func (s Settings) Validate(now Instant) error {
	settings := s.complete()
	now = max(now, earliestReal)
	seen := map[string]bool{}
	for _, w := range settings.configured() {
		if err := w.check(settings, now); err != nil {
			return err
		}
		if seen[w.ID] {
			return newError(CodeInvalid, "id", fmt.Sprintf("window %q: id: is used twice", w.ID))
		}
		seen[w.ID] = true
	}
	problem := engine.Problem{Transfer: s.Transfer, Objective: s.Objective, Calendar: settings.calendar(now, settings.configured())}
	if err := problem.Validate(); err != nil {
		return invalid(err).Error
	}
	return nil
}

// Upcoming lists the first few occurrences of each window and break in the settings, by start.
func (s Settings) Upcoming(now Instant, each int) ([]Stop, error) {
	if err := s.Validate(now); err != nil {
		return nil, err
	}
	settings := s.complete()
	var stops []Stop
	for _, w := range settings.configured() {
		stops = append(stops, settings.upcoming(w, now, each)...)
	}
	start := now.Time().In(settings.Zone)
	stops = append(stops, firstStops(engine.Calendar{Start: start, Hours: s.Hours}, each)...)
	stops = append(stops, firstStops(engine.Calendar{Start: start, Holidays: s.Holidays}, each)...)
	slices.SortStableFunc(stops, func(a, b Stop) int { return cmp.Compare(a.Start, b.Start) })
	return stops, nil
}

func (s *Settings) upcoming(w *window, now Instant, count int) []Stop {
	calendar := s.calendar(now, []*window{w})
	calendar.Hours, calendar.Holidays = "", nil
	return firstStops(calendar, count)
}

// firstStops looks ever further ahead, to past the next leap day.
func firstStops(calendar engine.Calendar, count int) (stops []Stop) {
	now := InstantOf(calendar.Start)
	for reach := engine.Day; len(stops) < count && reach <= 8*512*engine.Day; reach *= 8 {
		stops = stopsIn(calendar, span{now, now.Add(reach)})
	}
	return stops[:min(count, len(stops))]
}

// configureWindows brings the stored windows in line with the settings. An
// edited window keeps the skips and the counted use that still apply to it.
func (c *Cell) configureWindows() {
	wanted := map[string]bool{}
	for _, w := range c.settings.configured() {
		wanted[w.ID] = true
		stored := cmp.Or(c.findWindow(w.ID), c.pastWindows[w.ID], &window{})
		if stored.Digest == w.Digest && stored.Configured {
			continue
		}
		if stored.Cron == w.Cron {
			w.Skip = stored.Skip
		}
		if stored.Machine == w.Machine {
			w.Running, w.Jobs, w.Round = stored.Running, stored.Jobs, stored.Round
		}
		c.putWindow(w)
	}
	stored := slices.Clone(c.windows)
	for _, w := range c.pastWindows {
		stored = append(stored, w)
	}
	for _, w := range stored {
		if w.Configured && !wanted[w.ID] {
			c.removeWindow(w.ID)
			delete(c.pastWindows, w.ID)
			c.pending[windowKey+w.ID] = nil
		}
	}
}
