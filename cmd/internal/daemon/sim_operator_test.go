package daemon

import (
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// The operator stands at the cell, sees the parts as they are, and tells Tandem the truth about them.

// press is a request from the cell's own screen. It arrives at once, and is not repeated.
func (s *simulation) press(request cell.Event) { s.pressThen(request, nil) }

func (s *simulation) pressThen(request cell.Event, onReply func(cell.Reply)) {
	in := arrival{event: request, done: onReply}
	if report, is := request.(cell.Report); is && !report.Lock {
		in.meant = report
	}
	if s.deliver(in); s.core != nil {
		s.step()
	}
}

// makeRound sets right what the screen has wrong, and does what it asks for.
func (s *simulation) makeRound() {
	s.judge.checkMaxWaits()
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
	tool := &s.plant.tools[m.number-1]
	switch {
	case m.lockedUntil != 0:
		s.unlock(m)
	case m.serial && (shown.Status == "down") != m.down():
		m.tellHealth() // its next status frame
	case m.serial && m.down() && shown.LinkUp && !s.crashes && len(s.line.earlier) == 0 && !s.faults.disk && !s.network && s.people.busy:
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
	case idle.Code == "not_set_up":
		s.mount(m, pick(s, shown.Next.Product, pick(s, simProducts...)))
	case shown.Changeover != nil && shown.Changeover.By == cell.ChangeoverByOperator:
		if tool.underWay != nil && tool.underWay.done {
			s.press(cell.FinishChangeover{Machine: m.number, Job: tool.underWay.Job, To: tool.underWay.To})
		}
	case openOrder(shown) == 0 || m.working():
	case unstarted(shown) && idle.Code != "operator":
		if idle.Code == "gap" && idle.Until == 0 {
			s.press(cell.CancelJob{ID: shown.Current.Job})
		}
	case strings.Contains(idle.Reason, "reset it in the controller") && m.order == nil && m.saved != 0:
		m.wipe()
	default:
		order := s.judge.orders[openOrder(shown)]
		unanswered := (shown.Status == "ordered" || shown.Status == "changeover" && m.order != order) && (idle.Code != "" && idle.Code != "changeover" || s.people.busy && s.oneIn(3))
		if order == nil && shown.Changeover != nil && idle.Code == "operator" { // it was stored, and never went out
			s.press(cell.ResolveOrder{Order: openOrder(shown), Outcome: cell.OutcomeRedo})
		}
		if order != nil && (idle.Code == "operator" || order.resolved != "" || unanswered) {
			s.settle(order)
		}
	}
}

// settle ends an order that its machine is not working on, by the look of the part.
func (s *simulation) settle(order *orderBook) {
	outcome := pick(s, cell.OutcomeRedo, cell.OutcomeRedo, cell.OutcomeFailed)
	switch tool := s.plant.tools[order.Machine-1]; {
	case !order.Changeover:
		if s.judge.job(order.Job).worked[order.Machine-1] {
			outcome = cell.OutcomeFinished
		}
	case tool.underWay == nil:
		return
	case tool.underWay.done && s.oneIn(2):
		s.press(cell.FinishChangeover{Machine: order.Machine, Job: order.Job, To: order.Product})
		return
	case tool.underWay.done:
		outcome = cell.OutcomeFinished
	case !order.failed:
		outcome = cell.OutcomeRedo
	case order.startHeard <= s.judge.interrupted || s.wordMayBeLost(): // only the operator knows that the tools are apart
		outcome = cell.OutcomeFailed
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
	switch m := pick(s, s.machines[:]...); s.IntN(7) {
	case 0:
		s.overrule(m)
	case 1:
		s.suspectPart()
	case 2:
		s.correctMount(m)
	case 3:
		s.lock(m)
	case 4:
		s.misjudge(m)
	case 5:
		s.press(cell.ExplainJob{ID: s.someJob().ID})
	default:
		if book := s.judge.job(s.someJob().ID); book.ended {
			s.press(cell.ReopenJob{ID: book.id, Machine: 1 + s.IntN(2)})
		}
	}
}

// overrule stops a machine, and finishes its part by hand or gives it up. The controller later calls that a failure.
func (s *simulation) overrule(m *fakeMachine) {
	mayBeLost := s.wordMayBeLost()
	// If the word is lost, nothing tells Tandem that a timer machine has been stopped.
	if m.state != cell.Started || m.order.unwatched() || (m.timed() || m.order.Changeover) && mayBeLost {
		return
	}
	if m.stop(cell.Failed); s.oneIn(2) {
		s.plant.unload(m.order, cell.Finished)
	}
	s.everFaulty = true
	order := m.order
	s.settle(order)
	s.after(s.about(minute), m.tellLast)
	// Where the reply may be lost, the judge could not tell whether the job has gone back.
	if order.Machine == 1 && order.finished && !order.Changeover && !mayBeLost && s.judge.job(order.Job).needs(2) && s.oneIn(2) {
		s.press(cell.ReopenJob{ID: order.Job, Machine: 1})
	}
}

func (s *simulation) wordMayBeLost() bool {
	return s.crashes || s.faults.disk || s.core == nil || s.judge.stalled()
}

// misjudge ends an order as not done while its machine goes on to finish it. The operator then sees to the part.
func (s *simulation) misjudge(m *fakeMachine) {
	order := m.order
	if m.state != cell.Started || order.unwatched() || order.Changeover || order.startHeard == 0 || s.wordMayBeLost() {
		return
	}
	outcome := pick(s, cell.OutcomeRedo, cell.OutcomeFailed)
	s.everFaulty, order.misjudged = true, outcome == cell.OutcomeRedo
	s.plant.takeOut(s.judge.job(order.Job))
	s.press(cell.ResolveOrder{Order: order.Number, Outcome: outcome})
}

// lock reports a machine down that says that it is up, and goes on saying so.
func (s *simulation) lock(m *fakeMachine) {
	if m.manual() { // whoever says up there is a person
		return
	}
	s.everFaulty, m.lockedUntil = true, s.now.Add(s.about(10*minute))
	s.press(cell.Report{Machine: m.number, State: cell.Down, Source: cell.SourceOperator, Lock: true})
	s.after(s.about(2*minute), m.tellHealth)
}

func (s *simulation) unlock(m *fakeMachine) {
	if m.tellHealth(); s.now >= m.lockedUntil && !m.down() {
		s.pressThen(cell.Report{Machine: m.number, State: cell.Up, Source: cell.SourceOperator}, func(reply cell.Reply) {
			if reply.Error == nil {
				m.lockedUntil = 0
			}
		})
	}
}

// changeByHand does the changeover that the screen asks for, quickly or slowly, and says so once or several times.
func (s *simulation) changeByHand(tool *tooling) {
	c := tool.underWay
	s.after(pick(s, c.least, s.upTo(c.least+1), c.least+s.about(5*minute))+1, func() {
		if tool.underWay != c {
			return
		}
		tool.complete()
		done := cell.FinishChangeover{Machine: c.Machine, Job: pick(s, "", c.Job), To: c.To}
		if s.press(done); s.oneIn(3) && !s.wordMayBeLost() {
			s.press(done)
		}
		s.after(s.about(5*minute), func() {
			// A late repeat cannot be told from the end of another changeover for the same job.
			if next := tool.underWay; len(s.inbox) == 0 && !s.wordMayBeLost() && (next == nil || next.Job != c.Job) {
				if s.step(); tool.underWay == nil || tool.underWay.Job != c.Job {
					s.press(cell.FinishChangeover{Machine: c.Machine, Job: c.Job, To: c.To})
				}
			}
		})
	})
}

// correctMount sets up a machine that stands still for another product, and may say so twice.
func (s *simulation) correctMount(m *fakeMachine) {
	product := pick(s, simProducts...)
	for range pick(s, 1, 2) {
		s.mount(m, product)
	}
}

func (s *simulation) mount(m *fakeMachine, product string) {
	if len(s.inbox) > 0 || s.wordMayBeLost() || m.working() {
		return
	}
	if open := s.judge.orders[openOrder(s.judge.state.Machines[m.number-1])]; open != nil {
		if open.Changeover {
			return
		}
		open.remounted = true
	}
	s.press(cell.Mount{Machine: m.number, Product: product})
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
