package daemon

import (
	"context"
	"fmt"
	"reflect"
	"slices"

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
			s.transmit(func() { s.deliver(arrival{event: request, done: onReply}) })
			s.after(second+s.about(2*minute), try)
		}
	}
	try()
}

func (s *simulation) addJobs(count int) {
	jobs := make([]cell.Job, count)
	for i := range jobs {
		jobs[i] = s.drawJob()
		s.people.jobs = append(s.people.jobs, jobs[i])
	}
	s.ask(cell.AddJobs{Jobs: jobs})
}

func (s *simulation) makeRequest() {
	switch roll := s.IntN(100); {
	case roll < 8 && len(s.judge.open) < 6:
		s.quoteAndAdd()
	case roll < 35 && len(s.judge.open) < 6:
		s.addJobs(pick(s, 1, 1, 2, 4))
	case roll < 55:
		s.ask(s.drawUpdate())
	case roll < 65:
		s.ask(pick[cell.Event](s, cell.CancelJob{ID: s.someJob().ID}, cell.ExplainJob{ID: s.someJob().ID}, cell.AddJobs{Jobs: []cell.Job{s.someJob()}}))
	case roll < 77 || len(s.people.windows) == 0:
		s.ask(cell.AddWindow{Window: s.drawWindow()})
	case roll < 85:
		s.ask(s.drawWindowChange())
	case roll < 92:
		s.ask(cell.Pause{Finish: s.oneIn(2)})
		s.after(s.about(10*minute), func() { s.ask(cell.Resume{}) })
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
	if s.calendars.recurring && s.oneIn(25) {
		return 3*hour + s.upTo(2*hour) // it may fit between no windows
	}
	return pick(s, s.about(8*minute), minute/s.pace*s.upTo(8), s.about(30*second))
}

func (s *simulation) drawJob() cell.Job {
	job := cell.Job{ID: fmt.Sprintf("J%d", len(s.people.jobs)+1), P1: s.drawLength(), P2: s.drawLength(),
		Release: pick(s, 0, 0, s.now.Add(s.about(2*hour)-hour/s.pace)), Due: pick(s, 0, s.now.Add(s.about(hour))), Weight: pick(s, nil, nil, new(0.5), new(7.0))}
	if s.oneIn(5) {
		*pick(s, &job.P1, &job.P2) = 0
	}
	if s.oneIn(3) {
		job.Data = cell.Data{Raw: fmt.Appendf(nil, `{"part":%q}`, job.ID), Digest: s.Uint64()}
	}
	s.drawLot(&job)
	return job
}

func (s *simulation) drawUpdate() cell.UpdateJob {
	job := s.someJob()
	update := cell.UpdateJob{ID: job.ID}
	switch roll := s.IntN(7); {
	case (s.line.products || s.line.rules) && s.oneIn(3):
		return s.drawLotUpdate(job)
	case roll == 0 && job.P1 > 0:
		update.P1 = new(s.drawLength())
	case roll == 1 && job.P2 > 0:
		update.P2 = new(s.drawLength())
	case roll == 2:
		update.Release = new(s.now.Add(s.about(hour)))
	case roll == 3:
		update.Due, update.Weight = new(pick(s, 0, s.now.Add(s.about(hour)))), new(3.0)
	case roll == 4:
		update.Data = &cell.Data{Raw: []byte(`{"revised":true}`), Digest: 1}
	case roll == 5:
		return s.drawHold(job.ID, 30*minute)
	default:
		update.Next = new(!s.oneIn(4))
	}
	return update
}

func (s *simulation) newWindowID() string { return fmt.Sprintf("W%d", len(s.people.windows)+1) }

func (s *simulation) drawWindow() cell.Window {
	w := cell.Window{ID: s.newWindowID(), Machine: s.IntN(3),
		Kind: pick(s, engine.Maintenance, engine.Maintenance, engine.Break), Duration: minute/s.pace + s.about(20*minute)}
	has := func(form func(cell.Window) bool) bool { return slices.ContainsFunc(s.people.windows, form) }
	switch roll := s.IntN(6); {
	case roll%2 == 0 && s.calendars.recurring && !has(func(other cell.Window) bool { return other.Cron != "" && other.Machine == w.Machine }):
		w.Cron, w.Duration = fmt.Sprintf(cronRule, s.IntN(60)), minute*s.about(50)
	case roll <= 1 && s.calendars.byUse && (s.oneIn(4) || !has(func(other cell.Window) bool { return other.EveryJobs > 0 || other.EveryRunning > 0 })):
		w.Machine, w.Duration = 1+s.IntN(2), minute/s.pace*s.upTo(8)
		if w.EveryJobs = s.IntN(6); w.EveryJobs == 0 || s.oneIn(2) {
			w.EveryRunning = 10*minute/s.pace + s.about(40*minute)
		}
	case roll < 4 && s.calendars.movable && (s.oneIn(8) || !has(func(other cell.Window) bool { return other.Latest > s.now })): // placing several is slow
		w.Earliest = s.now.Add(s.about(90*minute) - 30*minute/s.pace)
		w.Latest = w.Earliest.Add(w.Duration + pick(s, 0, s.about(hour), s.about(4*hour)))
	default:
		w.Start = s.now.Add(s.about(pick(s, 10*minute, hour)) - 2*minute/s.pace)
	}
	s.people.windows = append(s.people.windows, w)
	return w
}

func (s *simulation) drawWindowChange() cell.Event {
	w := pick(s, s.people.windows...)
	start, occurrence := max(s.now, w.Earliest).Add(s.about(40*minute)), cell.Instant(0)
	if w.Cron != "" {
		occurrence = s.local.nextOccurrence(w, s.now)
	}
	return pick[cell.Event](s, cell.CancelWindow{ID: w.ID}, cell.SkipWindow{ID: w.ID, Occurrence: occurrence},
		cell.MoveWindow{ID: w.ID, Occurrence: occurrence, Start: start}, cell.MoveWindow{ID: w.ID, Occurrence: occurrence, Start: start})
}

func (s *simulation) seekAdvice() {
	before := s.shown.Plan()
	s.shown.Quote(s.clock(), []cell.Job{s.drawJob()})
	w := cell.Window{ID: pick(s, "", pick(s, s.people.windows...).ID), Machine: s.IntN(3), Duration: s.about(20 * minute), Earliest: s.now, Latest: s.now.Add(3 * hour / s.pace)}
	if reply := s.shown.Suggest(context.Background(), s.clock(), w, 0, s.searchOptions()); reply.Error == nil {
		for _, option := range reply.Options {
			s.judge.require(option.Start >= w.Earliest && option.End <= w.Latest, promiseWindows, "%+v is suggested for %+v", option, w)
		}
	}
	s.judge.require(reflect.DeepEqual(before, s.shown.Plan()), promiseSound, "advice has changed the plan")
}

// windDown follows the faults. The operator lifts what holds work back, and every job must then end.
func (s *simulation) windDown() {
	s.watchForStandstill([2]string{})
	allEnd := func(goal func() bool) {
		settled := func() bool {
			return s.shown != nil && !s.judge.stalled() && s.people.unanswered == 0 && goal() &&
				!slices.ContainsFunc(s.judge.plan.Unplanned, func(u cell.Unplanned) bool { return u.State == cell.JobHeld })
		}
		limit := 4 * engine.Day
		if !s.calendars.recurring {
			limit = 20 * hour / s.pace
		}
		if !s.passUntil(limit, settled) {
			s.judge.require(false, promiseEnds, "jobs %v do not end, with %d requests unanswered", s.judge.open, s.people.unanswered)
		}
	}
	// Between recurring windows, a long job may fit only the gap that a change of the clocks widens, days from now.
	allEnd(func() bool {
		rows := s.judge.plan.Jobs
		return len(rows) == 0 || s.calendars.recurring && rows[0].End2 > s.now.Add(2*engine.Day)
	})
	if len(s.judge.open) == 0 || slices.ContainsFunc(s.settings.Windows, func(w cell.Window) bool { return w.Cron != "" }) {
		return
	}
	for _, w := range s.people.windows {
		if w.Cron != "" {
			s.ask(cell.CancelWindow{ID: w.ID})
		}
	}
	allEnd(func() bool { return len(s.judge.open) == 0 })
}

// watchForStandstill looks now and then for a job that the cell has on a machine which has done nothing since the look before.
// The cell cannot miss a report that the network has lost until the operation is past its time.
func (s *simulation) watchForStandstill(before [2]string) {
	var standing [2]string
	for i, shown := range s.judge.state.Machines {
		if m := s.machines[i]; shown.Current != nil && shown.Status != "running" && !m.working() && !m.timed() && (shown.Idle == nil || shown.Idle.Code == "operator") {
			standing[i] = fmt.Sprintf("job %s, after %d starts and ends", shown.Current.Job, m.runs)
			s.judge.require(standing[i] != before[i], promiseEnds, "machine %d stands with %s", m.number, standing[i])
		}
	}
	s.after(s.length+hour/s.pace, func() { s.watchForStandstill(standing) })
}
