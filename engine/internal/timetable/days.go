package timetable

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// MostWeeks is the longest interval of Cron.Every.
const MostWeeks = 52

// lastOfMonth stands for #L among the ordinals of a weekday, which are 1 to 4.
const lastOfMonth = 6

// dayFilter narrows the days that the library finds to those that L, # and an interval of weeks mean.
// The zero value passes every day.
type dayFilter struct {
	lastDay   bool     // the day of the month has L
	ordinals  [7]uint8 // for each weekday, a bit for each ordinal that follows a #
	plain     uint64   // a bit for each value that stands in the same field without L or #
	from      time.Time
	weeks     int
	unbounded bool // from only says which weeks count, and earlier days pass too
}

func (f *dayFilter) byOrdinal() bool { return f.ordinals != [7]uint8{} }

func (f *dayFilter) passes(midnight time.Time) bool {
	if f.weeks > 1 {
		const secondsInADay = int64(day / time.Second)
		cycle := 7 * int64(f.weeks)
		if days := (midnight.Unix() - f.from.Unix()) / secondsInADay; (days%cycle+cycle)%cycle >= 7 {
			return false
		}
	}
	switch {
	case f.lastDay:
		return f.plain>>midnight.Day()&1 != 0 || midnight.Add(day).Day() == 1
	case f.byOrdinal():
		ordinals := f.ordinals[midnight.Weekday()]
		return f.plain>>midnight.Weekday()&1 != 0 || ordinals>>((midnight.Day()+6)/7)&1 != 0 ||
			ordinals>>lastOfMonth&1 != 0 && midnight.Add(week).Month() != midnight.Month()
	}
	return true
}

// takeSigns reads L and # from the fields of an expression, and replaces each by all the days that it may fall on.
// It returns the other values of the field that had them.
func (f *dayFilter) takeSigns(fields []string) (plain []string, err error) {
	if parts := strings.Split(fields[2], ","); strings.ContainsAny(fields[2], "Ll#") {
		for i, part := range parts {
			switch {
			case strings.EqualFold(part, "L"):
				f.lastDay, parts[i] = true, "28-31"
			case strings.ContainsAny(part, "Ll#"):
				return nil, fmt.Errorf("the day of month %q is not known; L alone is the last day", part)
			default:
				plain = append(plain, part)
			}
		}
		fields[2] = strings.Join(parts, ",")
	}
	if parts := strings.Split(fields[4], ","); strings.ContainsAny(fields[4], "Ll#") {
		for i, part := range parts {
			if !strings.ContainsAny(part, "Ll#") {
				plain = append(plain, part)
			} else if parts[i], err = f.takeOrdinal(part); err != nil {
				return nil, err
			}
		}
		fields[4] = strings.Join(parts, ",")
	}
	return plain, nil
}

func (f *dayFilter) takeOrdinal(part string) (weekday string, err error) {
	name, text, _ := strings.Cut(part, "#")
	number, known := cronWeekday(name)
	ordinal, _ := strconv.Atoi(text)
	switch {
	case known && strings.EqualFold(text, "L"):
		ordinal = lastOfMonth
	case known && ordinal == 5:
		return "", fmt.Errorf("not every month has a %s; for the last one, write %s#L", part, name)
	case !known || ordinal < 1 || ordinal > 4:
		return "", fmt.Errorf("the weekday %q is not known; write MON#1 for a month's first Monday, or FRI#L for its last Friday", part)
	}
	f.ordinals[number%7] |= 1 << ordinal
	return strconv.Itoa(number % 7), nil
}

// Every limits an expression to the days from a date on. With weeks above one, it also limits it to
// the seven days that begin on that date, and to the same days after every such number of weeks.
func (c Cron) Every(weeks int, from time.Time) (Cron, error) {
	if weeks > 1 && !c.Weekly() {
		return c, errors.New(`it needs a cron that is the same in every week, such as "0 6 * * MON"`)
	}
	c.days.weeks, c.days.from = weeks, from
	return c, nil
}

// Unbounded is the expression as if it had always applied.
func (c Cron) Unbounded() Cron {
	c.days.unbounded = true
	return c
}

// nextDay is the first midnight after a wall time on whose day the expression occurs, or zero.
func (c Cron) nextDay(after time.Time) time.Time {
	days := *c.schedule
	days.Hour, days.Minute = 1, 1
	if !c.days.unbounded && after.Before(c.days.from) {
		after = c.days.from.Add(-time.Second)
	}
	// The filter always passes some of the library's days, so this ends.
	for {
		midnight := after.Truncate(day).Add(day)
		if everyDay := days.Dom&days.Month&days.Dow&anyValue != 0; !everyDay {
			midnight = days.Next(after)
		}
		if midnight.IsZero() || c.days.passes(midnight) {
			return midnight
		}
		after = midnight.Add(day - time.Second)
	}
}
