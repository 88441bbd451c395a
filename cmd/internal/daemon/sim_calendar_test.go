package daemon

import (
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// The simulation keeps to rules so plain that the judge needs none of the product's calendar code.
const (
	cronRule     = "%d */4 * * *"
	cronPeriod   = 4 * hour // the zones lie whole periods apart
	workingHours = "daily 01:00-23:00"
)

// knownCalendar holds the stops that the cell is sure to know of. One leaves it as soon as a request
// to drop or move it reaches the daemon, since that may be stored even if it is never answered.
type knownCalendar struct {
	settings cell.Settings
	windows  []cell.Window // fixed and recurring
	skipped  map[string]bool
}

func occurrenceBefore(w cell.Window, t cell.Instant) cell.Instant {
	var past engine.Time
	if _, err := fmt.Sscanf(w.Cron, cronRule, &past); err != nil {
		panic(err)
	}
	return t.Add(-t.Add(-past*minute).Sub(0) % cronPeriod)
}

func occurrenceID(id string, start cell.Instant) string {
	if start == 0 {
		return id
	}
	return id + "@" + start.Time().Format("2006-01-02T15:04Z")
}

func (c *knownCalendar) drop(id string) {
	c.skipped[id] = true
	c.windows = slices.DeleteFunc(c.windows, func(w cell.Window) bool { return w.ID == id })
}

// meeting returns a stop of a kind that meets [from, to) on a machine: the first, if there are several.
func (c *knownCalendar) meeting(kind engine.WindowKind, machine int, from, to cell.Instant) (first cell.Stop, found bool) {
	consider := func(w cell.Window, start cell.Instant) {
		if c.settings.Transfer == engine.NoWait {
			w.Kind = engine.Maintenance
		}
		end := start.Add(w.Duration)
		if w.Kind == kind && (w.Machine == 0 || w.Machine == machine) && max(start, from) < min(end, to) && (!found || start < first.Start) {
			first, found = cell.Stop{ID: w.ID, Start: start, End: end}, true
		}
	}
	for _, w := range c.windows {
		if w.Cron == "" {
			consider(w, w.Start)
			continue
		}
		for start := occurrenceBefore(w, from); start < to; start = start.Add(cronPeriod) {
			if !c.skipped[occurrenceID(w.ID, start)] {
				consider(w, start)
			}
		}
	}
	if c.settings.Hours != "" {
		year, month, day := from.Time().In(c.settings.Zone).Date()
		for _, day := range []int{day - 1, day} {
			consider(cell.Window{ID: "night", Kind: engine.Break, Duration: 2 * hour}, cell.InstantOf(time.Date(year, month, day, 23, 0, 0, 0, c.settings.Zone)))
		}
	}
	return first, found
}

// end is when work ends that pauses for the breaks.
func (c *knownCalendar) end(machine int, from cell.Instant, work engine.Time) cell.Instant {
	for {
		pause, found := c.meeting(engine.Break, machine, from, from.Add(work))
		if !found {
			return from.Add(work)
		}
		from, work = pause.End, work-max(0, pause.Start.Sub(from))
	}
}
