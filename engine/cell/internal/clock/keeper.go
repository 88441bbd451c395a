package clock

import (
	"fmt"
	"time"

	"example.com/tandem/engine/internal/model"
)

const (
	stepTolerance = 2 * model.Second
	// EarliestReal is the start of 2024, before any cell ran. A clock that reads less has never been set.
	EarliestReal Instant = 1_704_067_200_000
)

// Reading is what the box's two clocks say at one moment.
type Reading struct {
	Wall   Instant
	Uptime model.Time // monotonic, from any origin
}

// Keeper keeps the cell's time, which runs backwards only when a person accepts an earlier one.
type Keeper struct {
	Now     Instant // while the wall clock is behind, it advances by the monotonic clock
	Trusted Instant // the latest wall time that was believed
	Behind  bool    // the wall clock reads less than Trusted, or has not been set
	last    *Reading
}

// Correction says how times that the cell has recorded must be changed to match the wall clock.
type Correction struct {
	// Times after Trusted were recorded while the clock was behind, and are too early by Lag. Lag is zero if that is under a day.
	Trusted Instant
	Lag     model.Time
	// The clock has been stepped from one moment to another, unless the two are equal.
	From, To Instant
}

// Read advances the time to a new reading.
func (k *Keeper) Read(reading Reading) Correction {
	expected := max(k.Now, reading.Wall, EarliestReal)
	if k.last != nil {
		expected = k.Now.Add(reading.Uptime - k.last.Uptime)
	}
	k.last = &reading
	if reading.Wall.Add(stepTolerance) < max(k.Trusted, EarliestReal) {
		k.Now, k.Behind = expected, true
		return Correction{}
	}
	return k.trust(expected)
}

// Accept takes a wall clock that is behind as right, on a person's word. It refuses one that has never been set.
func (k *Keeper) Accept() (correction Correction, accepted bool) {
	if !k.Behind || k.last.Wall < EarliestReal {
		return Correction{}, false
	}
	return k.trust(k.Now), true
}

// trust takes the wall clock's time, where the monotonic clock would lead to the expected one.
func (k *Keeper) trust(expected Instant) (correction Correction) {
	wall := k.last.Wall
	if lag := wall.Sub(k.Now); k.Now > k.Trusted && lag > model.Day {
		correction.Trusted, correction.Lag = k.Trusted, lag
	}
	if Apart(wall, expected) > stepTolerance {
		correction.From, correction.To, k.Now = expected, wall, wall
	}
	k.Now = max(k.Now, wall)
	k.Trusted, k.Behind = k.Now, false
	return correction
}

// Fault says why the clock holds orders back. It is empty if it does not.
func (k *Keeper) Fault() string {
	if !k.Behind {
		return ""
	}
	reads := k.last.Wall.Time().Format(time.RFC3339)
	if k.last.Wall < EarliestReal {
		return fmt.Sprintf("the clock reads %s and has not been set; no order goes out until it is", reads)
	}
	return fmt.Sprintf("the clock reads %s, but the cell has already seen %s; no order goes out until it catches up. If it is right now, resume the cell",
		reads, k.Trusted.Time().Format(time.RFC3339))
}

// Step is how far the clock was stepped; zero if it was not.
func (c Correction) Step() model.Time { return c.To.Sub(c.From) }

// MovePast moves moments that mark the beginning of an elapsed time along with the step. Those that are zero stay so.
func (c Correction) MovePast(marks ...*Instant) {
	c.MoveDeadlines(marks...)
	for _, mark := range marks {
		*mark = min(*mark, c.To)
	}
}

// MoveDeadlines is MovePast for moments that may lie ahead.
func (c Correction) MoveDeadlines(marks ...*Instant) {
	for _, mark := range marks {
		if *mark != 0 {
			*mark = mark.Add(c.Step())
		}
	}
}
