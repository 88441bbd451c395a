package model

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/timetable"
)

// Spans is a sorted list of spans that do not meet.
type Spans []Span

// Without is the list less one span. The list itself stays as it is.
func (list Spans) Without(cut Span) Spans {
	first, _ := slices.BinarySearchFunc(list, cut.Start, func(s Span, t Time) int { return cmp.Compare(s.End, t+1) })
	last := first
	for last < len(list) && list[last].Start < cut.End {
		last++
	}
	if first == last || cut.End <= cut.Start {
		return list
	}
	rest := slices.Clip(list[:first])
	if start := list[first].Start; start < cut.Start {
		rest = append(rest, Span{start, cut.Start})
	}
	if end := list[last-1].End; cut.End < end {
		rest = append(rest, Span{cut.End, end})
	}
	return append(rest, list[last:]...)
}

// From is the first time in the list that is not before t.
func (list Spans) From(t Time) (first Time, found bool) {
	if i := slices.IndexFunc(list, func(s Span) bool { return s.End > t }); i >= 0 {
		return max(t, list[i].Start), true
	}
	return 0, false
}

// UpTo is the last time in the list that is not after t.
func (list Spans) UpTo(t Time) (last Time, found bool) {
	for _, s := range slices.Backward(list) {
		if s.Start <= t {
			return min(t, s.End-1), true
		}
	}
	return 0, false
}

// Has reports whether a time is in the list.
func (list Spans) Has(t Time) bool {
	first, found := list.From(t)
	return found && first == t
}

// Excludes reports whether two windows may not overlap: they have the same crew, or one of them needs its machine alone.
func (w *Window) Excludes(other *Window) bool {
	return w.Crew != "" && w.Crew == other.Crew ||
		(w.Alone || other.Alone) && w.Kind != Break && other.Kind != Break && (w.Machine == 0 || other.Stops(w.Machine))
}

// StartsMeeting is the starts at which the window would overlap a span.
func (w *Window) StartsMeeting(busy Span) Span { return Span{busy.Start - w.Duration + 1, busy.End} }

// Span is the time that a fixed window takes.
func (w *Window) Span() Span { return Span{w.Start, w.End()} }

// mostCrewTime is how far into a movable window's range its hours and its crew's recurring windows are written out.
const mostCrewTime = LongestPattern

// FreeStarts is the starts at which a checked movable window lies in its range and in its hours, and overlaps no
// fixed or recurring window that excludes it. A window with hours also keeps out of the holidays.
func (c *ParsedCalendar) FreeStarts(w *Window) Spans {
	within := *w.Within
	var busy []Span
	for i := range c.Once {
		if other := &c.Once[i]; other.Within == nil && w.Excludes(other) {
			busy = append(busy, other.Span())
		}
	}
	recurring := ParsedCalendar{Zero: c.Zero}
	for _, rule := range c.crons {
		if w.Excludes(&rule.Window) {
			recurring.crons = append(recurring.crons, rule)
		}
	}
	if hours, err := timetable.ParseHours(w.Hours); err == nil {
		recurring.hours = &hours
		busy = append(busy, c.wholeHolidays...)
	}
	if recurring.Recurs() {
		within.End = min(within.End, within.Start+w.Duration+mostCrewTime)
		stops, err := recurring.Recurring(within)
		for ; err != nil; stops, err = recurring.Recurring(within) {
			within.End -= (within.End - within.Start) / 2
		}
		for _, stop := range stops {
			busy = append(busy, stop.Span())
		}
	}
	slices.SortFunc(busy, func(a, b Span) int { return cmp.Compare(a.Start, b.Start) })
	var free Spans
	for _, span := range append(busy, Span{within.End, within.End}) {
		if last := min(span.Start, within.End) - w.Duration; last >= within.Start {
			free = append(free, Span{within.Start, last + 1})
		}
		within.Start = max(within.Start, span.End)
	}
	return free
}

// checkCrew validates a window's crew and hours.
func (w *Window) checkCrew() *InputError {
	if w.Hours == "" {
		return checkName("crew", w.Crew)
	}
	if w.Within == nil {
		return &InputError{Field: "hours", Cause: "are for a window whose start Tandem chooses"}
	}
	hours, err := timetable.ParseHours(w.Hours)
	if err != nil {
		return &InputError{Field: "hours", Cause: err.Error()}
	}
	if longest, limited := hours.Longest(); limited && Time(longest.Milliseconds()) < w.Duration {
		return Refuse("hours", "their longest stretch of %.15g min is too short for the window", longest.Minutes())
	}
	return checkName("crew", w.Crew)
}

// Parse checks the calendar.
func (c *Calendar) Parse() (*ParsedCalendar, error) {
	parsed, err := c.parse()
	if err != nil {
		return nil, err
	}
	return parsed, nil
}

// CrewClash finds two fixed or recurring windows that need the same crew at the same time within a span.
// With an id, one of the two has it.
func (c *ParsedCalendar) CrewClash(within Span, id string) (first, second Window, found bool) {
	crews := ParsedCalendar{Zero: c.Zero}
	crews.Once = slices.DeleteFunc(slices.Clone(c.Once), func(w Window) bool { return w.Crew == "" || w.Within != nil })
	crews.crons = slices.DeleteFunc(slices.Clone(c.crons), func(rule parsedCron) bool { return rule.Crew == "" })
	if len(crews.Once)+len(crews.crons) < 2 {
		return first, second, false
	}
	stops, err := crews.Occurrences(within)
	for ; err != nil; stops, err = crews.Occurrences(within) {
		within.End -= (within.End - within.Start) / 2
	}
	for i, stop := range stops {
		for _, later := range stops[i+1:] {
			if later.Start >= stop.End() {
				break
			}
			if later.Crew == stop.Crew && (stop.ID != later.ID || stop.ID == "") && (id == "" || stop.ID == id || later.ID == id) {
				return stop, later, true
			}
		}
	}
	return first, second, false
}
