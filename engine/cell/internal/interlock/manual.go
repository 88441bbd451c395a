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
	if start > p.Now {
		return &Idle{"gap", fmt.Sprintf("a stop is in the way of %s; start it at %s", op.Subject(), p.Settings.Local(start)), start}
	}
	if j := p.On(number); j != nil {
		if idle := l.Start(number, j, f); idle != nil {
			return idle
		}
	}
	return &Idle{Code: "not_started", Reason: fmt.Sprintf("%s is ready to be started", op.Subject())}
}
