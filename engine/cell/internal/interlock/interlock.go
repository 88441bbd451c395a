// Package interlock decides whether an order may go out, whatever the forecast says, and says why a machine is idle.
//
// Every rule that can hold an order back is in this file.
package interlock

import (
	"cmp"
	"fmt"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// Idle is why a machine is not working. See cell.Idle.
type Idle struct {
	Code   string
	Reason string
	Until  clock.Instant
}

// Interlocks judges a plant under conditions that are not stored.
type Interlocks struct {
	Plant        *plant.Plant
	LinkUp       [2]bool
	LinkReason   [2]string // why not
	ClockFault   string
	StorageFault string
	// SettleUntil is how long machine 1 waits for the search before it starts a job that has just arrived; zero if it does not.
	SettleUntil clock.Instant
}

// Machine is why a machine may get no order at all, not even a repeated one. It is nil if it may.
func (l *Interlocks) Machine(number int) *Idle {
	p := l.Plant
	switch m := p.Machine(number); {
	case m.Down():
		return &Idle{"down", p.DownReason(number, p.Now), m.DownEnd(p.Now)}
	case m.Op.Forgotten:
		return &Idle{Code: "operator", Reason: ForgottenReason(number, m.Op)}
	case m.Op.Disputed != 0:
		return &Idle{Code: "operator", Reason: disputedReason(number, m.Op)}
	case l.ClockFault != "":
		return &Idle{Code: "clock", Reason: l.ClockFault}
	case l.StorageFault != "":
		return &Idle{Code: "storage", Reason: l.StorageFault}
	case p.Failing(number):
		return &Idle{Code: "failing", Reason: FailingReason(number, m)}
	case p.PausedFrom != 0 && (number == 1 || !p.Finishing):
		return &Idle{Code: "paused", Reason: "the cell is paused, since " + p.Settings.Local(p.PausedFrom)}
	case !l.LinkUp[number-1]:
		return &Idle{Code: "link", Reason: l.NoLinkReason(number)}
	case m.Expiring > p.Now:
		return &Idle{"expiring", "a copy of the settled order may still be on its way; the next order follows when that has expired", m.Expiring}
	}
	return nil
}

// Start is why a machine may not start an operation now. Beside Machine, it
// keeps machine 1 from a job while it is occupied, or while machine 2 could not take that job in time.
func (l *Interlocks) Start(number int, f *forecast.Forecast) *Idle {
	if idle := l.Machine(number); idle != nil || number == 2 {
		return idle
	}
	if id := l.Plant.LeftPart; id != "" {
		return &Idle{Code: "part_left", Reason: PartLeftReason(id)}
	}
	if why := l.occupied(f); why != "" {
		return &Idle{Code: "blocked", Reason: "there is no buffer, and " + why}
	}
	if !l.Plant.Settings.Rules().IsNoWait() {
		return nil
	}
	if idle := l.Machine(2); idle != nil {
		return &Idle{"no_wait", "machine 2 could not take a job without a wait: " + idle.Reason, idle.Until}
	}
	if op := l.Plant.Machine(2).Op; op.Number != 0 && f.DueEnd[1] != 0 && f.DueEnd[1] < l.Plant.Now {
		return &Idle{Code: "no_wait", Reason: fmt.Sprintf("machine 2 is past its time on job %q, and may not take the next without a wait", op.Job)}
	}
	return nil
}

// occupied says why a part may still lie on machine 1. It is empty if none does.
func (l *Interlocks) occupied(f *forecast.Forecast) string {
	p := l.Plant
	switch stranded, blocker, untaken := f.Stranded(&p.State), p.Blocker(), p.Untaken(); {
	case stranded != nil && stranded.HeldFrom != 0:
		return fmt.Sprintf("job %q is on hold on machine 1; release it, or take it out and cancel it", stranded.ID)
	case stranded != nil:
		return fmt.Sprintf("job %q cannot be planned on machine 2; take it out and cancel it, or make room for it", stranded.ID)
	case blocker != nil:
		return fmt.Sprintf("machine 2 has not taken job %q", blocker.ID)
	case untaken != nil && p.Machine(2).Op.Acknowledged:
		return fmt.Sprintf("machine 2 has not reported the start of job %q", untaken.ID)
	case untaken != nil:
		return fmt.Sprintf("machine 2 has not answered the order for job %q", untaken.ID)
	}
	return ""
}

// Resend is why an open order cannot be sent again, leaving its timing aside.
func (l *Interlocks) Resend(number int, f *forecast.Forecast) *Idle {
	op := l.Plant.Machine(number).Op
	// The machine's link has been changed. The order may have arrived over the old one, which only an operator can tell.
	if fault := l.Plant.Job(op.Job).DataFault[number-1]; fault != nil {
		return &Idle{Code: "operator", Reason: fmt.Sprintf(
			"order %d is unanswered, and the data of job %q cannot be sent again: %v; look at the part, then resolve the order", op.Number, op.Job, fault)}
	}
	return l.Start(number, f)
}

// Repeat is why an open order may not be repeated now. The repeat may
// be the first copy that reaches the machine, so it must be safe to start now.
func (l *Interlocks) Repeat(number int, f *forecast.Forecast) *Idle {
	if idle := l.Resend(number, f); idle != nil {
		return idle
	}
	op := l.Plant.Machine(number).Op
	wait, err := l.earliestStart(number, f)
	if err == nil && wait == 0 {
		return nil
	}
	idle := &Idle{Code: "gap", Reason: fmt.Sprintf("order %d is unanswered, and job %q no longer fits if it starts now", op.Number, op.Job)}
	if err == nil {
		idle.Until = l.Plant.Now.Add(wait)
	}
	return idle
}

// earliestStart is how long a machine's open order would have to wait if it had not been sent.
func (l *Interlocks) earliestStart(number int, f *forecast.Forecast) (model.Time, error) {
	p := l.Plant
	line, err := p.Line(p.Now)
	if err != nil {
		return 0, err
	}
	op := p.Machine(number).Op
	if number == 2 || line.Rules().HasBuffer() {
		span, _, err := line.EarliestOperation(number, 0, op.Duration)
		return span.Start, err
	}
	var state model.State
	state.Free[1] = max(0, f.OpEnd[1].Sub(p.Now))
	placement, err := line.Earliest(state, model.Job{ID: op.Job, P1: op.Duration, P2: p.Job(op.Job).P2})
	return placement.Start1, err
}

// LinkDownReason is why orders cannot reach a machine. It is empty if they can.
func (l *Interlocks) LinkDownReason(number int) string {
	if l.LinkUp[number-1] {
		return ""
	}
	return cmp.Or(l.LinkReason[number-1], "not connected yet")
}
