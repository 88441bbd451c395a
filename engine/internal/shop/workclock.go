package shop

import "slices"

// WorkClock converts between real time and one machine's working time, which stands still during stops.
//
// A loop that moves forward in time can avoid searching: it keeps a cursor, which is the index of the first
// stop that ends after the present moment. Zero is the cursor to start from.
type WorkClock struct {
	calendar    *Calendar
	stops       []clockStop // then a sentinel at Never
	at          []Time      // by stop: the working time at which it lies
	maintenance []Time      // the same, for the stops that no operation may span
}

type clockStop struct {
	start, end Time
	earlier    Time // the total length of the stops before it
}

// NewWorkClock makes the clock of a calendar, which may be nil.
func NewWorkClock(calendar *Calendar) *WorkClock {
	c := &WorkClock{calendar: calendar}
	var stopped Time
	for _, stop := range calendar.Stops() {
		c.stops, c.at = append(c.stops, clockStop{stop.Start, stop.End, stopped}), append(c.at, stop.Start-stopped)
		if !stop.Break {
			c.maintenance = append(c.maintenance, stop.Start-stopped)
		}
		stopped += stop.End - stop.Start
	}
	c.stops = append(c.stops, clockStop{Never, Never, stopped})
	return c
}

// Worked is the working time from time zero to t.
func (c *WorkClock) Worked(t Time) Time {
	if c.calendar == nil {
		return min(t, Never)
	}
	return c.WorkedAt(c.calendar.next(min(max(t, 0), Never-1)), t)
}

// First is the earliest real time at which the working time is worked.
func (c *WorkClock) First(worked Time) Time {
	passed, _ := slices.BinarySearch(c.at, worked)
	return worked + c.stops[passed].earlier
}

// Last is the latest real time at which the working time is worked.
func (c *WorkClock) Last(worked Time) Time { return c.First(worked+1) - 1 }

// Fits reports whether an operation may fill the working time from from to to: no maintenance lies inside it.
func (c *WorkClock) Fits(from, to Time) bool {
	next, _ := slices.BinarySearch(c.maintenance, from+1)
	return next == len(c.maintenance) || c.maintenance[next] >= to
}

// Stops lists the working time at which each stop lies. Callers must not change the list.
func (c *WorkClock) Stops() []Time { return c.at }

// LongestGap is the most working time that passes without maintenance, up to the last stop.
func (c *WorkClock) LongestGap() (longest Time) {
	var from Time
	for _, at := range slices.Concat(c.maintenance, c.at[max(0, len(c.at)-1):]) {
		longest, from = max(longest, at-from), at
	}
	return longest
}

// Seek moves a cursor forward to t.
func (c *WorkClock) Seek(cursor int32, t Time) int32 {
	for c.stops[cursor].end <= t {
		cursor++
	}
	return cursor
}

// NextStop is when the stop at a cursor starts, or Never if no stop is left.
func (c *WorkClock) NextStop(cursor int32) Time { return c.stops[cursor].start }

// WorkedAt is Worked in constant time, given the cursor of t.
func (c *WorkClock) WorkedAt(cursor int32, t Time) Time {
	stop := &c.stops[cursor]
	return min(t, stop.start) - stop.earlier
}
