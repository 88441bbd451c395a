package daemon

import (
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// The operator stands at the cell, sees the parts as they are, and tells Tandem the truth about them.

// press is a request from the cell's own screen. It arrives at once, and is not repeated.
func (s *simulation) press(request cell.Event) {
	in := arrival{event: request}
	if report, is := request.(cell.Report); is {
		in.meant = report
	}
	if s.deliver(in); s.core != nil {
		s.step()
	}
}

// makeRound sets right what the screen has wrong, and does what it asks for.
func (s *simulation) makeRound() {
	for _, m := range s.machines {
		if s.shown != nil {
			s.lookAt(m, s.shown.State().Machines[m.number-1])
		}
	}
	if s.shown == nil || s.people.busy {
		return
	}
	if s.judge.state.Paused {
		s.press(cell.Resume{})
	}
	for _, job := range s.judge.plan.Unplanned {
		if job.State == cell.JobHeld {
			s.press(cell.UpdateJob{ID: job.ID, Hold: new(false)})
		}
	}
}

func (s *simulation) lookAt(m *fakeMachine, shown cell.MachineState) {
	var idle cell.Idle
	if shown.Idle != nil {
		idle = *shown.Idle
	}
	switch {
	case m.serial && (shown.Status == "down") != m.down():
		m.tellHealth() // its next status frame
	case m.serial && m.down() && shown.LinkUp && !s.crashes && !s.faults.disk && !s.network && s.people.busy:
		// The one mistake that the operator makes. The judge is not told, since the controller's status must count.
		s.deliver(arrival{event: cell.Report{Machine: m.number, State: cell.Up, Source: cell.SourceOperator}})
	case shown.Status == "down" && !m.down():
		s.press(cell.Report{Machine: m.number, State: cell.Up, Source: cell.SourceOperator})
	case idle.Code == "blocked" && strings.Contains(idle.Reason, "cancel it") && (s.people.busy || !strings.Contains(idle.Reason, "on hold")):
		s.press(cell.CancelJob{ID: strings.Split(idle.Reason, `"`)[1], Scrap: s.oneIn(2)})
	case idle.Code == "clock" && (s.skew == 0 || s.oneIn(2)):
		s.press(cell.Resume{})
	case idle.Code == "part_left":
		s.press(cell.Resume{})
	case idle.Code == "failing":
		m.failing = m.failing && s.oneIn(4)
		s.press(cell.Resume{})
	case shown.Current == nil || m.working():
	case strings.Contains(idle.Reason, "reset it in the controller") && m.order == nil && m.saved != 0:
		m.wipe()
	default:
		order := s.judge.orders[shown.Current.Order]
		unanswered := shown.Status == "ordered" && (idle.Code != "" || s.people.busy && s.oneIn(3))
		if order != nil && (idle.Code == "operator" || order.resolved != "" || unanswered) {
			s.settle(order)
		}
	}
}

// settle ends an order that its machine is not working on, by the look of the part.
func (s *simulation) settle(order *orderBook) {
	outcome := pick(s, cell.OutcomeRedo, cell.OutcomeRedo, cell.OutcomeFailed)
	if s.judge.job(order.Job).worked[order.Machine-1] {
		outcome = cell.OutcomeFinished
	}
	if outcome == cell.OutcomeRedo || s.oneIn(2) {
		s.press(cell.ResolveOrder{Order: order.Number, Outcome: outcome})
		return
	}
	for range pick(s, 1, 1, 2) { // the button may be tapped twice
		s.press(cell.Report{Machine: order.Machine, State: cell.ReportState(outcome), Order: order.Number, Job: order.Job, Source: cell.SourceOperator})
	}
}

// intervene is something that the screen has not asked for.
func (s *simulation) intervene() {
	if s.shown == nil || len(s.people.jobs) == 0 {
		return
	}
	switch s.IntN(3) {
	case 0:
		s.overrule(pick(s, s.machines[:]...))
	case 1:
		s.suspectPart()
	default:
		if book := s.judge.job(s.someJob().ID); book.ended {
			s.press(cell.ReopenJob{ID: book.id, Machine: 1 + s.IntN(2)})
		}
	}
}

// overrule stops a machine, and finishes its part by hand or gives it up. The controller later calls that a failure.
func (s *simulation) overrule(m *fakeMachine) {
	mayBeLost := s.crashes || s.faults.disk
	// If the word is lost, nothing tells Tandem that a timer machine has been stopped.
	if m.state != cell.Started || m.order.unwatched() || m.timed() && mayBeLost {
		return
	}
	if s.oneIn(2) {
		s.plant.unload(m.order, cell.Finished)
	}
	m.stop(cell.Failed)
	s.everFaulty = true
	order := m.order
	s.settle(order)
	s.after(s.about(minute), m.tellLast)
	// Where the reply may be lost, the judge could not tell whether the job has gone back.
	if order.Machine == 1 && order.finished && !mayBeLost && s.judge.job(order.Job).needs(2) && s.oneIn(2) {
		s.press(cell.ReopenJob{ID: order.Job, Machine: 1})
	}
}

// suspectPart holds or scraps a part that is between the machines.
func (s *simulation) suspectPart() {
	for _, row := range s.judge.plan.Jobs {
		if row.State == cell.JobBetween {
			s.press(pick[cell.Event](s, cell.CancelJob{ID: row.ID, Scrap: true}, s.drawHold(row.ID, 10*minute)))
			return
		}
	}
}

// drawHold also sees to the end of the hold.
func (s *simulation) drawHold(id string, longest engine.Time) cell.UpdateJob {
	s.after(s.about(longest), func() { s.ask(cell.UpdateJob{ID: id, Hold: new(false)}) })
	return cell.UpdateJob{ID: id, Hold: new(true)}
}
