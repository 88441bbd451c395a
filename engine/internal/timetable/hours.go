package timetable

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const week = 7 * day

// Hours are the working hours of a week.
type Hours struct {
	shut         []stretch        // from the start of a Sunday; the last may reach into the next week
	pastMidnight [7]time.Duration // how far the shifts that begin on each weekday run into the next
}

type stretch struct{ from, until time.Duration }

var (
	dashes     = strings.NewReplacer("–", "-", "—", "-", "−", "-", "‑", "-", " to ", "-", " and ", ",", ";", ",", "&", ",", "\u00a0", " ")
	clockRange = regexp.MustCompile(`^(\d{1,2})(?:[:.](\d\d(?::\d\d)?))?\s*(am|pm)?\s*-\s*(\d{1,2})(?:[:.](\d\d(?::\d\d)?))?\s*(am|pm)?`)
	dayRange   = regexp.MustCompile(`^([a-z]+)\.?(?:\s*-\s*([a-z]+)\.?)?:?`)
	dayGroups  = map[string][2]int{"daily": {0, 6}, "weekdays": {1, 5}, "weekend": {6, 0}, "weekends": {6, 0}}
)

func weekdayNamed(text string) (int, bool) {
	for d := time.Sunday; d <= time.Saturday; d++ {
		if len(text) >= 2 && strings.HasPrefix(strings.ToLower(d.String()), strings.ToLower(text)) {
			return int(d), true
		}
	}
	return 0, false
}

// ParseHours reads working hours such as "Mon-Thu 06:00-22:00, Fri 06:00-16:30".
// A range that ends before it starts runs past midnight, and one with no days before it is daily.
func ParseHours(text string) (Hours, error) {
	var shifts [7][]stretch
	days, timed := []int{0, 1, 2, 3, 4, 5, 6}, true
	for rest := dashes.Replace(strings.ToLower(text)); ; {
		if rest = strings.TrimLeft(rest, ", \t\r\n"); rest == "" {
			break
		}
		if match := clockRange.FindStringSubmatch(rest); match != nil {
			shift, err := readShift(match)
			if err != nil {
				return Hours{}, fmt.Errorf("%q: %w", strings.TrimSpace(match[0]), err)
			}
			for _, d := range days {
				if slices.ContainsFunc(shifts[d], func(s stretch) bool { return s.from < shift.until && shift.from < s.until }) {
					return Hours{}, fmt.Errorf("%q overlaps other hours of %s; name each day's hours once", strings.TrimSpace(match[0]), time.Weekday(d))
				}
				shifts[d] = append(shifts[d], shift)
			}
			rest, timed = rest[len(match[0]):], true
			continue
		}
		match := dayRange.FindStringSubmatch(rest)
		named, known := readDays(match)
		switch {
		case known && timed:
			days, timed = named, false
		case known:
			days = append(days, named...)
		case match != nil && (match[1] == "closed" || match[1] == "off") && !timed:
			for _, d := range days {
				shifts[d] = nil
			}
			days, timed = nil, true
		default:
			return Hours{}, fmt.Errorf(`%q is not a weekday or a range of times; write it like "Mon-Thu 06:00-22:00, Fri 06:00-16:30"`, strings.Fields(rest + " ?")[0])
		}
		rest = rest[len(match[0]):]
	}
	var open []stretch
	var hours Hours
	for d, list := range shifts {
		for _, shift := range list {
			hours.pastMidnight[d] = max(hours.pastMidnight[d], shift.until-day)
			open = append(open, stretch{time.Duration(d)*day + shift.from, time.Duration(d)*day + shift.until})
		}
	}
	if !timed || len(open) == 0 {
		return Hours{}, errors.New(`days need times after them, as in "Mon-Fri 06:00-22:00"`)
	}
	hours.shut = complement(open)
	return hours, nil
}

// Longest is the longest time without a stop. It is not limited if the hours run around the clock.
func (h Hours) Longest() (longest time.Duration, limited bool) {
	for i, s := range h.shut {
		next := h.shut[0].from + week
		if i+1 < len(h.shut) {
			next = h.shut[i+1].from
		}
		longest = max(longest, next-s.until)
	}
	return longest, len(h.shut) > 0
}

// ShiftsOn is the time of the shifts that begin on some whole days.
func (h Hours) ShiftsOn(days Period) Period {
	afterNightShift := func(midnight time.Time) time.Time {
		wall := WallTime(midnight).Truncate(day)
		return InZone(wall.Add(h.pastMidnight[wall.Add(-day).Weekday()]), midnight.Location())
	}
	return Period{afterNightShift(days.From), afterNightShift(days.Until)}
}

func readDays(match []string) (days []int, known bool) {
	if match == nil {
		return nil, false
	}
	ends, known := dayGroups[match[1]]
	if !known || match[2] != "" {
		var alsoKnown bool
		ends[0], known = weekdayNamed(match[1])
		ends[1], alsoKnown = weekdayNamed(cmp.Or(match[2], match[1]))
		known = known && alsoKnown
	}
	for d := ends[0]; d <= ends[0]+(ends[1]-ends[0]+7)%7; d++ {
		days = append(days, d%7)
	}
	return days, known
}

func readShift(match []string) (stretch, error) {
	if (match[3] == "") != (match[6] == "") {
		return stretch{}, errors.New("give am or pm for both times, or use the 24-hour clock")
	}
	var ends [2]time.Duration
	for i := range ends {
		hour, _ := strconv.Atoi(match[1+3*i])
		minutes, seconds, _ := strings.Cut(match[2+3*i], ":")
		minute, _ := strconv.Atoi(minutes)
		second, _ := strconv.Atoi(seconds)
		half := match[3+3*i]
		if minute > 59 || second > 59 || (hour*60+minute)*60+second > 24*3600 || half != "" && hour > 12 {
			return stretch{}, errors.New("there is no such time of day")
		}
		if half != "" {
			hour %= 12
		}
		if half == "pm" {
			hour += 12
		}
		ends[i] = time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute + time.Duration(second)*time.Second
	}
	if ends[1]%time.Minute == 59*time.Second { // as in 23:59:59, which is the last second that is open
		ends[1] += time.Second
	}
	if ends[1] <= ends[0] {
		if match[5]+match[6] == "" && ends[0] <= 12*time.Hour && ends[1] > 0 && ends[1] < ends[0] {
			return stretch{}, errors.New("use the 24-hour clock, as in 09:00-17:00")
		}
		ends[1] += day
	}
	return stretch{ends[0], ends[1]}, nil
}

// complement is the gaps between stretches that repeat every week.
func complement(open []stretch) (shut []stretch) {
	slices.SortFunc(open, func(a, b stretch) int { return cmp.Compare(a.from, b.from) })
	reach := open[0].until
	for _, s := range open {
		reach = max(reach, s.until-week)
	}
	for _, s := range append(open, stretch{from: open[0].from + week}) {
		if s.from > reach {
			shut = append(shut, stretch{reach, s.from})
		}
		reach = max(reach, s.until)
	}
	return shut
}

// Shut yields the times outside working hours that meet a period, in the zone of its From.
func (h Hours) Shut(within Period) iter.Seq[Period] {
	zone, wall := within.From.Location(), WallTime(within.From)
	return func(yield func(Period) bool) {
		for sunday := wall.Truncate(day).AddDate(0, 0, -7-int(wall.Weekday())); len(h.shut) > 0; sunday = sunday.Add(week) {
			for _, s := range h.shut {
				if sunday.Add(s.until + day).Before(wall) {
					continue
				}
				shut := Period{InZone(sunday.Add(s.from), zone), InZone(sunday.Add(s.until), zone)}
				if !shut.From.Before(within.Until) || shut.Until.After(within.From) && shut.Until.After(shut.From) && !yield(shut) {
					return
				}
			}
		}
	}
}

var dateRange = regexp.MustCompile(`^\s*(\d{4}-\d\d?-\d\d?)\s*(?:(?:\.\.|/|-|to)\s*(\d{4}-\d\d?-\d\d?))?\s*$`)
var dottedDate = regexp.MustCompile(`\b(\d\d?)\.(\d\d?)\.(\d{4})\b`)

// ParseHoliday reads "2027-05-01", "1.5.2027" or "2027-12-24..2027-12-31" as whole days in a zone.
func ParseHoliday(text string, zone *time.Location) (Period, error) {
	match := dateRange.FindStringSubmatch(dottedDate.ReplaceAllString(dashes.Replace(text), "$3-$2-$1"))
	if match == nil {
		return Period{}, fmt.Errorf("%q is not like 2027-05-01 or 2027-12-24..2027-12-31", text)
	}
	first, err := time.Parse("2006-1-2", match[1])
	last, lastErr := time.Parse("2006-1-2", cmp.Or(match[2], match[1]))
	switch {
	case err != nil || lastErr != nil:
		return Period{}, fmt.Errorf("%q: there is no such date", text)
	case last.Before(first):
		return Period{}, fmt.Errorf("%q ends before it starts", text)
	}
	return Period{InZone(first, zone), InZone(last.Add(day), zone)}, nil
}

// ParseDate reads "2027-05-01" or "1.5.2027" as the wall time at which that day begins.
func ParseDate(text string) (time.Time, error) {
	days, err := ParseHoliday(text, time.UTC)
	if err != nil || days.Until.Sub(days.From) != day {
		return time.Time{}, fmt.Errorf("%q is not a date like 2027-05-01", text)
	}
	return days.From, nil
}
