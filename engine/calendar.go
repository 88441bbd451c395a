package engine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine/internal/timetable"
)

// maxOccurrences keeps the time and memory of a calendar bounded.
const maxOccurrences = 100_000

// Occurrences lists every stop that meets span, as fixed windows in order of their starts.
// Recurring windows keep their id, time outside Hours is a break with the id "closed", a
// holiday is one with the id "holiday", and a movable window lies at its Start.
// More than 100,000 stops are an *InputError.
func (c *Calendar) Occurrences(span Span) ([]Window, error) {
	parsed, inputErr := c.parse()
	if inputErr != nil {
		return nil, inputErr
	}
	found, err := parsed.recurring(span)
	for _, w := range slices.Concat(c.Windows, parsed.holidays) {
		if w.Cron == "" && w.Start < span.End && w.End() > span.Start {
			found = append(found, w.fixedAt(w.Start))
		}
	}
	sortByStart(found)
	return found, err
}

func sortByStart(windows []Window) {
	slices.SortStableFunc(windows, func(a, b Window) int { return cmp.Compare(a.Start, b.Start) })
}

func (w *Window) fixedAt(start Time) Window {
	return Window{ID: w.ID, Machine: w.Machine, Kind: cmp.Or(w.Kind, Maintenance), Start: start, Duration: w.Duration}
}

// parsedCalendar is a Calendar that has been checked.
type parsedCalendar struct {
	zero     time.Time
	crons    []parsedCron
	hours    *timetable.Hours
	holidays []Window
	fixed    []Window
	movable  []Window
}

type parsedCron struct {
	Window
	timetable.Cron
}

func (c *parsedCalendar) recurs() bool { return len(c.crons) > 0 || c.hours != nil }

func (c *parsedCalendar) period(span Span) timetable.Period {
	at := func(t Time) time.Time { return time.UnixMilli(c.zero.UnixMilli() + int64(t)).In(c.zero.Location()) }
	return timetable.Period{From: at(span.Start), Until: at(span.End)}
}

func (c *parsedCalendar) since(t time.Time) Time { return Time(t.UnixMilli() - c.zero.UnixMilli()) }

func (c *parsedCalendar) breakIn(id string, shut timetable.Period) Window {
	return Window{ID: id, Kind: Break, Start: c.since(shut.From), Duration: c.since(shut.Until) - c.since(shut.From)}
}

// recurring lists the occurrences of the cron windows and the working hours that meet a span.
func (c *parsedCalendar) recurring(span Span) (found []Window, err error) {
	tooMany := func() error {
		return &InputError{Field: "windows", Cause: fmt.Sprintf("they recur more than the limit of %d times within %d days", maxOccurrences, (span.End-span.Start)/Day)}
	}
	for _, rule := range c.crons {
		for start := range rule.Starts(c.period(Span{span.Start - rule.Duration + 1, span.End})) {
			if !slices.Contains(rule.Skip, c.since(start)) {
				found = append(found, rule.fixedAt(c.since(start)))
			}
			if len(found) > maxOccurrences {
				return nil, tooMany()
			}
		}
	}
	if c.hours != nil {
		for shut := range c.hours.Shut(c.period(span)) {
			if found = append(found, c.breakIn("closed", shut)); len(found) > maxOccurrences {
				return nil, tooMany()
			}
		}
	}
	return found, nil
}

func (c *Calendar) parse() (*parsedCalendar, *InputError) {
	parsed := &parsedCalendar{zero: c.Start}
	if len(c.Windows) > MaxWindows {
		return nil, refuse("windows", "more than the limit of %d", MaxWindows)
	}
	if len(c.Holidays) > MaxWindows {
		return nil, refuse("holidays", "more than the limit of %d", MaxWindows)
	}
	seen := make(map[string]bool, len(c.Windows))
	for i, w := range c.Windows {
		err := parsed.add(w)
		if err == nil && w.ID != "" && seen[w.ID] {
			err = &InputError{Field: "id", Cause: "is used twice"}
		}
		if err != nil {
			return nil, err.in("windows", i, w.ID)
		}
		seen[w.ID] = true
	}
	if c.Hours != "" {
		hours, err := timetable.ParseHours(c.Hours)
		if err != nil {
			return nil, &InputError{Field: "hours", Cause: err.Error()}
		}
		parsed.hours = &hours
	}
	for _, text := range c.Holidays {
		shut, err := timetable.ParseHoliday(text, c.Start.Location())
		if err != nil {
			return nil, &InputError{Field: "holidays", Cause: err.Error()}
		}
		parsed.holidays = append(parsed.holidays, parsed.breakIn("holiday", shut))
	}
	if c.Start.IsZero() && (parsed.recurs() || len(c.Holidays) > 0) {
		return nil, &InputError{Field: "start", Cause: "cron, hours and holidays need the date of time zero"}
	}
	return parsed, nil
}

func (c *parsedCalendar) add(w Window) *InputError {
	if err := w.check(); err != nil {
		return err
	}
	switch {
	case w.Within != nil:
		c.movable = append(c.movable, w)
	case w.Cron == "":
		c.fixed = append(c.fixed, w.fixedAt(w.Start))
	default:
		cron, err := timetable.ParseCron(w.Cron)
		if err != nil {
			return &InputError{Field: "cron", Cause: fmt.Sprintf("%q: %v", w.Cron, err)}
		}
		if cron.LeavesNoTime(time.Duration(w.Duration) * time.Millisecond) {
			return refuse("duration", "each occurrence of %q would last until the next, so no work could ever be done", w.Cron)
		}
		c.crons = append(c.crons, parsedCron{w, cron})
	}
	return nil
}

func (w *Window) check() *InputError {
	switch {
	case w.Machine < 0 || w.Machine > 2:
		return refuse("machine", "%d is not 1 or 2", w.Machine)
	case w.Kind != "" && w.Kind != Maintenance && w.Kind != Break:
		return refuse("kind", "%q is not maintenance or break", w.Kind)
	case w.Duration <= 0:
		return &InputError{Field: "duration", Cause: "the window must end after it starts"}
	case w.Within == nil:
	case w.Cron != "":
		return &InputError{Field: "cron", Cause: "a window recurs or is movable, not both"}
	default:
		if err := cmp.Or(checkInstant("earliest", w.Within.Start), checkInstant("latest", w.Within.End)); err != nil {
			return err
		}
		if w.Within.End-w.Within.Start < w.Duration {
			return refuse("latest", "from earliest to latest there is no room for its %.15g s", w.Duration.Seconds())
		}
	}
	return cmp.Or(checkID(w.ID), checkInstant("start", w.Start), checkInstant("duration", w.Duration))
}
