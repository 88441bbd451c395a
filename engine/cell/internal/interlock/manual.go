package interlock

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/forecast"
)

// NotStarted says what a hand-run machine with an open order waits for: a person, or the end of what makes a start unwise.
func (l *Interlocks) NotStarted(number int, f *forecast.Forecast) *Idle {
	p := l.Plant
	op, start := p.Machine(number).Op, f.OpStart[number-1]
	if idle := l.Machine(number); idle != nil {
		return idle
	}
	if j := p.On(number); j != nil {
		if idle := l.Start(number, j, f); idle != nil {
			return idle
		}
	}
	// Where the job may not wait for long, machine 2 must have room for it too.
	if wait, err := l.earliestStart(number, f); err == nil {
		start = max(start, p.Now.Add(wait))
	} else {
		return &Idle{Code: "gap", Reason: fmt.Sprintf("%s no longer fits between the stops; hold it or cancel it", op.Subject())}
	}
	if start > p.Now {
		return &Idle{"gap", fmt.Sprintf("%s would be held up if it started now; start it at %s", op.Subject(), p.Settings.Local(start)), start}
	}
	return &Idle{Code: "not_started", Reason: fmt.Sprintf("%s is ready to be started", op.Subject())}
}
