package values

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Packing is a way to write a date as a bare number.
type Packing struct {
	Name string // such as "YYYYMMDD"
	// Order is the option that picks this reading. It is empty for one that no option does.
	Order Order
	// Sure says that a number which fits is never meant as a duration.
	Sure    bool
	layouts []string // for time.Parse
}

// Packings are the known ones, the likeliest first.
var Packings = []Packing{
	{"YYYYMMDD", YearFirst, true, []string{"20060102", "200601021504", "20060102150405"}},
	{"DDMMYYYY", DayFirst, true, []string{"02012006", "020120061504", "02012006150405"}},
	{"MMDDYYYY", MonthFirst, true, []string{"01022006", "010220061504", "01022006150405"}},
	{"YYMMDD", YearFirst, false, []string{"060102", "0601021504", "060102150405"}},
	{"YYYYMMDDHH", YearFirst, false, []string{"2006010215"}},
	{"DDMMYY", DayFirst, false, []string{"020106"}},
	{"MMDDYY", MonthFirst, false, []string{"010206"}},
	{"CYYMMDD", YearFirst, false, []string{"C060102"}},
	{"YYYYDDD", YearFirst, false, []string{"2006002"}},
	{"CYYDDD", YearFirst, false, []string{"C06002"}},
}

// Unpack reads digits as a wall time, given in UTC. It also reports whether they have a time of day.
func (p Packing) Unpack(digits string) (wall time.Time, timed, ok bool) {
	if whole, fraction, _ := strings.Cut(digits, "."); strings.Trim(fraction, "0") == "" || len(whole) == 14 {
		digits = whole
	}
	if len(digits) == 17 { // with milliseconds
		digits = digits[:14]
	}
	for _, layout := range p.layouts {
		text := digits
		if len(text) == len(layout)-1 && p.Order != YearFirst {
			text = "0" + text // a spreadsheet has dropped it
		}
		if layout[0] == 'C' && strings.HasPrefix(text, "1") { // the century, counted from 1900
			text = "C" + text[1:]
		}
		if len(text) != len(layout) || !isDigits(digits) {
			continue
		}
		if wall, err := time.Parse(layout, text); err == nil {
			return wall, strings.Contains(layout, "15"), true
		}
	}
	return time.Time{}, false, false
}

// SerialDate reads a spreadsheet's count of days as a wall time, given in UTC and rounded to the second.
func SerialDate(days float64, epoch1904 bool) time.Time {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if epoch1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days >= 1 && days < 60 {
		days++ // spreadsheets count a 29 February 1900 that never was
	}
	days = min(max(days, -1e6), 1e7)
	whole := math.Floor(days)
	return epoch.AddDate(0, 0, int(whole)).Add(time.Duration(math.Round((days-whole)*86400)) * time.Second)
}

// WallText writes a wall time so that Date reads it back.
func WallText(wall time.Time, timed bool) string {
	if timed {
		return wall.Format(time.DateTime)
	}
	return wall.Format(time.DateOnly)
}

// TimeOfDay respells the time that stands beside a date in a column of its own. Digits alone are HHMM, or
// HHMMSS if the column has seconds, and a fraction is a part of the day. Other text passes unchanged.
func TimeOfDay(text string, hasSeconds bool) string {
	if number, ok := Number(strings.Replace(text, ",", ".", 1)); ok && number > 0 && number < 1 && len(text) != 4 {
		return SerialDate(number, true).Format(time.TimeOnly)
	}
	if !isDigits(text) || len(text) > 6 {
		return text
	}
	number, _ := strconv.Atoi(text)
	if !hasSeconds {
		if number *= 100; len(text) <= 2 {
			number *= 100 // whole hours
		}
	}
	digits := strconv.Itoa(1_000_000 + number)
	return digits[1:3] + ":" + digits[3:5] + ":" + digits[5:]
}
