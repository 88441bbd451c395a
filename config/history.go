package config

import (
	"errors"
	"slices"
	"strconv"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const mostShifts = 24

// History limits the cell's record of what has happened. The shifts are in Config.Settings.
type History struct {
	Keep    engine.Time // zero: no history is kept
	MaxSize int64       // bytes
}

var defaultHistory = History{Keep: 400 * engine.Day, MaxSize: 100e6}

// readHistory reads the table [history], and the keys at the top for the shifts and for learning.
func (t *table) readHistory(c *Config) {
	limits := t.sub("history")
	if limits.duration("keep", &c.History.Keep, 0, 100*year); c.History.Keep > 0 && c.History.Keep < engine.Day {
		limits.refuse("keep", `is less than a day; write it as in "400d", or 0 for no history`)
	}
	set(limits, "max_size", &c.History.MaxSize, ParseSize)
	set(t, "learn", &c.Settings.PlannedTimesOnly, func(text string) (bool, error) {
		learn, err := strconv.ParseBool(text)
		if err != nil {
			return false, errors.New("must be true or false")
		}
		return !learn, nil
	})
	t.readShifts(&c.Settings.History)
}

func (t *table) readShifts(settings *cell.HistorySettings) {
	given := t.list("shifts")
	if len(given) > 0 {
		settings.Shifts = nil
	}
	for _, text := range given {
		at, err := time.Parse("15:04", text)
		if err != nil { // TOML's own time of day has seconds
			at, err = time.Parse(time.TimeOnly, text)
		}
		switch start := engine.Time(at.Hour())*engine.Hour + engine.Time(at.Minute())*engine.Minute; {
		case err != nil:
			t.refuse("shifts", `%q is not a time of day; list when each shift starts, as in ["06:00", "14:00", "22:00"]`, text)
		case slices.Contains(settings.Shifts, start):
			t.refuse("shifts", "%s is given twice", text)
		case len(settings.Shifts) == mostShifts:
			t.refuse("shifts", "more than the limit of %d", mostShifts)
		default:
			settings.Shifts = append(settings.Shifts, start)
		}
	}
}
