package values

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/tandem/engine"
)

var (
	durationPart   = Pattern(`^(\d+(?:[.,]\d+)?|\.\d+)\s*([^\s\d.,]+)\.?[\s,]*(?:and\s+)?`)
	clockDuration  = Pattern(`^(?:(\d+)(?: days?,? |d | ))?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$`)
	isoDuration    = Pattern(`^p(?:[\d.,]+w)?(?:[\d.,]+d)?(?:t(?:[\d.,]+[hms])+)?$`)
	timeSpan       = Pattern(`^(\d+)\.(\d\d:\d\d:\d\d)`) // as .NET writes days
	groupedByComma = Pattern(`^[1-9]\d{0,2},\d{3}$`)
)

// Duration reads a number, or text such as 1h30m, 45 min, PT90S, T#2m30s or 01:30:00.
// If a unit is given, a bare number counts in that unit, which also decides what 1:30 means.
func Duration(text string, unit engine.Time) (engine.Time, error) {
	length, err := Milliseconds(Fold(text), unit)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%q %w", Clip(text), err)
	case length < 0:
		return 0, fmt.Errorf("%s is negative", Clip(text))
	case length > MaxMilliseconds:
		return 0, fmt.Errorf("%s is too long", Clip(text))
	}
	return engine.Time(math.Round(length)), nil
}

// MaxMilliseconds is the longest duration in milliseconds. It keeps every sum far inside an int64.
const MaxMilliseconds = 1e14

var errNoDuration = errors.New(`is not a duration; write seconds, or as in "1h30m", "45 min" or "01:30:00"`)

// Milliseconds is Duration for folded text, without its limits.
func Milliseconds(text string, unit engine.Time) (float64, error) {
	if number, ok := Number(text); ok {
		return number * float64(cmp.Or(unit, engine.Second)), nil
	}
	if len(text) > 100 {
		return 0, errNoDuration
	}
	text = strings.Join(strings.Fields(text), " ")
	if strings.HasPrefix(text, "-") {
		length, err := Milliseconds(strings.TrimLeft(text, "- "), unit)
		return -length, err
	}
	if kind, literal, found := strings.Cut(text, "#"); found && WordList(" t time lt ltime s5t s5time ").Has(kind) { // IEC 61131-3
		return sumOfParts(strings.ReplaceAll(literal, "_", ""))
	}
	if m := clockDuration().FindStringSubmatch(timeSpan().ReplaceAllString(text, "$1 $2")); m != nil {
		return clockMilliseconds(m, unit)
	}
	if isoDuration().MatchString(text) {
		text = strings.Replace(text[1:], "t", "", 1)
	}
	return sumOfParts(text)
}

func clockMilliseconds(m []string, unit engine.Time) (float64, error) {
	days, first, second := decimal(m[1]), decimal(m[2]), decimal(m[3])
	switch {
	case m[4] != "" || m[1] != "" || unit == engine.Hour:
		return (((days*24+first)*60+second)*60 + decimal(m[4])) * 1000, nil
	case unit == engine.Minute:
		return (first*60 + second) * 1000, nil
	}
	return 0, fmt.Errorf("is ambiguous: it may be hours and minutes, or minutes and seconds; write %[1]gh%[2]gm or %[1]gm%[2]gs, or give a CSV column the unit h or min", first, second)
}

func sumOfParts(text string) (sum float64, err error) {
	for last := engine.Time(math.MaxInt64); ; {
		m := durationPart().FindStringSubmatch(text)
		if m == nil || Unit(m[2]) == 0 || Unit(m[2]) >= last {
			return 0, errNoDuration
		}
		if groupedByComma().MatchString(m[1]) {
			return 0, errors.New("is ambiguous: the comma may mark decimals or thousands; write it without one")
		}
		last, text = Unit(m[2]), text[len(m[0]):]
		if sum += decimal(m[1]) * float64(last); text == "" {
			return sum, nil
		}
	}
}

// decimal reads digits that a pattern has matched. Empty text gives 0.
func decimal(digits string) float64 {
	number, _ := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	return number
}

// Number takes only finite numbers in decimal notation.
func Number(text string) (float64, bool) {
	for _, b := range []byte(text) {
		if (b < '0' || b > '9') && b != '.' && b != '-' && b != '+' && b != 'e' && b != 'E' {
			return 0, false
		}
	}
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil
}

// IsShortClock reports whether a cell is like 1:30, which under the unit min may be 90 minutes or 90 seconds.
func IsShortClock(text string) bool {
	if !strings.Contains(text, ":") {
		return false
	}
	m := clockDuration().FindStringSubmatch(text)
	return m != nil && m[1] == "" && m[4] == "" && decimal(m[2])+decimal(m[3]) > 0
}

// IsTimeOfDay reports whether a cell is like 14:00:00, which is how a spreadsheet saves a time that has no date.
func IsTimeOfDay(text string) bool {
	if len(text) > 20 || !strings.Contains(text, ":") {
		return false
	}
	m := clockDuration().FindStringSubmatch(text)
	return m != nil && m[1] == "" && m[4] != "" && decimal(m[2]) < 24
}

// IsDuration reports whether a cell can be read as a duration, given a unit and a decimal mark.
func IsDuration(text string) bool {
	plain, _ := PlainNumber(text, '.')
	_, err := Duration(plain, engine.Minute)
	return err == nil
}
