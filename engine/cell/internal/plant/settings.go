package plant

import (
	"time"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// Settings are a cell's rules, with every default filled in. cell.Settings documents the fields.
type Settings struct {
	Transfer  model.Transfer
	Objective model.Objective
	Zone      *time.Location
	Hours     string
	Holidays  []string
	Windows   []WindowSpec

	Timer        [2]bool
	Redo         bool
	FailureLimit int
	CheckData    func(machine int, data []byte) error

	SearchTime, Settle, Resend         model.Time
	ReorderGain                        float64
	LongestWait, Notice, AssumedRepair model.Time
}

// Rules says what may happen to a job between the machines.
func (s *Settings) Rules() shop.Rules { return s.Transfer.Rules() }

// Problem is the line with a calendar and no jobs.
func (s *Settings) Problem(calendar model.Calendar) model.Problem {
	return model.Problem{Transfer: s.Transfer, Objective: s.Objective, Calendar: calendar}
}

// StartWithin is how long a copy of an order is valid. It spans two repeats, so that one lost copy leaves no gap.
func (s *Settings) StartWithin() model.Time { return s.Resend * 5 / 2 }

// Local is an instant as people at the cell say it.
func (s *Settings) Local(i clock.Instant) string {
	return i.Time().In(s.Zone).Format("Mon 2 Jan 15:04")
}

// Dated is an instant in full, for a message about a date that may be wrong.
func (s *Settings) Dated(i clock.Instant) string {
	return i.Time().In(s.Zone).Format("2006-01-02 15:04:05 MST")
}
