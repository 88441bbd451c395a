package model

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine/internal/timetable"
)

// maxOccurrences keeps the time and memory of a calendar bounded.
const maxOccurrences = 100_000

// Occurrences implements engine.Calendar.Occurrences.
func (c *Calendar) Occurrences(span Span) ([]Window, error) {
	parsed, inputErr := c.parse()
	if inputErr != nil {
		return nil, inputErr
	}
	return parsed.Occurrences(span)
}

// Occurrences lists every stop that overlaps span, sorted by start. A movable window lies at its Start.
func (c *ParsedCalendar) Occurrences(span Span) ([]Window, error) {
	found, err := c.Recurring(span)
	for _, w := range slices.Concat(c.Once, c.Holidays) {
		if w.Start < span.End && w.End() > span.Start {
			found = append(found, w.FixedAt(w.Start))
		}
	}
	SortByStart(found)
	return found, err
}

// SortByStart sorts windows by their starts, and keeps ties as they are.
func SortByStart(windows []Window) {
	slices.SortStableFunc(windows, func(a, b Window) int { return cmp.Compare(a.Start, b.Start) })
}

// FixedAt is one occurrence of the window: a fixed window with the given start.
func (w *Window) FixedAt(start Time) Window {
	return Window{ID: w.ID, Machine: w.Machine, Kind: cmp.Or(w.Kind, Maintenance), Start: start, Duration: w.Duration, Crew: w.Crew, Alone: w.Alone}
}

// ParsedCalendar is a Calendar that has been checked.
type ParsedCalendar struct {
	Zero     time.Time
	crons    []parsedCron
	hours    *timetable.Hours
	Holidays []Window // less the overtime
	Once     []Window // the fixed and the movable windows, in the order given

	wholeHolidays []Span
	overtime      []Span
}

type parsedCron struct {
	Window
	timetable.Cron
	begins Time // no occurrence starts before it; zero if the window has no From
}

// Recurs reports whether the calendar has cron windows or working hours.
func (c *ParsedCalendar) Recurs() bool { return len(c.crons) > 0 || c.hours != nil }

func (c *ParsedCalendar) period(span Span) timetable.Period {
	at := func(t Time) time.Time { return time.UnixMilli(c.Zero.UnixMilli() + int64(t)).In(c.Zero.Location()) }
	return timetable.Period{From: at(span.Start), Until: at(span.End)}
}

func (c *ParsedCalendar) since(t time.Time) Time { return Time(t.UnixMilli() - c.Zero.UnixMilli()) }

func (c *ParsedCalendar) span(p timetable.Period) Span {
	return Span{c.since(p.From), c.since(p.Until)}
}

// appendShut adds the breaks of a time that is shut, less the overtime in it, as far as they overlap a span.
func (c *ParsedCalendar) appendShut(found []Window, id string, shut, within Span) []Window {
	parts := Spans{shut}
	for _, worked := range c.overtime {
		parts = parts.Without(worked)
	}
	for _, part := range parts {
		if max(part.Start, within.Start) < part.End && part.Start < within.End {
			found = append(found, Window{ID: id, Kind: Break, Start: part.Start, Duration: part.End - part.Start})
		}
	}
	return found
}

// Recurring lists the occurrences of the cron windows, and the closed times, that overlap a span.
func (c *ParsedCalendar) Recurring(span Span) (found []Window, err error) {
	tooMany := func() error {
		return &InputError{Field: "windows", Cause: fmt.Sprintf("they recur more than the limit of %d times within %d days", maxOccurrences, (span.End-span.Start)/Day)}
	}
	for _, rule := range c.crons {
		for start := range rule.Starts(c.period(Span{span.Start - rule.Duration + 1, span.End})) {
			if !slices.Contains(rule.Skip, c.since(start)) {
				found = append(found, rule.FixedAt(c.since(start)))
			}
			if len(found) > maxOccurrences {
				return nil, tooMany()
			}
		}
	}
	if c.hours != nil {
		for shut := range c.hours.Shut(c.period(span)) {
			if found = c.appendShut(found, "closed", c.span(shut), span); len(found) > maxOccurrences {
				return nil, tooMany()
			}
		}
	}
	return found, nil
}

func (c *Calendar) parse() (*ParsedCalendar, *InputError) {
	parsed := &ParsedCalendar{Zero: c.Start, overtime: c.Overtime, Once: make([]Window, 0, min(len(c.Windows), MaxWindows))}
	if len(c.Windows) > MaxWindows {
		return nil, Refuse("windows", "more than the limit of %d", MaxWindows)
	}
	if len(c.Holidays) > MaxWindows {
		return nil, Refuse("holidays", "more than the limit of %d", MaxWindows)
	}
	if len(c.Overtime) > MaxWindows {
		return nil, Refuse("overtime", "more than the limit of %d", MaxWindows)
	}
	for _, worked := range c.Overtime {
		if worked.End <= worked.Start {
			return nil, &InputError{Field: "overtime", Cause: "it must end after it starts"}
		}
		if err := cmp.Or(checkInstant("overtime", worked.Start), checkInstant("overtime", worked.End)); err != nil {
			return nil, err
		}
	}
	seen := make(map[string]bool, len(c.Windows))
	for i, w := range c.Windows {
		err := parsed.add(w)
		if err == nil && w.ID != "" && seen[w.ID] {
			err = &InputError{Field: "id", Cause: "is used twice"}
		}
		if err != nil {
			return nil, err.In("windows", i, w.ID)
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
		if c.HolidayShifts && parsed.hours != nil {
			shut = parsed.hours.ShiftsOn(shut)
		}
		whole := parsed.span(shut)
		parsed.wholeHolidays, parsed.Holidays = append(parsed.wholeHolidays, whole), parsed.appendShut(parsed.Holidays, "holiday", whole, whole)
	}
	if c.Start.IsZero() && (parsed.Recurs() || len(c.Holidays) > 0 || slices.ContainsFunc(parsed.Once, func(w Window) bool { return w.Hours != "" })) {
		return nil, &InputError{Field: "start", Cause: "cron, hours and holidays need the date of time zero"}
	}
	return parsed, nil
}

func (c *ParsedCalendar) add(w Window) *InputError {
	if err := w.Check(); err != nil {
		return err
	}
	switch {
	case w.Within != nil:
		c.Once = append(c.Once, w)
	case w.Cron == "":
		c.Once = append(c.Once, w.FixedAt(w.Start))
	default:
		cron, err := w.checkCron()
		if err != nil {
			return err
		}
		rule := parsedCron{Window: w, Cron: cron}
		if w.From != "" {
			from, err := timetable.ParseDate(w.From)
			if err != nil {
				return &InputError{Field: "from", Cause: err.Error()}
			}
			if rule.Cron, err = cron.Every(w.EveryWeeks, from); err != nil {
				return &InputError{Field: "every_weeks", Cause: err.Error()}
			}
			rule.begins = c.since(timetable.InZone(from, c.Zero.Location()))
		}
		c.crons = append(c.crons, rule)
	}
	return nil
}

// Check validates the fields of one window, except for the text of Cron.
func (w *Window) Check() *InputError {
	switch {
	case w.Machine < 0 || w.Machine > 2:
		return Refuse("machine", "%d is not 1 or 2", w.Machine)
	case w.Kind != "" && w.Kind != Maintenance && w.Kind != Break:
		return Refuse("kind", "%q is not maintenance or break", w.Kind)
	case w.Duration <= 0:
		return &InputError{Field: "duration", Cause: "the window must end after it starts"}
	case w.EveryWeeks < 0 || w.EveryWeeks > timetable.MostWeeks:
		return Refuse("every_weeks", "is not between 1 and %d", timetable.MostWeeks)
	case w.Cron == "" && (w.EveryWeeks != 0 || w.From != ""):
		return &InputError{Field: "cron", Cause: "is missing, and from and every_weeks need it"}
	case w.EveryWeeks > 1 && w.From == "":
		return &InputError{Field: "from", Cause: "is missing; every_weeks counts from that date"}
	case w.Within == nil:
	case w.Cron != "":
		return &InputError{Field: "cron", Cause: "a window recurs or is movable, not both"}
	default:
		if err := cmp.Or(checkInstant("earliest", w.Within.Start), checkInstant("latest", w.Within.End)); err != nil {
			return err
		}
		if w.Within.End-w.Within.Start < w.Duration {
			return Refuse("latest", "from earliest to latest there is no room for its %.15g s", w.Duration.Seconds())
		}
	}
	return cmp.Or(checkID(w.ID), checkInstant("start", w.Start), checkInstant("duration", w.Duration), w.checkCrew())
}

// LastGap is a time well after every gap within LongestPattern that comes once: a skipped occurrence, the time before
// a recurring window's first date, or overtime. It is zero if there is no such gap.
func (c *ParsedCalendar) LastGap() (end Time) {
	add := func(gap Span) {
		if gap.End > 0 && gap.Start < LongestPattern {
			end = max(end, gap.End+MaxOperation)
		}
	}
	for _, rule := range c.crons {
		add(Span{End: min(rule.begins, LongestPattern)})
		for _, start := range rule.Skip {
			add(Span{start, start + rule.Duration})
		}
	}
	for _, worked := range c.overtime {
		add(Span{worked.Start, min(worked.End, LongestPattern)})
	}
	return end
}

// LongestPattern is long enough to show every way in which windows can recur, except on leap days.
const LongestPattern = 400 * Day

// RegularPattern is the recurring windows alone, without the gaps that come once and without clock changes.
// It also reports whether they are the same in every week.
func (c *ParsedCalendar) RegularPattern() (pattern *ParsedCalendar, weekly bool) {
	pattern, weekly = &ParsedCalendar{Zero: c.Zero.UTC(), hours: c.hours}, true
	for _, rule := range c.crons {
		rule.Skip, rule.Cron = nil, rule.Unbounded()
		pattern.crons, weekly = append(pattern.crons, rule), weekly && rule.Weekly()
	}
	return pattern, weekly
}

// Breaks is the calendar without its maintenance.
func (c *ParsedCalendar) Breaks() *ParsedCalendar {
	breaks := *c
	breaks.Once = slices.DeleteFunc(slices.Clone(c.Once), func(w Window) bool { return w.Kind != Break })
	breaks.crons = slices.DeleteFunc(slices.Clone(c.crons), func(rule parsedCron) bool { return rule.Kind != Break })
	return &breaks
}
