package daemon

import (
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// The simulation keeps to rules so plain that the judge needs none of the product's calendar code.
// Both name a time in the hour that a change of the clocks drops or repeats.
const (
	cronRule     = "%d 2-22/4 * * *"
	workingHours = "daily 02:20-23:00"
)

// plantClock is a zone around one change of its clocks, if it has any.
type plantClock struct {
	zone          *time.Location
	change        cell.Instant
	before, after engine.Time // the offsets
}

func (s *simulation) drawClock() plantClock {
	zone, err := time.LoadLocation(pick(s, "UTC", "Asia/Kolkata", "Europe/Berlin", "America/New_York", "Australia/Lord_Howe"))
	if err != nil {
		panic(err)
	}
	change := time.Date(2027, pick(s, time.February, time.July), 1, 0, 0, 0, 0, zone)
	_, before := change.Zone()
	if _, end := change.ZoneBounds(); end.Year() == 2027 {
		change = end
	}
	_, after := change.Zone()
	return plantClock{zone, cell.InstantOf(change), engine.Time(before) * second, engine.Time(after) * second}
}

// day counts the local days since 1970.
func (c plantClock) day(t cell.Instant) engine.Time {
	if t < c.change {
		return t.Add(c.before).Sub(0) / engine.Day
	}
	return t.Add(c.after).Sub(0) / engine.Day
}

// at is when the clocks show a time of a day. Of two such moments the first counts, and a time that is jumped over moves forward.
func (c plantClock) at(day, shown engine.Time) cell.Instant {
	wall := cell.Instant(day*engine.Day + shown)
	if min(wall.Add(-c.before), wall.Add(-c.after)) < c.change {
		return wall.Add(-c.before)
	}
	return wall.Add(-c.after)
}

// occurrences are the starts of a recurring window, from the day before one moment to the day after another.
func (c plantClock) occurrences(w cell.Window, from, to cell.Instant) (starts []cell.Instant) {
	var past engine.Time
	if _, err := fmt.Sscanf(w.Cron, cronRule, &past); err != nil {
		panic(err)
	}
	for day := c.day(from) - 1; day <= c.day(to)+1; day++ {
		for shown := 2*hour + past*minute; shown < engine.Day; shown += 4 * hour {
			starts = append(starts, c.at(day, shown))
		}
	}
	return starts
}

func (c plantClock) nextOccurrence(w cell.Window, t cell.Instant) cell.Instant {
	starts := c.occurrences(w, t, t)
	return starts[slices.IndexFunc(starts, func(start cell.Instant) bool { return start > t })]
}

func dateOf(day engine.Time) string {
	return cell.Instant(day * engine.Day).Time().Format(time.DateOnly)
}

// knownCalendar holds the stops that the cell is sure to know of. One leaves it as soon as a request
// to drop or move it reaches the daemon, since that may be stored even if it is never answered.
type knownCalendar struct {
	plantClock
	settings cell.Settings
	windows  []cell.Window // fixed and recurring
	skipped  map[string]bool
	overtime []cell.AddOvertime
	// knownSince is when each window was acknowledged.
	knownSince map[string]cell.Instant
	unbroken   bool // breaks count as maintenance
}

// forWork is the calendar for work that pauses for breaks, or for work that may not.
func (c *knownCalendar) forWork(pauses bool) *knownCalendar {
	view := *c
	view.unbroken = !pauses
	return &view
}

// calendarOf is the calendar for an order. A changeover pauses for breaks, and so does a job with no max_wait.
func (j *judge) calendarOf(order cell.Order) *knownCalendar {
	_, most := j.span(j.job(order.Job), maxWaitOf)
	return j.calendar.forWork(order.Changeover || most == forever)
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
		if c.unbroken {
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
		for _, start := range c.occurrences(w, from, to) {
			if start < to && start.Add(w.Duration) > from && !c.skipped[occurrenceID(w.ID, start)] {
				consider(w, start)
			}
		}
	}
	shut := func(id string, start, end cell.Instant) {
		for _, part := range c.shutParts(start, end) {
			consider(cell.Window{ID: id, Kind: engine.Break, Duration: part[1].Sub(part[0])}, part[0])
		}
	}
	for day := c.day(from) - 1; day <= c.day(to); day++ {
		if c.settings.Hours != "" {
			shut("night", c.at(day, 23*hour), c.at(day+1, 2*hour+20*minute))
		}
		if slices.Contains(c.settings.Holidays, dateOf(day)) {
			shut("holiday", c.at(day, 0), c.at(day+1, 0))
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
