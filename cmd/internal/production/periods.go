package production

import (
	"cmp"
	"fmt"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// mostPeriods allows for a month by the hour, or a year by the shift.
const mostPeriods = 1250

// periodAt is the hour, shift or day that a moment lies in.
func (s *Source) periodAt(by string, at cell.Instant) (start, end cell.Instant) {
	settings := s.Settings
	switch by {
	case "hour":
		_, offset := at.Time().In(settings.Zone).Zone()
		start = at.Add(-(at.Sub(0) + engine.Time(offset)*engine.Second) % engine.Hour)
		return start, start.Add(engine.Hour)
	case "day":
		settings.History.Shifts = []engine.Time{0}
	}
	return settings.ShiftAt(at)
}

// spanOf is the time that a query asks about. It may reach past the present.
func (s *Source) spanOf(q codec.ReportQuery) (from, to cell.Instant) {
	if q.From != 0 {
		return q.From, cmp.Or(q.To, max(q.From, s.Now)+1)
	}
	by, period := "shift", cmp.Or(q.Shift, &codec.Period{})
	if q.Day != nil {
		by, period = "day", q.Day
	}
	return s.named(by, period)
}

// named is the shift or the day that a period names.
func (s *Source) named(by string, period *codec.Period) (from, to cell.Instant) {
	if from, to = s.periodAt(by, cmp.Or(period.At, s.Now)); period.Previous {
		return s.periodAt(by, from-1)
	}
	return from, to
}

// placeDays sets the ends of a range that were given as today or yesterday.
func (s *Source) placeDays(days codec.RangeDays, from, to *cell.Instant) *cell.Error {
	if days.From != nil {
		*from, _ = s.named("day", days.From)
	}
	if days.To != nil {
		_, *to = s.named("day", days.To)
	}
	if *to != 0 && *to <= *from {
		return &cell.Error{Code: cell.CodeInvalid, Field: "to", Message: "to: is not after from"}
	}
	return nil
}

// divide cuts a span at the ends of hours, shifts or days, as far as the present.
func (s *Source) divide(by string, from, to cell.Instant) (periods []*tally, refused *cell.Error) {
	for by != "" && from < to && from <= s.Now {
		if len(periods) == mostPeriods {
			return nil, &cell.Error{Code: cell.CodeLimit, Field: "by", Message: fmt.Sprintf("by: the range has more than the limit of %d %ss; ask for longer periods, or a shorter range", mostPeriods, by)}
		}
		_, end := s.periodAt(by, from)
		periods, from = append(periods, &tally{from: from, to: min(end, to)}), end
	}
	return periods, nil
}
