package daemon

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// people are the senders of requests. They repeat each one until it is answered.
type people struct {
	busy       bool
	jobs       []cell.Job
	windows    []cell.Window
	unanswered int
}

func (s *simulation) ask(request cell.Event) {
	answered := false
	s.people.unanswered++
	onReply := func(reply cell.Reply) {
		s.transmit(func() {
			if !answered && (reply.Error == nil || reply.Error.Code != codeStorage) {
				answered = true
				s.people.unanswered--
			}
		})
	}
	var try func()
	try = func() {
		if !answered {
			s.transmit(func() { s.deliver(input{request, onReply}) })
			s.after(second+s.upTo(2*minute), try)
		}
	}
	try()
}

func (s *simulation) makeRequest() {
	switch roll := s.IntN(100); {
	case roll < 35 && len(s.judge.open) < 7 || len(s.people.jobs) == 0:
		jobs := make([]cell.Job, pick(s, 1, 1, 2, 5))
		for i := range jobs {
			jobs[i] = s.drawJob()
			s.people.jobs = append(s.people.jobs, jobs[i])
		}
		s.ask(cell.AddJobs{Jobs: jobs})
	case roll < 55:
		s.ask(s.drawUpdate())
	case roll < 65:
		s.ask(pick[cell.Event](s, cell.CancelJob{ID: s.someJob().ID}, cell.ExplainJob{ID: s.someJob().ID}, cell.AddJobs{Jobs: []cell.Job{s.someJob()}}))
	case roll < 73 || len(s.people.windows) == 0:
		s.ask(cell.AddWindow{Window: s.drawWindow()})
	case roll < 85:
		s.ask(s.drawWindowChange())
	case roll < 88:
		s.ask(cell.Pause{})
		s.after(s.upTo(20*minute), func() { s.ask(cell.Resume{}) })
	case roll < 98:
		s.ask(cell.Resume{})
	case s.shown != nil:
		s.seekAdvice()
	}
}

func (s *simulation) someJob() cell.Job {
	return pick(s, s.people.jobs[max(0, len(s.people.jobs)-12):]...)
}

func (s *simulation) drawLength() engine.Time {
	if s.oneIn(80) {
		return 3*hour + s.upTo(2*hour) // it may fit between no windows
	}
	return pick(s, s.upTo(12*minute), minute*s.upTo(12), s.upTo(30*second))
}

func (s *simulation) drawJob() cell.Job {
	job := cell.Job{ID: fmt.Sprintf("J%d", len(s.people.jobs)+1), P1: s.drawLength(), P2: s.drawLength(),
		Release: pick(s, 0, 0, s.now.Add(s.upTo(2*hour)-hour)), Due: pick(s, 0, s.now.Add(s.upTo(3*hour))), Weight: pick(s, nil, nil, new(0.5), new(7.0))}
	if s.oneIn(5) {
		*pick(s, &job.P1, &job.P2) = 0
	}
	if s.oneIn(3) {
		job.Data = cell.Data{Raw: fmt.Appendf(nil, `{"part":%q}`, job.ID), Digest: s.Uint64()}
	}
	return job
}

func (s *simulation) drawUpdate() cell.UpdateJob {
	job := s.someJob()
	update := cell.UpdateJob{ID: job.ID}
	switch roll := s.IntN(7); {
	case roll == 0 && job.P1 > 0:
		update.P1 = new(s.drawLength())
	case roll == 1 && job.P2 > 0:
		update.P2 = new(s.drawLength())
	case roll == 2:
		update.Release = new(s.now.Add(s.upTo(hour)))
	case roll == 3:
		update.Due, update.Weight = new(pick(s, 0, s.now.Add(s.upTo(hour)))), new(3.0)
	case roll == 4:
		update.Data = &cell.Data{Raw: []byte(`{"revised":true}`), Digest: 1}
	case roll == 5:
		update.Hold = new(true)
		s.after(s.upTo(hour), func() { s.ask(cell.UpdateJob{ID: job.ID, Hold: new(false)}) })
	default:
		update.Next = new(!s.oneIn(4))
	}
	return update
}

func (s *simulation) drawWindow() cell.Window {
	w := cell.Window{ID: fmt.Sprintf("W%d", len(s.people.windows)+1), Machine: s.IntN(3),
		Kind: pick(s, engine.Maintenance, engine.Maintenance, engine.Break), Duration: minute + s.upTo(25*minute)}
	has := func(form func(cell.Window) bool) bool { return slices.ContainsFunc(s.people.windows, form) }
	switch roll := s.IntN(6); {
	case roll == 0 && !has(func(other cell.Window) bool { return other.Cron != "" && other.Machine == w.Machine }):
		w.Cron, w.Duration = fmt.Sprintf(cronRule, s.IntN(60)), minute*s.upTo(50)
	case roll == 1 && (s.oneIn(4) || !has(func(other cell.Window) bool { return other.EveryJobs > 0 || other.EveryRunning > 0 })):
		w.Machine, w.Duration = 1+s.IntN(2), minute*s.upTo(8)
		if w.EveryJobs = s.IntN(6); w.EveryJobs == 0 || s.oneIn(2) {
			w.EveryRunning = 10*minute + s.upTo(40*minute)
		}
	case roll < 4 && (s.oneIn(8) || !has(func(other cell.Window) bool { return other.Latest > s.now })): // placing several is slow
		w.Earliest = s.now.Add(s.upTo(2*hour) - 30*minute)
		w.Latest = w.Earliest.Add(w.Duration + pick(s, 0, s.upTo(hour), s.upTo(4*hour)))
	default:
		w.Start = s.now.Add(s.upTo(2*hour) - 10*minute)
	}
	s.people.windows = append(s.people.windows, w)
	return w
}

func (s *simulation) drawWindowChange() cell.Event {
	w := pick(s, s.people.windows...)
	start, occurrence := max(s.now, w.Earliest).Add(s.upTo(40*minute)), cell.Instant(0)
	if w.Cron != "" {
		occurrence = s.local.nextOccurrence(w, s.now)
	}
	return pick[cell.Event](s, cell.CancelWindow{ID: w.ID}, cell.SkipWindow{ID: w.ID, Occurrence: occurrence},
		cell.MoveWindow{ID: w.ID, Occurrence: occurrence, Start: start}, cell.MoveWindow{ID: w.ID, Occurrence: occurrence, Start: start})
}

func (s *simulation) seekAdvice() {
	before := s.shown.Plan()
	s.shown.Quote(s.clock(), []cell.Job{s.drawJob()})
	w := cell.Window{ID: pick(s, "", pick(s, s.people.windows...).ID), Machine: s.IntN(3), Duration: s.upTo(20 * minute), Earliest: s.now, Latest: s.now.Add(3 * hour)}
	if reply := s.shown.Suggest(context.Background(), s.clock(), w, 0, s.searchOptions()); reply.Error == nil {
		for _, option := range reply.Options {
			s.judge.require(option.Start >= w.Earliest && option.End <= w.Latest, promiseWindows, "%+v is suggested for %+v", option, w)
		}
	}
	s.judge.require(reflect.DeepEqual(before, s.shown.Plan()), promiseSound, "advice has changed the plan")
}

// lookAtMachines is the operator's round: to set right what the screen has wrong, and settle the orders that it asks about.
func (s *simulation) lookAtMachines() {
	if s.shown == nil {
		return
	}
	for i, shown := range s.shown.State().Machines {
		m := s.machines[i]
		switch {
		case shown.Idle == nil:
		case shown.Status == "down" && m.upAt <= s.now:
			m.tell(cell.Report{Machine: m.number, State: cell.Up})
		case shown.Idle.Code == "blocked" && strings.Contains(shown.Idle.Reason, "cancel it"):
			s.ask(cell.CancelJob{ID: strings.Split(shown.Idle.Reason, `"`)[1]})
		case shown.Idle.Code == "clock" && s.skew == 0:
			s.ask(cell.Resume{})
		case shown.Idle.Code == "operator" && m.order != shown.Current.Order:
			outcome := pick(s, cell.OutcomeRedo, cell.OutcomeFailed)
			if s.judge.orders[shown.Current.Order].outcome == cell.Finished {
				outcome = cell.OutcomeFinished
			}
			s.ask(cell.ResolveOrder{Order: shown.Current.Order, Outcome: outcome})
		}
	}
}

// windDown lifts what holds work back, once the faults have stopped. Every job must then end.
func (s *simulation) windDown() {
	settled := func() bool { return s.shown != nil && s.people.unanswered == 0 }
	s.passUntil(hour+5*minute, func() bool { return false })
	s.ask(cell.Resume{})
	for _, id := range s.judge.open {
		s.ask(cell.UpdateJob{ID: id, Hold: new(false)})
	}
	s.judge.require(s.passUntil(hour, settled), promiseEnds, "requests go unanswered")
	s.watchForUnheardEnds([2]uint64{})
	allEnd := func(goal func() bool) {
		if !s.passUntil(4*engine.Day, goal) {
			s.judge.require(false, promiseEnds, "jobs %v do not end", s.judge.open)
		}
	}
	allEnd(func() bool { return len(s.judge.plan.Jobs) == 0 })
	for _, w := range s.people.windows {
		if w.Cron != "" {
			s.ask(cell.CancelWindow{ID: w.ID})
		}
	}
	if !slices.ContainsFunc(s.settings.Windows, func(w cell.Window) bool { return w.Cron != "" }) {
		allEnd(func() bool { return len(s.judge.open) == 0 })
	}
}

// watchForUnheardEnds looks each hour for an order that its machine had ended at the look before, and that the cell still waits for.
func (s *simulation) watchForUnheardEnds(before [2]uint64) {
	var ended [2]uint64
	for i, shown := range s.judge.state.Machines {
		if shown.Status == "overrun" && s.judge.orders[shown.Current.Order].outcome != "" {
			ended[i] = shown.Current.Order
			s.judge.require(ended[i] != before[i], promiseEnds, "the cell never learns that order %d has ended", ended[i])
		}
	}
	s.after(hour, func() { s.watchForUnheardEnds(ended) })
}
