package lagrange

import (
	"slices"
	"sort"

	"example.com/tandem/engine/internal/shop"
)

// clock converts between real time and one machine's working time, which stands still in a stop.
type clock struct {
	stops       []shop.Stop
	at          []shop.Time // by stop: its working time
	maintenance []shop.Time // the same, of the stops that no operation may span
}

func newClock(calendar *shop.Calendar) *clock {
	c := &clock{stops: calendar.Stops()}
	var stopped shop.Time
	for _, stop := range c.stops {
		c.at = append(c.at, stop.Start-stopped)
		if !stop.Break {
			c.maintenance = append(c.maintenance, stop.Start-stopped)
		}
		stopped += stop.End - stop.Start
	}
	return c
}

// worked is the working time at t.
func (c *clock) worked(t shop.Time) shop.Time {
	begun := sort.Search(len(c.stops), func(i int) bool { return c.stops[i].Start >= t })
	if begun == 0 {
		return t
	}
	return c.at[begun-1] + max(0, t-c.stops[begun-1].End)
}

// first is the earliest real time with the given working time.
func (c *clock) first(worked shop.Time) shop.Time {
	passed, _ := slices.BinarySearch(c.at, worked)
	if passed == 0 {
		return worked
	}
	return c.stops[passed-1].End + worked - c.at[passed-1]
}

// last is the latest.
func (c *clock) last(worked shop.Time) shop.Time { return c.first(worked+1) - 1 }

// fits reports whether an operation may fill that working time.
func (c *clock) fits(from, to shop.Time) bool {
	next, _ := slices.BinarySearch(c.maintenance, from+1)
	return next == len(c.maintenance) || c.maintenance[next] >= to
}
