package codec

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"example.com/tandem/engine"
)

// units are the names of a duration's parts.
var units = func() map[string]engine.Time {
	all := map[string]engine.Time{}
	for unit, names := range map[engine.Time]string{
		engine.Millisecond: "ms msec millisecond milliseconds",
		engine.Second:      "s sec secs second seconds sek sekunden",
		engine.Minute:      "m min mins minute minutes minuten",
		engine.Hour:        "h hr hrs hour hours std stunden",
		engine.Day:         "d day days tag tage",
		7 * engine.Day:     "w week weeks",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = unit
		}
	}
	return all
}()

var (
	durationPart   = regexp.MustCompile(`^(\d+(?:[.,]\d+)?|\.\d+)\s*([a-z]+)\.?[\s,]*(?:and\s+)?`)
	clockDuration  = regexp.MustCompile(`^(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$`)
	isoDuration    = regexp.MustCompile(`^p(?:[\d.,]+w)?(?:[\d.,]+d)?(?:t(?:[\d.,]+[hms])+)?$`)
	groupedByComma = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)
)

// ParseDuration reads a number of seconds, or text such as 1h30m, 45 min, PT90S or 01:30:00.
func ParseDuration(text string) (engine.Time, error) { return parseDuration(text, 0) }

// parseDuration reads a duration. If a unit is given, a bare number counts in that unit, which also decides what 1:30 means.
func parseDuration(text string, unit engine.Time) (engine.Time, error) {
	length, err := milliseconds(fold(text), unit)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%q %w", clip(text), err)
	case length < 0:
		return 0, fmt.Errorf("%s is negative", clip(text))
	case length > maxMilliseconds:
		return 0, fmt.Errorf("%s is too long", clip(text))
	}
	return engine.Time(math.Round(length)), nil
}

// maxMilliseconds is the longest duration in milliseconds. It keeps every sum far inside an int64.
const maxMilliseconds = 1e14

var errNoDuration = errors.New(`is not a duration; write seconds, or as in "1h30m", "45 min" or "01:30:00"`)

func milliseconds(text string, unit engine.Time) (float64, error) {
	if number, ok := parseNumber(text); ok {
		return number * float64(cmp.Or(unit, engine.Second)), nil
	}
	if len(text) > 100 {
		return 0, errNoDuration
	}
	text = strings.Join(strings.Fields(text), " ")
	if strings.HasPrefix(text, "-") {
		length, err := milliseconds(strings.TrimLeft(text, "- "), unit)
		return -length, err
	}
	if m := clockDuration.FindStringSubmatch(text); m != nil {
		return clockMilliseconds(m, unit)
	}
	if isoDuration.MatchString(text) {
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
		m := durationPart.FindStringSubmatch(text)
		if m == nil || units[m[2]] == 0 || units[m[2]] >= last {
			return 0, errNoDuration
		}
		if groupedByComma.MatchString(m[1]) {
			return 0, errors.New("is ambiguous: the comma may mark decimals or thousands; write it without one")
		}
		last, text = units[m[2]], text[len(m[0]):]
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

// parseNumber takes only finite numbers in decimal notation.
func parseNumber(text string) (float64, bool) {
	for _, b := range []byte(text) {
		if (b < '0' || b > '9') && b != '.' && b != '-' && b != '+' && b != 'e' && b != 'E' {
			return 0, false
		}
	}
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil
}
