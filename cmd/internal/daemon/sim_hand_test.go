package daemon

import (
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// This file draws hand-run machines, plays their operators, and has the judge's checks of them.

const promiseByHand promise = "a hand-run machine's order stands until a person acts, and no time runs before its start"

// hand is the operator of a hand-run machine, who goes by its screen.
type hand struct {
	coming    bool   // a look at the screen is on the agenda
	seen      uint64 // the last order that the screen has shown as started
	withdrawn []string
}

// drawManual gives one run in four a hand-run machine or two. It draws from a stream of its own, so that it changes no other run.
func (s *simulation) drawManual(seed uint64) {
	which := rand.New(rand.NewPCG(seed, 4)).IntN(12)
	for i := range s.settings.Manual {
		if s.settings.Manual[i] = which == i || which == 2; s.settings.Manual[i] {
			if s.settings.Timer[i] = false; s.settings.ChangeoverBy[i] == cell.ChangeoverByOrder {
				s.settings.ChangeoverBy[i] = cell.ChangeoverByOperator
			}
		}
	}
}

func (m *fakeMachine) manual() bool { return m.s.settings.Manual[m.number-1] }

// unstarted reports whether a machine is shown with an order that nobody has started.
func unstarted(m cell.MachineState) bool {
	return m.Feedback == "manual" && m.Status == "ordered"
}

// callOperator has the operator come to the screen, soon or late, if that asks for a start or has missed an end.
func (m *fakeMachine) callOperator() {
	s := m.s
	shown := s.shown.State().Machines[m.number-1]
	if !m.manual() || m.coming || shown.Current == nil {
		return
	}
	missedWord := shown.Current.Order == m.saved && (unstarted(shown) || !m.working())
	if missedWord || unstarted(shown) && shown.Idle.Code == "not_started" && !m.working() {
		m.coming = true
		s.after(second+s.about(pick(s, 20*second, 20*second, 6*minute)), func() {
			m.lookAtScreen()
			if m.coming = false; s.shown != nil {
				m.callOperator()
			}
		})
	}
}

func (m *fakeMachine) lookAtScreen() {
	s := m.s
	if s.core != nil {
		s.step() // the screen is up to date
	}
	if s.shown == nil || s.judge.stalled() {
		return
	}
	shown := s.shown.State().Machines[m.number-1]
	if shown.Current == nil {
		return
	}
	switch order := s.judge.orders[shown.Current.Order]; {
	case shown.Current.Order == m.saved && m.order.resolved == "":
		m.tellLast()
	case !unstarted(shown) || shown.Idle.Code != "not_started" || m.working() || m.down():
	case order == nil: // it was stored, and the judge never saw it
		s.press(cell.ResolveOrder{Order: shown.Current.Order, Outcome: cell.OutcomeRedo})
	case order.resolved != "":
		s.settle(order)
	default:
		s.trace("the operator starts order %d on machine %d", order.Number, m.number)
		s.judge.checkClear(order.Order)
		m.saved, m.job, m.order = order.Number, order.Job, order
		m.runs++
		m.start(order.Duration)
	}
}

// tap says something on the machine's screen. An end follows a start, in case that was lost, and is often tapped twice.
func (m *fakeMachine) tap(report cell.Report) {
	s := m.s
	say := func(state cell.ReportState) {
		said := report
		said.State = state
		if s.deliver(arrival{event: said, meant: said}); s.core != nil {
			s.step()
		}
	}
	if report.State != cell.Finished && report.State != cell.Failed {
		say(report.State)
		return
	}
	say(cell.Started)
	wasOpen := s.shown != nil && !s.wordMayBeLost() && openOrder(s.judge.state.Machines[m.number-1]) == report.Order
	if say(report.State); !wasOpen || s.wordMayBeLost() || s.judge.clockWrong {
		return
	}
	if next := s.judge.state.Machines[m.number-1]; unstarted(next) && s.oneIn(2) {
		s.deliver(arrival{event: cell.Report{Machine: m.number, State: report.State, Order: next.Current.Order}, done: func(reply cell.Reply) {
			s.judge.require(reply.Error != nil, promiseByHand, "a second tap ends order %d", next.Current.Order)
		}})
		s.step()
	}
}

// awaitsStart is unstarted for a machine that may be shown as down.
func (j *judge) awaitsStart(m cell.MachineState) bool {
	return m.Feedback == "manual" && j.s.machines[m.Machine-1].seen != m.Current.Order
}

// mayWithdraw notes a request that takes a job's order back, if nobody has started it.
func (j *judge) mayWithdraw(id string) {
	for _, m := range j.s.machines {
		if m.manual() {
			m.withdrawn = append(m.withdrawn, id)
		}
	}
}

// followWithdrawals books the orders that have left a hand-run machine's screen without a word about them.
func (j *judge) followWithdrawals(state cell.State) {
	for i, m := range j.s.machines {
		order, shown := j.latest[i], state.Machines[i]
		if !m.manual() || order == nil {
			continue
		}
		if openOrder(shown) == order.Number && (shown.Status == "running" || shown.Status == "overrun") {
			j.require(m.order == order, promiseByHand, "order %d runs, and nobody has started it", order.Number)
			m.seen = order.Number
		}
		if openOrder(shown) == order.Number || order.resolved != "" || order.over() && m.seen == order.Number {
			continue
		}
		asked := slices.Contains(m.withdrawn, order.Job)
		j.require(order.over() || asked && m.seen != order.Number, promiseByHand, "order %d is gone from the screen", order.Number)
		if asked {
			j.sawSettlement(order, cell.OutcomeRedo)
		}
	}
}

func (j *judge) checkHandRun(effects cell.Effects) {
	manual := func(machine int) bool { return machine != 0 && j.s.settings.Manual[machine-1] }
	for _, order := range effects.Orders {
		j.require(!manual(order.Machine) || !order.Repeat, promiseByHand, "order %d is repeated", order.Number)
	}
	for _, query := range effects.Queries {
		j.require(!manual(query.Machine), promiseByHand, "machine %d is asked about order %d", query.Machine, query.Order)
	}
	for _, notice := range effects.Notices {
		switch notice.Kind {
		case cell.NoticeLinkLost, cell.NoticeLinkRestored, cell.NoticeOrderUnanswered, cell.NoticeLateStart, cell.NoticeMachineFailing, cell.NoticeMachineOverruled:
			j.require(!manual(notice.Machine), promiseByHand, "%s", notice.Message)
		case cell.NoticeOverrun:
			j.require(!manual(notice.Machine) || notice.Order == 0 || notice.Order == j.s.machines[notice.Machine-1].saved, promiseByHand, "%s", notice.Message)
		default:
		}
	}
	for _, m := range j.state.Machines {
		if order := j.orders[openOrder(m)]; effects.Snapshot != nil && unstarted(m) && order != nil {
			early := j.state.Time.Sub(m.Current.Start) > engine.Minute
			mayBeLearned := !j.s.settings.PlannedTimesOnly && order.Product != ""
			j.require((m.Current.Remaining == order.Duration.Seconds() || mayBeLearned) && !early && m.LinkUp, promiseByHand, "time runs on %+v before its start", *m.Current)
		}
	}
}
