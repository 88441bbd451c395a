package codec

import (
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // a bare device has no zone files

	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
)

// DateOrder says what 03/04/2027 is. The empty value leaves it to the dates themselves.
type DateOrder string

// The orders of day and month.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// LoadZone finds a time zone by its IANA name.
func LoadZone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(strings.TrimSpace(name))
	if err != nil || name == "" || name == "Local" {
		return nil, fmt.Errorf("%q is not a time zone; use a name such as Europe/Berlin, America/Chicago or UTC", clip(name))
	}
	return zone, nil
}

// ParseDuration reads a number of seconds, or text such as 1h30m, 45 min, PT90S, T#2m30s or 01:30:00.
func ParseDuration(text string) (engine.Time, error) { return values.Duration(text, 0) }

// PlainHolidays respells holidays that are written in any form of date, for engine.Calendar.
func PlainHolidays(texts []string, order DateOrder) ([]string, error) {
	return values.Holidays(texts, values.Order(order))
}

func parseNumber(text string) (float64, bool) { return values.Number(text) }

func inZone(wall time.Time, zone *time.Location) time.Time { return values.InZone(wall, zone) }
