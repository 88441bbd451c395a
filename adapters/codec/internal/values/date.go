package values

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"example.com/tandem/engine/cell"
)

// Order says what 03/04/27 is. The empty value leaves it to the dates themselves.
type Order string

// The orders of day, month and year.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
	// Serial is for a column of bare numbers that are days as a spreadsheet counts them.
	Serial Order = "serial"
)

var (
	clockTime   = Pattern(`(?:^|t|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$`)
	numericDate = Pattern(`^(\d{1,4})([-/.]) ?(\d{1,2})[-/.] ?(\d{1,4})\.?$`)
	ordinal     = Pattern(`(\d)(?:st|nd|rd|th|er)\b`)
	dateFiller  = strings.NewReplacer(",", " ", "-", " ", "/", " ", ".", " ")

	errNoTime = errors.New(`is not a date and time; write it as in "2027-01-11 11:00" or "2027-01-11T10:00:00Z"`)
)

// EarliestUnix and latestUnix are the range of Unix times in seconds, from 1973 to 5138. Read as milliseconds, the upper end is 1973 again.
const EarliestUnix, latestUnix = 1e8, 1e11

// Unix reads a Unix time in seconds or milliseconds.
func Unix(number float64) (cell.Instant, error) {
	switch {
	case number == 0:
		return 0, nil // what a PLC sends for a time that is not set
	case number < EarliestUnix || number >= latestUnix*1000:
		return 0, fmt.Errorf("%s is not a Unix time in seconds or milliseconds; a message takes no time relative to now", strconv.FormatFloat(number, 'f', -1, 64))
	case number < latestUnix:
		number *= 1000
	}
	return cell.Instant(math.Round(number)), nil
}

// Date reads a date, with or without a time of day. One that names no offset is in the given zone.
func Date(text string, zone *time.Location, order Order) (cell.Instant, error) {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		t, err = parseSpelledDate(text, zone, order)
	}
	if err == nil && t.UnixMilli() < EarliestUnix*1000 {
		err = errors.New("is before 1974; is the sender's clock set?")
	}
	if err == nil && t.UnixMilli() >= latestUnix*1000 {
		err = errors.New("is too far away; leave the field out for never")
	}
	if err != nil {
		return 0, fmt.Errorf("%q %w", Clip(text), err)
	}
	return cell.InstantOf(t), nil
}

// splitClock takes a text apart into its date and a match of clockTime, which is nil if it has no time of day.
func splitClock(text string) (date string, clock []string) {
	text = respelled(Spaced(Clip(text)))
	if clock = clockTime().FindStringSubmatch(text); clock != nil {
		text = strings.TrimSuffix(text, clock[0])
	}
	return withoutWeekday(text), clock
}

func parseSpelledDate(text string, zone *time.Location, order Order) (time.Time, error) {
	date, clock := splitClock(text)
	day, err := parseDay(date, order)
	if err != nil {
		return day, err
	}
	if clock == nil {
		return InZone(day, zone), nil
	}
	hour, minute, second := decimal(clock[1]), decimal(clock[2]), decimal(clock[3])
	if minute > 59 || second >= 61 || hour+minute/60+second/3600 > 24 || clock[4] != "" && hour > 12 {
		return day, errors.New("has no such time of day")
	}
	if clock[4] != "" {
		hour = math.Mod(hour, 12) + map[string]float64{"pm": 12}[clock[4]]
	}
	wall := day.Add(time.Duration(math.Round(((hour*60+minute)*60+second)*1000)) * time.Millisecond)
	if clock[5] == "" {
		return InZone(wall, zone), nil
	}
	return wall.Add(-parseOffset(clock[5])), nil
}

func parseOffset(text string) time.Duration {
	if text[0] != '+' && text[0] != '-' {
		return 0
	}
	minutes := decimal(text[1:3])*60 + decimal(strings.TrimPrefix(text[3:], ":"))
	return time.Duration(minutes*decimal(text[:1]+"1")) * time.Minute
}

// parseDay reads a date without a time, as midnight in UTC.
func parseDay(text string, order Order) (time.Time, error) {
	m := numericDate().FindStringSubmatch(text)
	if m == nil {
		text = withEnglishMonth(dateFiller.Replace(ordinal().ReplaceAllString(text, "$1")))
		for _, layout := range []string{"2 Jan 2006", "Jan 2 2006", "2006 Jan 2", "2 Jan 06", "20060102"} {
			if day, err := time.Parse(layout, text); err == nil {
				return day, nil
			}
		}
		return time.Time{}, errNoTime
	}
	year, month, day := int(decimal(m[1])), int(decimal(m[3])), int(decimal(m[4]))
	if len(m[1]) == 2 && len(m[4]) <= 2 && order == YearFirst {
		year += 2000
	} else if len(m[1]) < 4 {
		if order != DayFirst && order != MonthFirst {
			order = ""
		}
		if year, day = day, year; len(m[4]) == 2 {
			year += 2000
		}
		if order = cmp.Or(order, evidentOrder(m)); order == "" && day != month {
			return time.Time{}, errors.New("is ambiguous: nothing tells day from month; write it as YYYY-MM-DD, or give a file's date order with --dates dmy or --dates mdy")
		}
		if order == MonthFirst {
			day, month = month, day
		}
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if date.Day() != day || int(date.Month()) != month {
		return date, errors.New("is no day of the calendar")
	}
	return date, nil
}

// evidentOrder is the order of day and month in a match of numericDate, if only one order is possible.
func evidentOrder(m []string) Order {
	switch {
	case m == nil || len(m[1]) == 4:
		return ""
	case decimal(m[3]) > 12:
		return MonthFirst
	case decimal(m[1]) > 12 || m[2] == ".":
		return DayFirst
	}
	return ""
}

// EvidentOrder is the order of day and month in a date that can be read in only one way.
func EvidentOrder(text string) Order {
	if isISO(text) || !strings.ContainsAny(text, "/-.") {
		return ""
	}
	date, _ := splitClock(text)
	return evidentOrder(numericDate().FindStringSubmatch(date))
}

// isISO reports whether a text begins as 2027-01-11 does. Most dates do, and that spares them the slower patterns.
func isISO(text string) bool {
	return len(text) >= 10 && text[4] == '-' && text[7] == '-' && isDigits(text[:4]) && isDigits(text[5:7]) && isDigits(text[8:10])
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// Day reads the date of a text as midnight in UTC. It also reports whether the text has no time of day, and whether it has 00:00 in no zone.
func Day(text string, order Order) (day time.Time, alone, midnight bool, err error) {
	date, clock := splitClock(text)
	day, err = parseDay(date, order)
	midnight = clock != nil && clock[5] == "" && decimal(clock[2])+decimal(clock[3]) == 0 &&
		(decimal(clock[1]) == 0 && clock[4] != "pm" || clock[1] == "12" && clock[4] == "am")
	return day, clock == nil, midnight, err
}

// InZone finds when the clocks of zone show wall, which is given in UTC. A time that a
// clock change skips moves forward by the gap, and of a repeated time the first counts.
func InZone(wall time.Time, zone *time.Location) time.Time {
	offsetAt := func(t time.Time) time.Duration {
		_, seconds := t.In(zone).Zone()
		return time.Duration(seconds) * time.Second
	}
	before, after := offsetAt(wall.Add(-24*time.Hour)), offsetAt(wall.Add(24*time.Hour))
	if offsetAt(wall.Add(-before)) != before && offsetAt(wall.Add(-after)) == after {
		return wall.Add(-after)
	}
	return wall.Add(-before)
}
