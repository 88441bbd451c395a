package codec

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // a bare device has no zone files

	"example.com/tandem/engine/cell"
)

// DateOrder says what 03/04/2027 is. The empty value leaves it to the dates themselves.
type DateOrder string

// The orders of day and month.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

var (
	clockTime   = regexp.MustCompile(`(?:^|t|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$`)
	numericDate = regexp.MustCompile(`^(\d{1,4})([-/.]) ?(\d{1,2})[-/.] ?(\d{1,4})\.?$`)
	weekday     = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? `)
	ordinal     = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b`)
	dateFiller  = strings.NewReplacer(",", " ", "-", " ", "/", " ", ".", " ", "sept ", "sep ")

	errNoTime = errors.New(`is not a date and time; write it as in "2027-01-11 11:00" or "2027-01-11T10:00:00Z"`)
)

// LoadZone finds a time zone by its IANA name.
func LoadZone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(strings.TrimSpace(name))
	if err != nil || name == "" || name == "Local" {
		return nil, fmt.Errorf("%q is not a time zone; use a name such as Europe/Berlin, America/Chicago or UTC", clip(name))
	}
	return zone, nil
}

// The range of Unix times in seconds, from 1973 to 5138. Read as milliseconds, the upper end is 1973 again.
const earliestUnix, latestUnix = 1e8, 1e11

func unixInstant(number float64) (cell.Instant, error) {
	switch {
	case number == 0:
		return 0, nil // what a PLC sends for a time that is not set
	case number < earliestUnix || number >= latestUnix*1000:
		return 0, fmt.Errorf("%s is not a Unix time in seconds or milliseconds; a message takes no time relative to now", formatFloat(number))
	case number < latestUnix:
		number *= 1000
	}
	return cell.Instant(math.Round(number)), nil
}

func parseDate(text string, zone *time.Location, order DateOrder) (cell.Instant, error) {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		t, err = parseSpelledDate(spaced(clip(text)), zone, order)
	}
	if err == nil && t.UnixMilli() < earliestUnix*1000 {
		err = errors.New("is before 1974; is the sender's clock set?")
	}
	if err == nil && t.UnixMilli() >= latestUnix*1000 {
		err = errors.New("is too far away; leave the field out for never")
	}
	if err != nil {
		return 0, fmt.Errorf("%q %w", clip(text), err)
	}
	return cell.InstantOf(t), nil
}

func spaced(text string) string { return strings.Join(strings.Fields(fold(text)), " ") }

func splitClock(text string) (date string, clock []string) {
	if clock = clockTime.FindStringSubmatch(text); clock != nil {
		text = strings.TrimSuffix(text, clock[0])
	}
	return weekday.ReplaceAllString(text, ""), clock
}

func parseSpelledDate(text string, zone *time.Location, order DateOrder) (time.Time, error) {
	date, clock := splitClock(text)
	day, err := parseDay(date, order)
	if err != nil {
		return day, err
	}
	if clock == nil {
		return inZone(day, zone), nil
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
		return inZone(wall, zone), nil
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
func parseDay(text string, order DateOrder) (time.Time, error) {
	m := numericDate.FindStringSubmatch(text)
	if m == nil {
		text = spaced(dateFiller.Replace(ordinal.ReplaceAllString(text, "$1")))
		for _, layout := range []string{"2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2 Jan 06", "20060102"} {
			if day, err := time.Parse(layout, text); err == nil {
				return day, nil
			}
		}
		return time.Time{}, errNoTime
	}
	year, month, day := int(decimal(m[1])), int(decimal(m[3])), int(decimal(m[4]))
	if len(m[1]) < 4 {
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
func evidentOrder(m []string) DateOrder {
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

// inZone finds when the clocks of zone show wall, which is given in UTC. A time that a
// clock change skips moves forward by the gap, and of a repeated time the first counts.
func inZone(wall time.Time, zone *time.Location) time.Time {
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
