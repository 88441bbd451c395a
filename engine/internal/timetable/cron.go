package timetable

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

// Cron is a checked cron expression.
type Cron struct {
	schedule *cron.SpecSchedule
	days     dayFilter
}

var (
	shorthands = map[string]string{
		"@hourly": "0 * * * *", "@daily": "0 0 * * *", "@midnight": "0 0 * * *", "@weekly": "0 0 * * 0",
		"@monthly": "0 0 1 * *", "@yearly": "0 0 1 1 *", "@annually": "0 0 1 1 *",
	}
	weekdayRange = regexp.MustCompile(`^(\w+)-(\w+)(?:/(\d+))?$`)
	starRange    = regexp.MustCompile(`[*?]-`)
	// leapYear begins a span in which every date comes up within the five years that the library searches.
	leapYear = time.Date(2028, 1, 1, 0, 0, 0, 0, time.UTC)
)

// anyValue is the library's mark for a field that was given as a star.
const anyValue = 1 << 63

// ParseCron refuses an expression that is wrong, never occurs, or does not do what it seems to.
func ParseCron(expression string) (Cron, error) {
	if long, known := shorthands[strings.ToLower(strings.TrimSpace(expression))]; known {
		expression = long
	}
	fields := strings.Fields(expression)
	switch {
	case strings.Contains(expression, "TZ="):
		return Cron{}, errors.New("it takes no time zone; set timezone instead")
	case strings.HasPrefix(expression, "@every"):
		return Cron{}, errors.New(`@every would drift at each restart; name the times, as in "0 */8 * * *"`)
	case len(fields) != 5:
		return Cron{}, fmt.Errorf(`it has %d fields, not 5: minute, hour, day of month, month and weekday, as in "0 6 * * MON"`, len(fields))
	}
	if err := checkValues(fields); err != nil {
		return Cron{}, err
	}
	var c Cron
	plain, err := c.days.takeSigns(fields)
	if err != nil {
		return Cron{}, err
	}
	if c.schedule, err = parseFields(fields); err != nil {
		return Cron{}, err
	}
	if err := misleading(fields, c.schedule); err != nil || len(plain) == 0 {
		return c, err
	}
	if c.days.lastDay {
		fields[2] = strings.Join(plain, ",")
	} else {
		fields[4] = strings.Join(plain, ",")
	}
	others, err := parseFields(fields)
	if err != nil {
		return Cron{}, err
	}
	if c.days.plain = others.Dow; c.days.lastDay {
		c.days.plain = others.Dom
	}
	return c, nil
}

func parseFields(fields []string) (*cron.SpecSchedule, error) {
	fields[4] = unwrapWeekdays(fields[4])
	parsed, err := cron.ParseStandard(strings.Join(fields, " "))
	schedule, plain := parsed.(*cron.SpecSchedule)
	if err != nil || !plain {
		return nil, fmt.Errorf("it cannot be read: %w", err)
	}
	schedule.Location = time.UTC
	return schedule, nil
}

// checkValues refuses what the library would take without a word: a field
// of commas alone, and a range from a star, whose end it passes over.
func checkValues(fields []string) error {
	for i, name := range []string{"minute", "hour", "day of month", "month", "weekday"} {
		if strings.Trim(fields[i], ",") == "" {
			return fmt.Errorf("the %s %q has no value; give a number, or * for any", name, fields[i])
		}
		if starRange.MatchString(fields[i]) {
			return fmt.Errorf("the %s %q has a range with no first value", name, fields[i])
		}
	}
	return nil
}

// unwrapWeekdays spells out what the library rejects: 7 for Sunday, and ranges over the week's end, with or without a step.
func unwrapWeekdays(field string) string {
	parts := strings.Split(field, ",")
	for i, part := range parts {
		match := weekdayRange.FindStringSubmatch(part)
		if match == nil {
			match = []string{part, part, part, ""}
		}
		first, known := cronWeekday(match[1])
		last, alsoKnown := cronWeekday(match[2])
		step, err := strconv.Atoi(cmp.Or(match[3], "1"))
		if !known || !alsoKnown || err != nil {
			continue
		}
		if step == 0 || step > 1 && match[1] == "0" && (match[2] == "6" || match[2] == "7") {
			parts[i] = "0-6/" + match[3] // the library refuses a step of 0, and misleading judges one over the whole week
			continue
		}
		if last < first {
			last += 7
		}
		var days []string
		for d := first; d <= last; d += min(step, 8) {
			days = append(days, strconv.Itoa(d%7))
		}
		parts[i] = strings.Join(days, ",")
	}
	return strings.Join(parts, ",")
}

func cronWeekday(text string) (int, bool) {
	if number, err := strconv.Atoi(text); err == nil {
		return number, 0 <= number && number <= 7
	}
	return weekdayNamed(text)
}

func misleading(fields []string, schedule *cron.SpecSchedule) error {
	switch {
	case Cron{schedule: schedule}.next(leapYear).IsZero():
		return errors.New("that date never comes")
	case schedule.Dom&anyValue == 0 && schedule.Dow&anyValue == 0:
		return errors.New("with both a day of month and a weekday it occurs on either, not only on both; give one of them, or use two windows")
	case bits.OnesCount64(schedule.Minute&^anyValue) == 60:
		return fmt.Errorf(`it starts anew every minute; name the minute, as in "0 %s"`, strings.Join(fields[1:], " "))
	}
	for i, cycle := range []struct {
		length      int
		all         string
		unit, whole string
	}{{60, "0-59", "minutes", "hour"}, {24, "0-23", "hours", "day"}, {1, "1-31", "days", "month"}, {12, "1-12", "months", "year"}, {7, "0-6", "days", "week"}} {
		for part := range strings.SplitSeq(fields[i], ",") {
			values, text, _ := strings.Cut(part, "/")
			endless := values == cycle.all || !strings.Contains(values, "-")
			if step, err := strconv.Atoi(text); err == nil && endless && cycle.length%step != 0 {
				return fmt.Errorf("%s starts anew each %s, so it is not every %d %s; list the values that you mean", part, cycle.whole, step, cycle.unit)
			}
		}
	}
	const first28 = 1<<29 - 1
	if schedule.Dom&first28 == 0 && schedule.Month&anyValue != 0 {
		return errors.New("not every month has that day; take one up to 28, or name the months")
	}
	return nil
}

// next is the first occurrence after a wall time, or zero. The library finds only the
// day, since it would count through each second and minute, many times for every plan.
func (c Cron) next(after time.Time) time.Time {
	firstFrom := func(field uint64, least int) int { return least + bits.TrailingZeros64(field&^anyValue>>least) }
	at := func(midnight time.Time, hour, minute int) time.Time {
		return midnight.Add(time.Duration(60*hour+minute) * time.Minute)
	}
	hours, minutes := c.schedule.Hour, c.schedule.Minute
	today := after.Truncate(day)
	midnight := c.nextDay(today.Add(-time.Second))
	if midnight.Equal(today) {
		hour, minute, _ := after.Clock()
		if later := firstFrom(minutes, minute+1); later < 60 && firstFrom(hours, hour) == hour {
			return at(today, hour, later)
		}
		if later := firstFrom(hours, hour+1); later < 24 {
			return at(today, later, firstFrom(minutes, 0))
		}
		midnight = c.nextDay(today.Add(day - time.Second))
	}
	if midnight.IsZero() {
		return midnight
	}
	return at(midnight, firstFrom(hours, 0), firstFrom(minutes, 0))
}

// Starts yields the occurrences within a period, in the zone of its From.
// Around a change of the clocks they may come out of order.
func (c Cron) Starts(within Period) iter.Seq[time.Time] {
	const widestChange = 3 * time.Hour
	zone, last := within.From.Location(), WallTime(within.Until.In(within.From.Location())).Add(widestChange)
	return func(yield func(time.Time) bool) {
		var jumped []time.Time // moved forward, perhaps onto another occurrence
		for wall := c.next(WallTime(within.From).Add(-widestChange)); !wall.IsZero() && wall.Before(last); wall = c.next(wall) {
			start := InZone(wall, zone)
			if slices.ContainsFunc(jumped, start.Equal) {
				continue
			}
			if !WallTime(start).Equal(wall) {
				jumped = append(jumped, start)
			}
			if !start.Before(within.From) && start.Before(within.Until) && !yield(start) {
				return
			}
		}
	}
}

// Weekly reports whether every week has the same occurrences.
func (c Cron) Weekly() bool {
	return c.schedule.Dom&c.schedule.Month&anyValue != 0 && !c.days.byOrdinal() && c.days.weeks <= 1
}

// LeavesNoTime reports whether windows of the given length would run into each other for ever.
func (c Cron) LeavesNoTime(length time.Duration) bool {
	c = c.Unbounded()
	previous := c.next(leapYear)
	span := 8 * day
	if !c.Weekly() {
		span = 400 * day
	}
	for end := previous.Add(span); previous.Before(end); {
		next := c.next(previous)
		if next.IsZero() || next.Sub(previous) > length {
			return false
		}
		previous = next
	}
	return true
}
