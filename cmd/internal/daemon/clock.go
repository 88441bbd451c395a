package daemon

import (
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Clock is the cell's time: the box's own, or one that runs faster for a demonstration.
type Clock struct {
	began time.Time
	speed float64
	shift engine.Time // its wall time minus the box's
	// unsynchronised is nil for a clock that is not watched.
	unsynchronised func() bool
}

// NewClock starts at the present, and runs speed times as fast as the box's.
func NewClock(speed float64) Clock { return Clock{began: time.Now(), speed: speed} }

// SystemClock is the box's own. The daemon warns while the kernel says that it is not synchronised.
func SystemClock() Clock {
	c := NewClock(1)
	c.unsynchronised = kernelClockUnsynchronised
	return c
}

// NewClockAt starts at the given time, for replaying what was recorded then.
func NewClockAt(wall time.Time) Clock {
	c := NewClock(1)
	c.shift = cell.InstantOf(wall).Sub(cell.InstantOf(c.began))
	return c
}

// Read returns the wall time and the uptime.
func (c Clock) Read() cell.Clock {
	now := time.Now()
	uptime := c.inCell(now.Sub(c.began))
	if c.speed == 1 {
		return cell.Clock{Wall: cell.InstantOf(now).Add(c.shift), Uptime: uptime}
	}
	return cell.Clock{Wall: cell.InstantOf(c.began).Add(uptime), Uptime: uptime}
}

// Now is its wall time.
func (c Clock) Now() cell.Instant { return c.Read().Wall }

// Real is how long a length of the cell's time takes.
func (c Clock) Real(length engine.Time) time.Duration {
	return time.Duration(float64(length) * float64(time.Millisecond) / c.speed)
}

func (c Clock) inCell(length time.Duration) engine.Time {
	return engine.Time(float64(length) * c.speed / float64(time.Millisecond))
}

// scaled multiplies the search time and the waits for messages by the clock's speed, so that they keep their real length.
func (c Clock) scaled(settings cell.Settings) cell.Settings {
	for _, wait := range []*engine.Time{&settings.SearchTime, &settings.Settle, &settings.Resend} {
		*wait = engine.Time(float64(*wait) * c.speed)
	}
	return settings
}
