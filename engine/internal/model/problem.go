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

	Catalogue  *Catalogue
	BufferSize *int
	MinWait    Time
	MaxWait    *Time
	// Margin is a share of an operation's length. An operation starts only where it would still end before
	// maintenance if it took that much longer.
	Margin float64
}

// State is all that the timing of later jobs needs to know about earlier ones.
type State struct {
	Free    [2]Time   // when each machine comes free
	Mounted [2]string // the product that each machine is set up for; empty if unknown
	// SetUpFor is the id of the job that each machine has already been changed over for, or empty. If that job is the
	// next with work on the machine, it needs no changeover there. Any other job changes over from Mounted.
	SetUpFor [2]string
	// Starts2 is when the last jobs start on machine 2. Only a limited buffer needs it, and reads one more than it has
	// places. Jobs that are left out count as having started long ago.
	Starts2 *Starts
}

// Starts is a list of times, the latest first. It never changes, so states share their older entries.
type Starts struct {
	At      Time
	Earlier *Starts
}

// Back is the nth entry, counted from 1, or nil if the list is shorter.
func (s *Starts) Back(n int) *Starts {
	for ; s != nil && n > 1; n-- {
		s = s.Earlier
	}
	return s
}

// Job is one piece of work, as it was given. Problem.Resolve gives its times.
type Job struct {
	ID      string
	P1, P2  Time
	Release Time
	Due     *Time
	Weight  *float64

	Product          string
	Quantity         int
	Cycle1, Cycle2   *Time
	Setup1, Setup2   *Time
	MinWait, MaxWait *Time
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

// Rules compiles the transfer mode and the buffer size.
func (p *Problem) Rules() shop.Rules {
	if p.BufferSize != nil {
		return shop.BufferOf(*p.BufferSize)
	}
	return p.Transfer.Rules()
}

// Calendar says when the machines stop.
type Calendar struct {
	Start         time.Time
	Windows       []Window
	Hours         string
	Holidays      []string
	HolidayShifts bool
	Overtime      []Span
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

	From        string
	EveryWeeks  int
	Hours, Crew string
	// Alone keeps movable maintenance of the same machine from overlapping the window.
	Alone bool `json:"-"`
}

// End is when a fixed window is over.
func (w *Window) End() Time { return w.Start + w.Duration }

// Stops reports whether the window applies to machine 1 or 2.
func (w *Window) Stops(machine int) bool { return w.Machine == 0 || w.Machine == machine }

// LastStart is the latest start at which a movable window still ends within its range.
func (w *Window) LastStart() Time { return w.Within.End - w.Duration }
