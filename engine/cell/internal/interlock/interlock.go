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
	Plant         *plant.Plant
	LinkUp        [2]bool
	LinkReason    [2]string // why not
	NoChangeovers [2]bool   // the controller has not said that it knows changeover orders, though its link could tell
	ClockFault    string
	StorageFault  string
	// SettleUntil is how long machine 1 waits for the search before it starts a job that has just arrived; zero if it does not.
	SettleUntil clock.Instant
}

// Machine is why a machine may get no order at all, not even a repeated one. It is nil if it may.
func (l *Interlocks) Machine(number int) *Idle {
	p := l.Plant
	switch m, service := p.Machine(number), p.Holder(number, p.Now); {
	case m.Down():
		return &Idle{"down", p.DownReason(number, p.Now), m.DownEnd(p.Now)}
	case service != nil && !p.Engaged(number):
		return &Idle{Code: "window", Reason: fmt.Sprintf("stopped for maintenance %q until it is reported done; its planned end is %s", service.ID, p.Settings.Local(service.End()))}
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

// Changeover is why a machine may not begin a changeover for a job now.
func (l *Interlocks) Changeover(number int, j *plant.Job, f *forecast.Forecast) *Idle {
	if idle := l.Machine(number); idle != nil {
		return idle
	}
	if number == 1 {
		return l.occupied(f)
	}
	// Machine 2 keeps what is mounted for as long as the job cannot even start on machine 1.
	if j != nil && j.Stage == plant.Waiting {
		if idle := l.Machine(1); idle != nil {
			return &Idle{"upstream", fmt.Sprintf("waiting for job %q from machine 1", j.ID), idle.Until}
		}
	}
	return nil
}

// Start is why a machine may not start on a job now, or on any if that is nil. Beside Machine, it
// keeps machine 1 from a job while it is occupied, or while machine 2 might not take that job in time.
func (l *Interlocks) Start(number int, j *plant.Job, f *forecast.Forecast) *Idle {
	if idle := cmp.Or(l.Machine(number), l.unprepared(number, j)); idle != nil || number == 2 {
		return idle
	}
	if idle := l.occupied(f); idle != nil || j == nil {
		return idle
	}
	p := l.Plant
	maxWait, limited := p.Settings.MaxWaitOf(j)
	code, inTime := "no_wait", "without a wait"
	if !p.Settings.Rules().IsNoWait() {
		code, inTime, limited = "max_wait", "within its max_wait", limited && j.P1 > 0 && j.P2 > 0
	}
	if !limited {
		return nil
	}
	if idle := l.Start(2, j, f); idle != nil {
		return &Idle{code, fmt.Sprintf("machine 2 could not take a job %s: %s", inTime, idle.Reason), idle.Until}
	}
	// An overrun has no known end. Only a job that could wait out the whole operation once more is started during one.
	if op := p.Machine(2).Op; f.DueEnd[1] != 0 && f.DueEnd[1] < p.Now && maxWait-f.PlannedWait(j.ID) < op.Duration {
		return &Idle{Code: code, Reason: fmt.Sprintf("machine 2 is past its time on %s, and may not take the next %s", op.Subject(), inTime)}
	}
	return nil
}

// unprepared is what a person must put right at a machine before it starts a job. It is nil if there is nothing.
func (l *Interlocks) unprepared(number int, j *plant.Job) *Idle {
	p := l.Plant
	if number == 2 && p.LeftPart != "" {
		return &Idle{Code: "part_left", Reason: PartLeftReason(p.LeftPart)}
	}
	if m := p.Machine(number); m.FailedChangeovers > 0 && !m.Busy() && j != nil && j.Length(number) > 0 && p.ChangeoverTime(number, j) == 0 {
		return &Idle{Code: "not_set_up", Reason: fmt.Sprintf(
			"the last changeover failed on machine %d, and the rules give none from an unknown product to job %q; set the machine up, then say what is mounted", number, j.ID)}
	}
	return nil
}

// occupied is why a part may still lie on machine 1. It is nil if none does.
func (l *Interlocks) occupied(f *forecast.Forecast) *Idle {
	p := l.Plant
	if !p.Machine1Occupied() {
		return nil
	}
	if p.LeftPart != "" {
		return &Idle{Code: "part_left", Reason: PartLeftReason(p.LeftPart)}
	}
	cause := "there is no buffer"
	if p.Settings.Rules().HasBuffer() {
		cause = "the buffer is full"
	}
	var why string
	switch stranded, blocker, untaken := f.Stranded(&p.State), p.Blocker(), p.Untaken(); {
	case stranded != nil && stranded.HeldFrom != 0:
		why = fmt.Sprintf("job %q is on hold on machine 1; release it, or take it out and cancel it", stranded.ID)
	case stranded != nil:
		why = fmt.Sprintf("job %q cannot be planned on machine 2; take it out and cancel it, or make room for it", stranded.ID)
	case blocker != nil && p.Settings.Rules().HasBuffer():
		why = fmt.Sprintf("job %q waits on machine 1", blocker.ID)
	case blocker != nil:
		why = fmt.Sprintf("machine 2 has not taken job %q", blocker.ID)
	case p.Machine(2).Op.Acknowledged:
		why = fmt.Sprintf("machine 2 has not reported the start of job %q", untaken.ID)
	default:
		why = fmt.Sprintf("machine 2 has not answered the order for job %q", untaken.ID)
	}
	return &Idle{Code: "blocked", Reason: cause + ", and " + why}
}

// Resend is why an open order cannot be sent again, leaving its timing aside.
func (l *Interlocks) Resend(number int, f *forecast.Forecast) *Idle {
	m, j := l.Plant.Machine(number), l.Plant.On(number)
	op := m.Op
	switch {
	case op.IsChangeover() && l.NoChangeovers[number-1]:
		return cmp.Or(l.Machine(number), &Idle{Code: "operator", Reason: fmt.Sprintf(
			"order %d is an unanswered changeover, and the controller no longer says that it knows such orders; change machine %d over by hand, then resolve the order", op.Number, number)})
	case op.IsChangeover():
		return l.Changeover(number, nil, f)
	case m.Mounted != j.Product() || m.FailedChangeovers > 0:
		return &Idle{Code: "operator", Reason: fmt.Sprintf("order %d is unanswered, and machine %d is no longer set up for job %q; resolve the order as redo", op.Number, number, op.Job)}
	}
	// The machine's link has been changed. The order may have arrived over the old one, which only an operator can tell.
	if fault := j.DataFault[number-1]; fault != nil {
		return &Idle{Code: "operator", Reason: fmt.Sprintf(
			"order %d is unanswered, and the data of job %q cannot be sent again: %v; look at the part, then resolve the order", op.Number, op.Job, fault)}
	}
	return l.Start(number, j, f)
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
	idle := &Idle{Code: "gap", Reason: fmt.Sprintf("order %d is unanswered, and %s no longer fits if it starts now", op.Number, op.Subject())}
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
	j := p.On(number)
	if j == nil || number == 2 || !p.Settings.TiesMachines(j) {
		span, _, err := p.Activity(line, number).EarliestOperation(number, 0, p.Machine(number).Op.Length())
		return span.Start, err
	}
	state := f.StateBefore(j.ID)
	state.Free[0], state.SetUpFor[0] = 0, j.ID
	job := j.At(p.Now)
	job.Release = 0
	placement, err := line.Earliest(state, job)
	return placement.Start1, err
}

// LinkDownReason is why orders cannot reach a machine. It is empty if they can.
func (l *Interlocks) LinkDownReason(number int) string {
	if l.LinkUp[number-1] {
		return ""
	}
	return cmp.Or(l.LinkReason[number-1], "not connected yet")
}
