package cell

import (
	"time"

	"example.com/tandem/engine"
)

// Instant is a moment in Unix milliseconds. Zero means none. As text it is RFC 3339 in UTC.
type Instant int64

// InstantOf is t to the millisecond.
func InstantOf(t time.Time) Instant { return Instant(t.UnixMilli()) }

// Time is i in UTC.
func (i Instant) Time() time.Time { return time.UnixMilli(int64(i)).UTC() }

// Add is the moment d after i.
func (i Instant) Add(d engine.Time) Instant { return i + Instant(d) }

// Sub is the time from earlier to i.
func (i Instant) Sub(earlier Instant) engine.Time { return engine.Time(i - earlier) }

// MarshalText writes RFC 3339 in UTC.
func (i Instant) MarshalText() ([]byte, error) { return i.Time().MarshalText() }

// UnmarshalText reads RFC 3339.
func (i *Instant) UnmarshalText(text []byte) error {
	var t time.Time
	err := t.UnmarshalText(text)
	*i = InstantOf(t)
	return err
}

// Clock is one reading of the box's two clocks. Where they part, the wall clock has been stepped.
type Clock struct {
	Wall   Instant
	Uptime engine.Time // monotonic, from any origin
}
