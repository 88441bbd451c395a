package values

import (
	"strings"
	"time"
)

// IsNoDate reports whether a cell is what a database or an ERP system writes where it has no date: an
// empty mask, a word, or the first or last day that it can store. A plain 0 is not, since it may be time zero.
func IsNoDate(text string) bool {
	const words WordList = " #n/a #nv false falsch infinity -infinity ? # 0d 0dt (none) (empty) empty undefined never tbd tba n.a. k.a. 99999999 99999999999999 "
	if words.Has(Fold(text)) {
		return true
	}
	if _, isNumber := Number(text); isNumber && (!isDigits(text) || len(text) != 8 && len(text) != 12 && len(text) != 14) || !mayBeNoDate(text) {
		return false
	}
	date, clock := splitClock(text)
	if strings.Trim(date, "0./-_: ") == "" && len(date) > 2 || strings.Trim(date, "9./-") == "" && len(date) >= 8 {
		return true
	}
	if date == "" && clock != nil { // day zero, as Access shows it
		return Spaced(text) == "12:00:00 am"
	}
	if WordList(" 00.01.1900 1/0/1900 00/01/1900 1900-01-00 0-jan-00 1/0/00 01/01/00 1/1/00 01.01.00 01.01.70 01/01/70 1/1/70 ").Has(date) {
		return true
	}
	for _, order := range []Order{DayFirst, MonthFirst} {
		if day, err := parseDay(date, order); err == nil && isEndOfTime(day) {
			return true
		}
	}
	return false
}

// mayBeNoDate spares the work on a date whose year, written in full, is one that plans have.
func mayBeNoDate(text string) bool {
	return !strings.Contains(text, "202") && !strings.Contains(text, "203") || strings.Contains(text, "2038")
}

func isEndOfTime(day time.Time) bool {
	turnOfYear := day.YearDay() <= 2 || day.Month() == time.December && day.Day() >= 30
	// These are the last days of SQL Server's smalldatetime and of 32-bit Unix time.
	known := WordList(" 2079-06-06 2038-01-18 2038-01-19 ").Has(day.Format(time.DateOnly))
	return known || day.Year() == 9999 || turnOfYear && (day.Year() <= 1970 || day.Year() >= 2049)
}
