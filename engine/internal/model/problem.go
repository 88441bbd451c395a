// Package model describes problems and plans in milliseconds, validates them, and writes out their calendars.
//
// Its types match the public ones of package engine, which documents their fields. They are separate so
// that internal packages can share them, and so that they can gain a field that is no public promise.
package model

import (
	"time"

	"example.com/tandem/engine/internal/shop"
)

// Time counts milliseconds: a length, or an instant measured from the problem's time zero.
type Time int64

// Units of Time.
const (
	Second Time = 1000
	Minute      = 60 * Second
	Hour        = 60 * Minute
	Day         = 24 * Hour
)

// Seconds is t as a number of seconds.
func (t Time) Seconds() float64 { return float64(t) / float64(Second) }

// Span is the range of time [Start, End).
type Span struct{ Start, End Time }

// Problem is the work to plan.
type Problem struct {
	Jobs      []Job
	Transfer  Transfer
	Objective Objective
	Ready     State // before the first job
	Calendar
}

// State is all that the timing of later jobs needs to know about earlier ones. It is shop.State in milliseconds.
type State struct {
	Free [2]Time // when each machine comes free
}

// Job is one piece of work.
type Job struct {
	ID      string
	P1, P2  Time
	Release Time
	Due     *Time
	Weight  *float64
}

// EffectiveWeight is the job's weight, which is 1 unless it is set.
func (j *Job) EffectiveWeight() float64 {
	if j.Weight == nil {
		return 1
	}
	return *j.Weight
}

// Transfer names the rule between the two machines. The empty value is Buffer.
type Transfer string

// The transfer modes.
const (
	Buffer   Transfer = "buffer"
	NoWait   Transfer = "no-wait"
	Blocking Transfer = "blocking"
)

// Rules compiles the transfer mode. Code that times jobs asks the result, and never the mode.
func (t Transfer) Rules() shop.Rules {
	switch t {
	case NoWait:
		return shop.NoWait
	case Blocking:
		return shop.Blocking
	}
	return shop.Buffer
}

// Calendar says when the machines stop.
type Calendar struct {
	Start    time.Time
	Windows  []Window
	Hours    string
	Holidays []string
}

// WindowKind is what a window does to an operation. The empty value is Maintenance.
type WindowKind string

// The kinds of window.
const (
	Maintenance WindowKind = "maintenance"
	Break       WindowKind = "break"
)

// Window is a time in which a machine does no work. It is recurring (Cron), movable (Within) or fixed.
type Window struct {
	ID       string
	Machine  int
	Kind     WindowKind
	Start    Time
	Duration Time
	Cron     string
	Skip     []Time
	Within   *Span
}

// End is when a fixed window is over.
func (w *Window) End() Time { return w.Start + w.Duration }

// Stops reports whether the window applies to machine 1 or 2.
func (w *Window) Stops(machine int) bool { return w.Machine == 0 || w.Machine == machine }

// LastStart is the latest start at which a movable window still ends within its range.
func (w *Window) LastStart() Time { return w.Within.End - w.Duration }
