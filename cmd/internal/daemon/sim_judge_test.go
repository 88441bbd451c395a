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

	paused, clockWrong bool
	plan               cell.Plan
	state              cell.State
}

type jobBook struct {
	id                                    string
	lengths                               [2][]engine.Time // all that were ever sent
	release                               cell.Instant
	acknowledged, held, cancelled, mayEnd bool
	orders                                [2]*orderBook // the latest
}

type orderBook struct {
	cell.Order
	sent     cell.Instant
	outcome  cell.ReportState
	resolved cell.Outcome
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
	j := &judge{s: s, calendar: knownCalendar{plantClock: s.local, settings: s.settings, skipped: map[string]bool{}}, jobs: map[string]*jobBook{}, orders: map[uint64]*orderBook{}}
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
		book.release, book.held = min(book.release, *cmp.Or(e.Release, &book.release)), book.held && e.Hold == nil
	case cell.CancelJob:
		j.job(e.ID).mayEnd = true
	case cell.ResolveOrder:
		// Either of two different outcomes may be the one that counts.
		if order := j.orders[e.Order]; order.resolved != cell.OutcomeRedo {
			order.resolved = e.Outcome
		}
		j.job(j.orders[e.Order].Job).mayEnd = true
	case cell.Resume:
		j.paused = false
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

func (j *judge) dropWindow(id string) {
	j.calendar.drop(id)
	j.promised = slices.DeleteFunc(j.promised, func(w *windowBook) bool { return w.ID == id })
}

func (j *judge) addWindow(w cell.Window) {
	switch {
	case w.Start != 0 || w.Cron != "":
		if !slices.Contains(j.calendar.windows, w) {
			j.calendar.windows = append(j.calendar.windows, w)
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
	case cell.Pause:
		j.paused = true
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
	for i, event := range events {
		if j.sawEvent(event); effects.Replies[i].Error == nil {
			j.sawReply(event, effects.Replies[i])
		}
	}
	if effects.Snapshot != nil {
		before := j.plan
		j.plan, j.state = effects.Snapshot.Plan(), effects.Snapshot.State()
		j.checkProgress(before, events)
		j.checkWindows()
	}
	for _, order := range effects.Orders {
		j.checkOrder(order)
	}
	if effects.Snapshot != nil {
		j.checkJobs()
		j.checkMachines()
		j.checkReopened(effects)
	}
}

// stalled is true while the screen shows a state that could not be stored.
func (j *judge) stalled() bool { return j.s.core.cell == nil }

func (j *judge) restart() { j.plan = cell.Plan{Revision: j.plan.Revision, Jobs: j.plan.Jobs} }

// over reports whether the machine has done with an order, or may be taken to have.
func (j *judge) over(order *orderBook) bool {
	if j.s.settings.Timer[order.Machine-1] {
		return j.clockWrong || j.s.now >= order.sent.Add(order.Duration)
	}
	return order.outcome != "" || order.resolved != ""
}

func (j *judge) succeeded(order *orderBook) bool {
	return order != nil && (order.outcome == cell.Finished || j.s.settings.Timer[order.Machine-1] && j.over(order))
}

func (b *jobBook) needs(machine int) bool { return !slices.Contains(b.lengths[machine-1], 0) }

func (j *judge) checkOrder(order cell.Order) {
	book := j.job(order.Job)
	j.require(!j.paused, promiseOnce, "order %d goes out in a pause", order.Number)
	j.require(!book.cancelled && !book.held, promiseOnce, "order %d is for job %s, which is cancelled or held", order.Number, order.Job)
	j.checkClear(order)
	if first := j.orders[order.Number]; first != nil {
		j.require(first == j.latest[order.Machine-1] && first.Job == order.Job && first.Duration == order.Duration && string(first.Data) == string(order.Data),
			promiseOnce, "number %d is used for %+v, then for %+v", order.Number, first.Order, order)
		j.require(order.Repeat, promiseOnce, "order %d is made a second time", order.Number)
		return
	}
	j.require(slices.Contains(book.lengths[order.Machine-1], order.Duration), promiseOnce, "%+v has a duration that was never sent", order)
	j.checkTurn(order, book)
	j.checkWear(order)
	made := &orderBook{Order: order, sent: j.s.now}
	j.orders[order.Number], j.latest[order.Machine-1], book.orders[order.Machine-1] = made, made, made
}

func (j *judge) checkTurn(order cell.Order, book *jobBook) {
	if last := j.latest[order.Machine-1]; last != nil {
		j.require(order.Number > last.Number, promiseOnce, "order %d follows order %d", order.Number, last.Number)
		j.require(j.over(last), promiseOnce, "order %d goes to a machine that is busy with order %d", order.Number, last.Number)
	}
	if earlier := book.orders[order.Machine-1]; earlier != nil {
		j.require(!j.succeeded(earlier) && (j.s.settings.Redo || earlier.resolved == cell.OutcomeRedo),
			promiseOnce, "orders %d and %d are both for job %s on machine %d", earlier.Number, order.Number, order.Job, order.Machine)
	}
	if order.Machine == 2 {
		j.require(!book.needs(1) || j.succeeded(book.orders[0]), promiseOnce, "order %d is for job %s, which is not through machine 1", order.Number, order.Job)
	} else {
		j.require(j.clockWrong || book.release <= j.s.now, promiseOnce, "order %d comes before the release of job %s", order.Number, order.Job)
	}
	// Jobs reach machine 2 in the order in which they left machine 1, save one that no longer fits
	// there and is published as such. With no buffer, none may lie between.
	for _, id := range j.open {
		other := j.jobs[id]
		if other == book || other.mayEnd || !other.needs(2) || !j.succeeded(other.orders[0]) || other.orders[1] != nil {
			continue
		}
		if order.Machine == 1 {
			j.require(j.s.settings.Transfer == engine.Buffer, promiseOnce, "order %d goes out while job %s is still on machine 1", order.Number, id)
		} else if book.needs(1) && !slices.ContainsFunc(j.plan.Unplanned, func(u cell.Unplanned) bool { return u.ID == id }) {
			j.require(other.orders[0].Number > book.orders[0].Number, promiseOnce, "job %s overtakes job %s", order.Job, id)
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
