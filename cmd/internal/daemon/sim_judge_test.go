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

	promiseBuffer         promise = "no buffer is over its size"
	promiseSetUp          promise = "no job runs on the wrong setup, and each changeover is as the rules give it"
	promiseChangeoverTime promise = "no changeover begins into known maintenance, or much sooner than it must"
	promiseOldController  promise = "an old controller never gets a changeover order"
	promiseRemembered     promise = "the state shows what is mounted and what is in the buffer"
	promiseWait           promise = "no wait is too short"
	promiseWaitTold       promise = "a max_wait raises its event when it is passed, and not before"
	promisePlanned        promise = "the plan has the changeovers and the waits that the rules call for"
	promiseQuote          promise = "a quote equals the reply to adding the job"
	promiseExplained      promise = "an explanation's causes add up"
	promiseBound          promise = "no bound is undercut"
	promiseLocked         promise = "no order goes to a machine that a person has locked"
	promiseLateWord       promise = "work is not ordered again once its machine has said that it was done after all"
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
	lastWork [2]*orderBook // the latest that was no changeover
	promised []*windowBook
	services services

	reopening []*jobBook // asked for, and not yet seen in the plan
	heard     [2]heard
	toldDown  [2]*bool // by the last event; nil if that may have been lost

	paused      [2]bool // by machine
	locked      [2]bool
	clockWrong  bool
	interrupted cell.Instant // when the cell was last off, opened anew or without a true clock
	plan        cell.Plan
	state       cell.State
}

type jobBook struct {
	part
	told                                  told
	id                                    string
	versions                              []cell.Job // all that Tandem may hold it to be
	needed                                [2]bool    // by machine: it has work there
	doneAfterAll                          [2]bool    // the machine has finished an order that a person had redone
	eventsLost                            bool
	release                               cell.Instant
	acknowledged, held, cancelled, mayEnd bool
	orders                                [2]*orderBook // the latest
	ended, reopened                       bool
	reopenAt                              int // the machine
}

type orderBook struct {
	cell.Order
	sent                   cell.Instant
	validTo                cell.Instant // of its last copy, in true time
	finished, failed       bool         // in the plant; both, if a person finished what the controller gave up
	forgotten, acceptHeard bool
	remounted              bool // a person has changed the tools while a copy may have been on its way
	misjudged              bool // a person has had it redone while it ran
	startHeard, endHeard   cell.Instant
	toldLate               bool
	resolved               cell.Outcome
}

// windowBook follows a window that Tandem places by itself.
type windowBook struct {
	cell.Window
	fixedAt cell.Instant
	lost    bool // an event has said that it could not take place
	rounds  int
	jobs    int
	running engine.Time
}

func newJudge(s *simulation) *judge {
	j := &judge{s: s, calendar: knownCalendar{plantClock: s.local, settings: s.settings, skipped: map[string]bool{}, knownSince: map[string]cell.Instant{}}, jobs: map[string]*jobBook{}, orders: map[uint64]*orderBook{}}
	j.services.hadChance = map[string]cell.Instant{}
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
	if j.sawServiceRequest(event) {
		return
	}
	switch e := event.(type) {
	case cell.AddJobs:
		for _, sent := range e.Jobs {
			if book := j.job(sent.ID); book.versions == nil {
				book.versions, book.release = []cell.Job{sent}, sent.Release
				book.needed = [2]bool{j.s.line.hasWork(sent, 1), j.s.line.hasWork(sent, 2)}
			}
		}
	case cell.UpdateJob:
		book := j.job(e.ID)
		if e.Hold != nil {
			book.doneAfterAll = [2]bool{}
		}
		if e.Hold != nil && *e.Hold {
			j.mayWithdraw(e.ID)
		}
		book.told.redated = book.told.redated || e.Due != nil
		book.release, book.held = min(book.release, *cmp.Or(e.Release, &book.release)), book.held && e.Hold == nil
	case cell.CancelJob:
		j.job(e.ID).mayEnd = true
		j.mayWithdraw(e.ID)
	case cell.ReopenJob:
		if book := j.job(e.ID); book.ended && !slices.Contains(j.reopening, book) {
			j.reopening = append(j.reopening, book)
		}
		j.job(e.ID).reopenAt, j.job(e.ID).doneAfterAll = e.Machine, [2]bool{}
	case cell.ResolveOrder:
		j.sawSettlement(j.orders[e.Order], e.Outcome)
	case cell.Report:
		if e.Source == cell.SourceOperator && e.Order != 0 {
			j.sawSettlement(j.orders[e.Order], cell.Outcome(e.State))
		}
		if e.Source == cell.SourceOperator && e.State == cell.Up {
			j.locked[e.Machine-1] = false
		}
	case cell.FinishChangeover:
		if c := j.s.plant.tools[e.Machine-1].underWay; c != nil && c.done && j.orders[c.Order] != nil {
			j.sawSettlement(j.orders[c.Order], cell.OutcomeFinished)
		}
	case cell.Pause:
		j.paused[1] = j.paused[1] && !e.Finish
	case cell.Resume:
		j.paused, j.heard[0].quickFailures, j.heard[1].quickFailures = [2]bool{}, 0, 0
		for _, book := range j.s.plant.waiting() {
			book.left = false // whoever resumes the cell takes it out
		}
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
	if order == nil { // it was stored, and never went out
		return
	}
	// Either of two different outcomes may be the one that counts.
	if order.resolved != cell.OutcomeRedo {
		order.resolved = outcome
	}
	if order.Changeover {
		return
	}
	book := j.job(order.Job)
	book.doneAfterAll = [2]bool{}
	book.mayEnd, order.finished = true, order.finished || outcome == cell.OutcomeFinished
	book.again[order.Machine-1] = book.again[order.Machine-1] || outcome != cell.OutcomeFinished
}

// noteReopened starts the books of a job anew once it is back in the plan. The reply may have been lost with the power.
func (j *judge) noteReopened() {
	j.reopening = slices.DeleteFunc(j.reopening, func(book *jobBook) bool {
		back := slices.ContainsFunc(j.plan.Jobs, func(row cell.PlannedJob) bool { return row.ID == book.id }) || j.unplanned(book.id)
		if back {
			book.ended, book.held, book.cancelled = false, false, false
			j.startAnew(book)
			j.open = append(j.open, book.id)
		}
		return back
	})
}

func (j *judge) startAnew(b *jobBook) {
	j.s.plant.takeOut(b)
	for _, order := range j.orders {
		if order.Job == b.id && order.Machine > b.reopenAt {
			order.misjudged = false // a late word of it is about the old part
		}
	}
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
	if j.sawServiceRequest(event) {
		return
	}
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
		if j.job(e.ID).revise(e, true); e.Hold != nil {
			j.job(e.ID).held = *e.Hold
		}
	case cell.Mount:
		j.s.plant.tools[e.Machine-1].mount(e.Product)
	case cell.Report:
		j.locked[e.Machine-1] = j.locked[e.Machine-1] || e.Lock
	case cell.ExplainJob:
		j.checkExplanation(reply.Explanation)
	case cell.CancelJob:
		j.job(e.ID).cancelled = true
	case cell.ReopenJob:
		if book := j.job(e.ID); !book.ended && !reply.Duplicate {
			j.startAnew(book)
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
		if order.Machine == 1 && !order.Repeat && !order.Changeover { // the part makes a new way through the cell
			j.job(order.Job).told.waited = false
		}
	}
	for _, notice := range effects.Notices {
		j.sawNotice(notice)
	}
	j.checkServices(effects)
	if effects.Snapshot != nil {
		before := j.plan
		if j.plan = effects.Snapshot.Plan(); j.s.planted != staleState || len(effects.Orders) == 0 {
			j.state = effects.Snapshot.State()
		}
		j.s.miswireScreen(&j.state, &j.plan)
		j.noteReopened()
		j.followWithdrawals(effects.Snapshot.State())
		j.checkProgress(before, events)
		j.checkWindows()
		j.noteChances()
	}
	if effects.Snapshot != nil && !j.stalled() {
		j.s.plant.clearAway(j.plan)
		j.followTools(j.state, j.plan)
	}
	for _, order := range effects.Orders {
		j.checkOrder(order)
	}
	if effects.Snapshot != nil || len(j.open) > open { // a job may have ended before its sender got a reply
		j.checkJobs()
	}
	if effects.Snapshot != nil && !j.stalled() {
		j.checkBuffer()
		j.checkPlannedChangeovers()
		j.checkPlannedWaits()
		j.checkOvertaking()
		j.checkPins()
	}
	if effects.Snapshot != nil {
		j.checkAgreement()
		j.checkMachines()
		j.checkReopened(effects)
	}
	j.checkHandRun(effects)
	j.checkEndsHeard()
	j.checkLateStarts()
	j.checkAlarms()
}

// sawStoredStep follows a step that was stored though nothing of it went out. A changeover that it began stands all the same.
func (j *judge) sawStoredStep(events []cell.Event) {
	for _, event := range events {
		if update, is := event.(cell.UpdateJob); is {
			j.job(update.ID).revise(update, false)
		}
	}
	snapshot := j.reopen()
	j.forgiveTimers(snapshot)
	j.followWithdrawals(snapshot.State())
	j.s.plant.clearAway(snapshot.Plan())
	j.followTools(snapshot.State(), snapshot.Plan())
}

// forgiveTimers ends the work of a timer machine when Tandem does, if the box's clock has been wrong: it has nothing else to go by.
func (j *judge) forgiveTimers(snapshot *cell.Snapshot) {
	for i, m := range j.s.machines {
		if j.clockWrong && snapshot != nil && m.timed() && m.working() {
			if openOrder(snapshot.State().Machines[i]) != m.saved {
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
				order.endHeard = 0
			}
		}
	}
}

// over reports whether the machine has done with an order, or a person has said so.
func (o *orderBook) over() bool { return o.finished || o.failed || o.resolved != "" }

func (b *jobBook) needs(machine int) bool { return b.needed[machine-1] }

func (j *judge) checkOrder(order cell.Order) {
	book := j.job(order.Job)
	j.require(!j.paused[order.Machine-1], promiseOnce, "order %d goes out in a pause", order.Number)
	j.require(!book.cancelled && !book.held || order.Changeover && order.Repeat, promiseOnce, "order %d is for job %s, which is cancelled or held", order.Number, order.Job)
	if order.Changeover {
		j.checkChangeoverOrder(order)
	} else {
		mounted := j.s.plant.tools[order.Machine-1].product
		j.require(mounted == order.Product, promiseSetUp, "order %d for %q goes to a machine that is set up for %q", order.Number, order.Product, mounted)
		j.require(!book.doneAfterAll[order.Machine-1], promiseLateWord, "order %d is for job %s", order.Number, order.Job)
	}
	j.checkClear(order)
	j.checkFit(order)
	validTo := j.s.now.Add(j.s.orderLife())
	if order.StartBy != 0 {
		validTo = min(validTo, order.StartBy.Add(-j.s.skew))
	}
	if j.s.settings.Manual[order.Machine-1] { // no copy of it is on its way
		validTo = 0
	}
	if first := j.orders[order.Number]; first != nil {
		j.require(first == j.latest[order.Machine-1] && first.Job == order.Job && first.Duration == order.Duration && string(first.Data) == string(order.Data),
			promiseOnce, "number %d is used for %+v, then for %+v", order.Number, first.Order, order)
		j.require(order.Repeat, promiseOnce, "order %d is made a second time", order.Number)
		first.validTo = validTo
		return
	}
	if last := j.latest[order.Machine-1]; last != nil {
		j.require(order.Number > last.Number, promiseOnce, "order %d follows order %d", order.Number, last.Number)
		j.require(last.over(), promiseOnce, "order %d goes to a machine that is busy with order %d", order.Number, last.Number)
	}
	made := &orderBook{Order: order, sent: j.s.now, validTo: validTo}
	if j.orders[order.Number], j.latest[order.Machine-1] = made, made; !order.Changeover {
		j.checkContent(order, book)
		j.checkTurn(order, book)
		j.checkWear(order)
		j.lastWork[order.Machine-1], book.orders[order.Machine-1] = made, made
	}
}

// checkContent holds a new order against its job and the catalogue. One that was stored before a restart may follow the catalogue of that time.
func (j *judge) checkContent(order cell.Order, book *jobBook) {
	j.require(slices.ContainsFunc(j.works(book), func(w work) bool {
		return (!w.stale || order.Repeat) && w.length[order.Machine-1] == order.Duration && w.product == order.Product && w.quantity == order.Quantity
	}), promiseOnce, "%+v has a duration, a product or a quantity that was never sent", order)
	// Machine 2 gets the data that machine 1 got.
	sameData := func(w work) bool {
		return (!w.stale || order.Repeat || order.Machine == 2) && string(w.data) == string(order.Data)
	}
	j.require(slices.ContainsFunc(j.works(book), sameData), promiseOnce, "order %d has the data %s, which is not that of job %s", order.Number, order.Data, book.id)
}

func (j *judge) checkTurn(order cell.Order, book *jobBook) {
	if earlier := book.orders[order.Machine-1]; earlier != nil {
		// A copy that is still valid does no harm to a controller that has seen that number, or a higher one.
		// Tandem may rely on that once the controller has reported the order's end.
		j.require(earlier.validTo < j.s.now || earlier.endHeard != 0 && earlier.resolved == "" || j.s.machines[order.Machine-1].saved >= earlier.Number || earlier.forgotten || j.clockWrong || book.reopened,
			promiseOnce, "order %d goes out while order %d for the same work can still be started", order.Number, earlier.Number)
		j.require((earlier.failed || earlier.resolved != "") && j.s.settings.Redo || earlier.resolved == cell.OutcomeRedo,
			promiseOnce, "orders %d and %d are both for job %s on machine %d", earlier.Number, order.Number, order.Job, order.Machine)
	}
	if order.Machine == 1 {
		j.require(j.clockWrong || book.release <= j.s.now, promiseOnce, "order %d comes before the release of job %s", order.Number, order.Job)
		return
	}
	j.require(book.through(1), promiseOnce, "order %d is for job %s, which is not through machine 1", order.Number, order.Job)
	j.checkMinWait(order, book)
	if j.s.settings.Overtaking {
		return
	}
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
	book, calendar := j.job(order.Job), j.calendarOf(order)
	keepsClear := func(calendar *knownCalendar, machine int, from, to cell.Instant) {
		from, to = from.Add(slack), to.Add(-slack)
		stop, meets := calendar.meeting(engine.Maintenance, machine, from, to)
		for _, shown := range j.plan.Windows {
			if (shown.Kind == engine.Maintenance || calendar.unbroken) && shown.Machine != 3-machine && !shown.Provisional && max(from, shown.Start) < min(to, shown.End) {
				stop, meets = shown, true
			}
		}
		j.require(!meets, promiseMaintenance, "order %d takes machine %d from %v to %v, which meets %+v", order.Number, machine, from, to, stop)
	}
	// An order gives the planned time, while the forecast goes by the learned one.
	mayBeLearned := order.Product != "" && !j.s.settings.PlannedTimesOnly
	if current := j.state.Machines[order.Machine-1].Current; order.Changeover {
		order.Duration = min(order.Duration, j.shortestLearned(order.Machine, order.Product, order.Duration))
	} else if mayBeLearned && current != nil && current.Order == order.Number {
		order.Duration = min(order.Duration, engine.Time(current.Remaining*1000))
	}
	end := calendar.end(order.Machine, now.Add(slack), order.Duration-slack)
	keepsClear(calendar, order.Machine, now, end)
	if margin := engine.Time(j.s.settings.Margin * float64(order.Duration)); !order.Changeover {
		keepsClear(j.calendar.forWork(true), order.Machine, end, end.Add(margin))
	}
	if order.Machine == 1 && j.s.settings.Transfer == engine.NoWait && !order.Changeover {
		least, most := j.span(book, minWaitOf)
		length, _ := j.span(book, func(w work) engine.Time { return w.length[1] })
		from, to := end.Add(most), end.Add(least+length)
		for _, row := range j.plan.Jobs {
			if row.ID == order.Job && mayBeLearned {
				from, to = row.Start2, row.End2
			}
		}
		keepsClear(calendar, 2, from, to)
	}
	_, inBreak := j.calendar.meeting(engine.Break, order.Machine, now, now+1)
	j.require(!inBreak || j.clockWrong, promiseMaintenance, "order %d goes out in a break", order.Number)
}

func (j *judge) checkWear(order cell.Order) {
	last := j.lastWork[order.Machine-1]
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
