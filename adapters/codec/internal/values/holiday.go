package values

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// Holidays respells days, and ranges of days, as 2027-05-01 and 2027-12-24..2027-12-31. Text that is no date
// passes unchanged, for the calendar to refuse. Without an order, one date that can be read in only one way gives it.
func Holidays(texts []string, order Order) (plain []string, err error) {
	for _, text := range texts {
		for _, day := range holidayEnds(text) {
			order = cmp.Or(order, EvidentOrder(day))
		}
	}
	for _, text := range texts {
		ends := holidayEnds(text)
		for i, end := range ends {
			day, _, _, err := Day(end, order)
			if err != nil {
				return nil, fmt.Errorf("%q %w", Clip(text), err)
			}
			ends[i] = day.Format(time.DateOnly)
		}
		plain = append(plain, cmp.Or(strings.Join(ends, ".."), text))
	}
	return plain, nil
}

// holidayEnds is the one day of a text, or the first and last of a range. It is empty for any other text.
func holidayEnds(text string) []string {
	isDay := func(text string) bool {
		_, alone, midnight, err := Day(text, DayFirst)
		if err != nil {
			_, alone, midnight, err = Day(text, MonthFirst)
		}
		return err == nil && (alone || midnight)
	}
	if isDay(text) {
		return []string{text}
	}
	for at := range min(len(text), 50) {
		for _, separator := range []string{"..", " to ", " bis ", "–", "—", "-", "/"} {
			if last, found := strings.CutPrefix(text[at:], separator); found && isDay(text[:at]) && isDay(last) {
				return []string{text[:at], last}
			}
		}
	}
	return nil
}
