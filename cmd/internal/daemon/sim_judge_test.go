package daemon

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

type promise string

const (
	promiseKept        promise = "an acknowledged job is never lost"
	promiseOnce        promise = "no operation is ordered twice or out of turn"
	promiseMaintenance promise = "no order is forecast to run into known maintenance"
	promiseEnds        promise = "every job ends, or has a published reason why not"
	promiseWindows     promise = "maintenance happens in its range and before its limit"
	promiseSound       promise = "what is published is sound"
	promiseRoom        promise = "no machine holds two parts"
	promiseWorkedOnce  promise = "no part is worked twice, unless it failed or a person asked"
	promiseWorked      promise = "a part goes through both machines, in turn"
	promiseUp          promise = "no order goes to a machine that has said it is down"
	promiseHeard       promise = "a machine's word of an end is never lost"
	promiseClear       promise = "nothing starts in known maintenance"
	promiseTimely      promise = "nothing starts long after it was meant to"
	promiseSpared      promise = "one faulty device cannot destroy the queue or the order numbers"
	promiseAgree       promise = "plan, state and events agree"
	promiseAlarms      promise = "alarms of lateness alternate and end up true"
	promiseTold        promise = "people are told, once, of a late start and of a part that waits where it may not"
)

type violation struct {
	promise
	detail string
}

func (v *violation) Error() string { return fmt.Sprintf("broken: %s: %s", v.promise, v.detail) }

// judge keeps its own books, from what enters and leaves the daemon and what the machines really do.
type judge struct {
	s        *simulation
	calendar knownCalendar
	jobs     map[string]*jobBook
	open     []string // acknowledged, and not seen to end
	orders   map[uint64]*orderBook
	latest   [2]*orderBook
	promised []*windowBook

	reopening []*jobBook // asked for, and not yet seen in the plan
	heard     [2]heard
	toldDown  [2]*bool // by the last event; nil if that may have been lost

	paused      [2]bool // by machine
	clockWrong  bool
	interrupted cell.Instant // when the cell was last off, opened anew or without a true clock
	plan        cell.Plan
	state       cell.State
}

type jobBook struct {
	part
	told                                  told
	id                                    string
	lengths                               [2][]engine.Time // all that were ever sent
	release                               cell.Instant
	acknowledged, held, cancelled, mayEnd bool
	orders                                [2]*orderBook // the latest
	ended, reopened                       bool
	reopenAt                              int // the machine
}

type orderBook struct {
	cell.Order
	sent                cell.Instant
	validTo             cell.Instant // of its last copy, in true time
	finished, failed    bool         // in the plant; both, if a person finished what the controller gave up
	forgotten, endHeard bool
	startHeard          cell.Instant
	toldLate            bool
	resolved            cell.Outcome
}

// windowBook follows a window that Tandem places by itself.
type windowBook struct {
	cell.Window
	fixedAt cell.Instant
	rounds  int
	jobs    int
	running engine.Time
}

func newJudge(s *simulation) *judge {
	j := &judge{s: s, calendar: knownCalendar{plantClock: s.local, settings: s.settings, skipped: map[string]bool{}, knownSince: map[string]cell.Instant{}}, jobs: map[string]*jobBook{}, orders: map[uint64]*orderBook{}}
	for _, w := range s.settings.Windows {
		if w.Latest == 0 || w.Latest > s.now {
			j.addWindow(w)
		}
	}
	return j
}

func (j *judge) require(holds bool, p promise, format string, args ...any) {
	if !holds {
		j.s.trace("%+v\n%s", j.plan, asJSON(j.state))
		panic(&violation{p, fmt.Sprintf(format, args...)})
	}
}

func (j *judge) job(id string) *jobBook {
	if j.jobs[id] == nil {
		j.jobs[id] = &jobBook{id: id}
	}
	return j.jobs[id]
}

// sawEvent gives up what a request may undo. What it asks for counts only from its reply.
func (j *judge) sawEvent(event cell.Event) {
	switch e := event.(type) {
	case cell.AddJobs:
		for _, sent := range e.Jobs {
			if book := j.job(sent.ID); book.lengths[0] == nil {
				book.lengths, book.release = [2][]engine.Time{{sent.P1}, {sent.P2}}, sent.Release
			}
		}
	case cell.UpdateJob:
		book := j.job(e.ID)
		for i, length := range []*engine.Time{e.P1, e.P2} {
			if length != nil && book.lengths[i] != nil {
				book.lengths[i] = append(book.lengths[i], *length)
			}
		}
		book.told.redated = book.told.redated || e.Due != nil
		book.release, book.held = min(book.release, *cmp.Or(e.Release, &book.release)), book.held && e.Hold == nil
	case cell.CancelJob:
		j.job(e.ID).mayEnd = true
	case cell.ReopenJob:
		if book := j.job(e.ID); book.ended && !slices.Contains(j.reopening, book) {
			j.reopening = append(j.reopening, book)
		}
		j.job(e.ID).reopenAt = e.Machine
	case cell.ResolveOrder:
		j.sawSettlement(j.orders[e.Order], e.Outcome)
	case cell.Report:
		if e.Source == cell.SourceOperator && e.Order != 0 {
			j.sawSettlement(j.orders[e.Order], cell.Outcome(e.State))
		}
	case cell.Pause:
		j.paused[1] = j.paused[1] && !e.Finish
	case cell.Resume:
		j.paused, j.heard[0].quickFailures, j.heard[1].quickFailures = [2]bool{}, 0, 0
	case cell.CancelWindow:
		j.dropWindow(e.ID)
		j.calendar.windows = slices.DeleteFunc(j.calendar.windows, func(w cell.Window) bool { return strings.HasPrefix(w.ID, e.ID+"@") })
	case cell.SkipWindow:
		if e.Occurrence != 0 {
			j.dropWindow(occurrenceID(e.ID, e.Occurrence))
		}
	case cell.MoveWindow:
		j.dropWindow(occurrenceID(e.ID, e.Occurrence))
	}
}

func (j *judge) sawSettlement(order *orderBook, outcome cell.Outcome) {
	// Either of two different outcomes may be the one that counts.
	if order.resolved != cell.OutcomeRedo {
		order.resolved = outcome
	}
	book := j.job(order.Job)
	book.mayEnd, order.finished = true, order.finished || outcome == cell.OutcomeFinished
	book.again[order.Machine-1] = book.again[order.Machine-1] || outcome != cell.OutcomeFinished
}

// noteReopened starts the books of a job anew once it is back in the plan. The reply may have been lost with the power.
func (j *judge) noteReopened() {
	j.reopening = slices.DeleteFunc(j.reopening, func(book *jobBook) bool {
		back := slices.ContainsFunc(j.plan.Jobs, func(row cell.PlannedJob) bool { return row.ID == book.id }) || j.unplanned(book.id)
		if back {
			book.ended, book.held, book.cancelled = false, false, false
			book.startAnew()
			j.open = append(j.open, book.id)
		}
		return back
	})
}

func (b *jobBook) startAnew() {
	b.reopened, b.mayEnd = true, b.reopenAt == 2 && !b.needs(2)
	for i := b.reopenAt - 1; i < 2; i++ {
		b.orders[i], b.worked[i] = nil, false
	}
}

func (j *judge) unplanned(id string) bool {
	return slices.ContainsFunc(j.plan.Unplanned, func(u cell.Unplanned) bool { return u.ID == id })
}

func (j *judge) dropWindow(id string) {
	j.calendar.drop(id)
	j.promised = slices.DeleteFunc(j.promised, func(w *windowBook) bool { return w.ID == id })
}

func (j *judge) addWindow(w cell.Window) {
	switch {
	case w.Start != 0 || w.Cron != "":
		if !slices.Contains(j.calendar.windows, w) {
			j.calendar.windows, j.calendar.knownSince[w.ID] = append(j.calendar.windows, w), j.s.now
		}
	case !slices.ContainsFunc(j.promised, func(other *windowBook) bool { return other.ID == w.ID }):
		j.promised = append(j.promised, &windowBook{Window: w})
	}
}

// sawReply books what a request has done, unless a later one in its step may have undone it.
func (j *judge) sawReply(event cell.Event, reply cell.Reply) {
	switch e := event.(type) {
	case cell.AddJobs:
		for i, sent := range e.Jobs {
			book := j.job(sent.ID)
			j.require(reply.Jobs[i].Duplicate || !book.acknowledged, promiseKept, "job %s is taken as new a second time", sent.ID)
			if !book.acknowledged {
				book.acknowledged, j.open = true, append(j.open, sent.ID)
			}
		}
	case cell.UpdateJob:
		if e.Hold != nil {
			j.job(e.ID).held = *e.Hold
		}
	case cell.CancelJob:
		j.job(e.ID).cancelled = true
	case cell.ReopenJob:
		if book := j.job(e.ID); !book.ended && !reply.Duplicate {
			j.s.plant.takeOut(book)
			book.startAnew()
		}
	case cell.Pause:
		j.paused = [2]bool{true, !e.Finish}
		j.checkPauseReply(e, reply)
	case cell.AddWindow:
		if !j.calendar.skipped[e.Window.ID] {
			j.addWindow(e.Window)
		}
	case cell.MoveWindow:
		w := j.s.people.windows[slices.IndexFunc(j.s.people.windows, func(w cell.Window) bool { return w.ID == e.ID })]
		j.addWindow(cell.Window{ID: occurrenceID(e.ID, e.Occurrence), Machine: w.Machine, Kind: w.Kind, Duration: w.Duration, Start: e.Start})
	}
}

func (j *judge) sawEffects(events []cell.Event, effects cell.Effects) {
	j.require(len(effects.Replies) == len(events), promiseSound, "%d replies to %d events", len(effects.Replies), len(events))
	open := len(j.open)
	for i, event := range events {
		if j.sawEvent(event); effects.Replies[i].Error == nil {
			j.sawReply(event, effects.Replies[i])
		}
	}
	j.keepHeard()
	j.forgiveTimers(effects.Snapshot)
	for _, order := range effects.Orders {
		if order.Machine == 1 && !order.Repeat { // the part makes a new way through the cell
			j.job(order.Job).told.waited = false
		}
	}
	for _, notice := range effects.Notices {
		j.sawNotice(notice)
	}
	if effects.Snapshot != nil {
		before := j.plan
		if j.plan = effects.Snapshot.Plan(); j.s.planted != staleState || len(effects.Orders) == 0 {
			j.state = effects.Snapshot.State()
		}
		j.noteReopened()
		j.checkProgress(before, events)
		j.checkWindows()
	}
	for _, order := range effects.Orders {
		j.checkOrder(order)
	}
	if effects.Snapshot != nil || len(j.open) > open { // a job may have ended before its sender got a reply
		j.checkJobs()
	}
	if effects.Snapshot != nil {
		j.checkAgreement()
		j.checkMachines()
		j.checkReopened(effects)
	}
	j.checkEndsHeard()
	j.checkLateStarts()
	j.checkAlarms()
}

// forgiveTimers ends the work of a timer machine when Tandem does, if the box's clock has been wrong: it has nothing else to go by.
func (j *judge) forgiveTimers(snapshot *cell.Snapshot) {
	for i, m := range j.s.machines {
		if j.clockWrong && snapshot != nil && m.timed() && m.working() {
			if shown := snapshot.State().Machines[i].Current; shown == nil || shown.Order != m.saved {
				m.end(cell.Finished)
			}
		}
	}
}

// stalled is true while the screen shows a state that could not be stored.
func (j *judge) stalled() bool { return j.s.core.cell == nil }

func (j *judge) restart() {
	j.plan, j.interrupted = cell.Plan{Revision: j.plan.Revision, Jobs: j.plan.Jobs}, j.s.now
	for i, order := range j.latest {
		if j.heard[i].unstored {
			if j.heard[i] = (heard{}); order != nil {
				order.endHeard = false
			}
		}
	}
}

// over reports whether the machine has done with an order, or a person has said so.
func (o *orderBook) over() bool { return o.finished || o.failed || o.resolved != "" }

func (b *jobBook) needs(machine int) bool { return !slices.Contains(b.lengths[machine-1], 0) }

func (j *judge) checkOrder(order cell.Order) {
	book := j.job(order.Job)
	j.require(!j.paused[order.Machine-1], promiseOnce, "order %d goes out in a pause", order.Number)
	j.require(!book.cancelled && !book.held, promiseOnce, "order %d is for job %s, which is cancelled or held", order.Number, order.Job)
	j.checkClear(order)
	j.checkFit(order)
	validTo := j.s.now.Add(j.s.orderLife())
	if order.StartBy != 0 {
		validTo = min(validTo, order.StartBy.Add(-j.s.skew))
	}
	if first := j.orders[order.Number]; first != nil {
		j.require(first == j.latest[order.Machine-1] && first.Job == order.Job && first.Duration == order.Duration && string(first.Data) == string(order.Data),
			promiseOnce, "number %d is used for %+v, then for %+v", order.Number, first.Order, order)
		j.require(order.Repeat, promiseOnce, "order %d is made a second time", order.Number)
		first.validTo = validTo
		return
	}
	j.require(slices.Contains(book.lengths[order.Machine-1], order.Duration), promiseOnce, "%+v has a duration that was never sent", order)
	j.checkTurn(order, book)
	j.checkWear(order)
	made := &orderBook{Order: order, sent: j.s.now, validTo: validTo}
	j.orders[order.Number], j.latest[order.Machine-1], book.orders[order.Machine-1] = made, made, made
}

func (j *judge) checkTurn(order cell.Order, book *jobBook) {
	if last := j.latest[order.Machine-1]; last != nil {
		j.require(order.Number > last.Number, promiseOnce, "order %d follows order %d", order.Number, last.Number)
		j.require(last.over(), promiseOnce, "order %d goes to a machine that is busy with order %d", order.Number, last.Number)
	}
	if earlier := book.orders[order.Machine-1]; earlier != nil {
		// A copy that is still valid does no harm to a controller that has seen that number, or a higher one.
		j.require(earlier.validTo < j.s.now || j.s.machines[order.Machine-1].saved >= earlier.Number || earlier.forgotten || j.clockWrong || book.reopened,
			promiseOnce, "order %d goes out while order %d for the same work can still be started", order.Number, earlier.Number)
		j.require((earlier.failed || earlier.resolved != "") && j.s.settings.Redo || earlier.resolved == cell.OutcomeRedo,
			promiseOnce, "orders %d and %d are both for job %s on machine %d", earlier.Number, order.Number, order.Job, order.Machine)
	}
	if order.Machine == 1 {
		j.require(j.clockWrong || book.release <= j.s.now, promiseOnce, "order %d comes before the release of job %s", order.Number, order.Job)
		return
	}
	j.require(book.through(1), promiseOnce, "order %d is for job %s, which is not through machine 1", order.Number, order.Job)
	// Jobs reach machine 2 in the order in which they left machine 1, save one that is published as held or as no longer fitting there.
	for _, id := range j.open {
		other := j.jobs[id]
		first := other.orders[0]
		if other != book && book.needs(1) && !other.mayEnd && !other.reopened && other.needs(2) && first != nil && first.finished && !first.failed && other.orders[1] == nil && !j.unplanned(id) {
			j.require(first.Number > book.orders[0].Number, promiseOnce, "job %s overtakes job %s", order.Job, id)
		}
	}
}

// checkClear holds an order, new or repeated, against the judge's own calendar and the published one.
func (j *judge) checkClear(order cell.Order) {
	now, slack := j.s.clock().Wall, engine.Time(0)
	if j.clockWrong {
		slack = 2 * second // the cell takes no notice of smaller steps
	}
	j.require(now.Time().Year() > 1970, promiseMaintenance, "order %d goes out while the clock is not set", order.Number)
	keepsClear := func(machine int, from, to cell.Instant) {
		from, to = from.Add(slack), to.Add(-slack)
		stop, meets := j.calendar.meeting(engine.Maintenance, machine, from, to)
		for _, shown := range j.plan.Windows {
			if (shown.Kind == engine.Maintenance || j.s.settings.Transfer == engine.NoWait) && shown.Machine != 3-machine && !shown.Provisional && max(from, shown.Start) < min(to, shown.End) {
				stop, meets = shown, true
			}
		}
		j.require(!meets, promiseMaintenance, "order %d takes machine %d from %v to %v, which meets %+v", order.Number, machine, from, to, stop)
	}
	end := j.calendar.end(order.Machine, now.Add(slack), order.Duration-slack)
	keepsClear(order.Machine, now, end)
	if order.Machine == 1 && j.s.settings.Transfer == engine.NoWait {
		keepsClear(2, end, end.Add(slices.Min(j.job(order.Job).lengths[1])))
	}
	_, inBreak := j.calendar.meeting(engine.Break, order.Machine, now, now+1)
	j.require(!inBreak || j.clockWrong, promiseMaintenance, "order %d goes out in a break", order.Number)
}

func (j *judge) checkWear(order cell.Order) {
	last := j.latest[order.Machine-1]
	for _, w := range j.promised {
		if w.Machine != order.Machine || w.Latest != 0 {
			continue
		}
		if last != nil && last.resolved == cell.OutcomeRedo {
			w.jobs = max(0, w.jobs-1)
		}
		// The cell counts the time that reports tell of, which is the ordered time only if nothing goes wrong.
		if w.jobs, w.running = w.jobs+1, w.running+order.Duration-second; j.s.everFaulty {
			w.running = 0
		}
		j.require(w.jobs == 1 || (w.EveryJobs == 0 || w.jobs <= w.EveryJobs) && (w.EveryRunning == 0 || w.running <= w.EveryRunning),
			promiseWindows, "order %d passes the limit of %+v", order.Number, *w)
	}
}
