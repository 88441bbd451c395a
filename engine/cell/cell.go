// Package cell is the live cell as a state machine: events in, effects out.
// It reads no clock, does no I/O and starts no goroutine, so any history can be replayed.
package cell

import (
	"fmt"
	"slices"

	"example.com/tandem/engine"
)

// Cell is not safe for concurrent use: one loop owns it.
type Cell struct {
	world
	timekeeper
	conditions
	history
	storage
	searches

	open map[string]*job
	// version counts the changes that outdate a search.
	version  uint64
	snapshot *Snapshot
	calls    [2]calls
	risk     risk

	effects Effects
}

// Step applies events in their order, replans once, and says what must be done.
func (c *Cell) Step(clock Clock, events ...Event) Effects {
	c.effects = Effects{Replies: make([]Reply, len(events))}
	version := c.version
	opening := c.last == nil
	c.readClock(clock)
	if opening { // a copy of an order may have left just before the daemon stopped
		c.calls[0].startBy = c.now.Add(c.settings.startWithin())
		c.calls[1].startBy = c.calls[0].startBy
	}
	c.passTime()
	for i, event := range events {
		c.effects.Replies[i] = event.apply(c)
	}
	f := c.replan()
	c.chaseOrders(f)
	c.warn(f)
	c.publish(f, c.version != version)
	c.completeReplies(f)
	c.tidy()
	c.effects.Changes = c.changes()
	c.effects.Wake = c.nextWake(f)
	effects := c.effects
	c.effects = Effects{}
	return effects
}

// replan forecasts and acts in turn, until the forecast calls for nothing more.
func (c *Cell) replan() *forecast {
	// Every other action uses something up. Only windows could move to and fro for ever.
	const roundsOfMoving = 16
	for round := 0; ; round++ {
		f := c.forecast(c.now)
		c.order = f.order()
		if !c.proof.holdsFor(f) {
			c.outdate()
		}
		if c.behind {
			return f
		}
		moved, mayMove := c.place(f.placed), round < roundsOfMoving
		rearranged := c.fixMovable() || mayMove && (moved || c.makeWay(f))
		if !rearranged && !c.beginMaintenanceByUse(f) && !c.rescueStarving(f) && !c.dispatch(f) {
			return f
		}
		c.version++
	}
}

// outdate marks a change that may make the plan cheaper, so that the last bound no longer holds.
func (c *Cell) outdate() {
	c.version++
	c.proof = proof{}
}

// disturb is outdate for a change from which moved jobs are counted anew.
func (c *Cell) disturb() {
	c.outdate()
	c.disturbed = c.version
	if c.snapshot != nil {
		c.baseline = c.snapshot.shown.rows
	}
}

func (c *Cell) notify(notice Notice) {
	notice.Time = c.now
	c.effects.Notices = append(c.effects.Notices, notice)
}

// editJob replaces an open job by a changed copy.
func (c *Cell) editJob(old *job, change func(*job)) *job {
	edited := *old
	change(&edited)
	list := c.started
	if old.Stage == JobWaiting {
		list = c.waiting
	}
	list[slices.Index(list, old)] = &edited
	c.open[old.ID] = &edited
	put(c, jobKey+old.ID, &edited)
	return &edited
}

// completeReplies adds what only the new forecast can tell.
func (c *Cell) completeReplies(f *forecast) {
	var rows map[string]row
	status := func(id string) JobStatus {
		if rows == nil {
			rows = f.byID()
		}
		if j := c.open[id]; j != nil {
			status := j.status(rows)
			status.Provisional = status.Late > 0 && c.mayImprove(f, j) && c.settled < c.disturbed
			return status
		}
		return c.endedStatus(id)
	}
	for i := range c.effects.Replies {
		reply := &c.effects.Replies[i]
		for k, asked := range reply.Jobs {
			reply.Jobs[k] = status(asked.ID)
			reply.Jobs[k].Duplicate = asked.Duplicate
		}
		if reply.Explanation != nil {
			reply.Explanation = c.explain(f, status(reply.Explanation.ID))
		}
		if reply.Window != nil {
			reply.Window, reply.Conflicts = c.describeWindow(f, reply.Window.ID)
		}
	}
}

func (j *job) status(rows map[string]row) JobStatus {
	r, planned := rows[j.ID]
	switch {
	case planned:
		return JobStatus{ID: j.ID, State: j.Stage, End2: r.end2, Late: j.lateBy(r.end2)}
	case j.HeldFrom != 0:
		return JobStatus{ID: j.ID, State: JobHeld}
	}
	return JobStatus{ID: j.ID, State: JobUnplanned}
}

// nextWake is the time to the next moment at which the cell may act by itself.
func (c *Cell) nextWake(f *forecast) engine.Time {
	var wake engine.Time
	at := func(moment Instant) {
		if wait := moment.Sub(c.now); wait > 0 && (wake == 0 || wait < wake) {
			wake = wait
		}
	}
	at(c.settleUntil)
	if c.risk.since != 0 {
		at(c.risk.since.Add(2 * c.settings.alarmDelay()))
	}
	for i, m := range c.Machines {
		at(m.DownUntil)
		at(m.DownExpected)
		at(m.Expiring)
		if m.busy() {
			at(f.opEnd[i])
			at(f.dueEnd[i].Add(overrunGrace(m.Op.Duration)))
			at(c.calls[i].next)
		} else if r, found := f.next(i + 1); found {
			at(r.on(i + 1).Start)
		}
	}
	if queue := f.queue(); len(queue) > 0 && !c.machine(1).busy() {
		at(queue[0].start1)
	}
	if j := c.blocker(); j != nil {
		at(j.End1.Add(noWaitGrace))
	}
	for _, w := range c.windows {
		if w.provisional() {
			at(w.Start.Add(-c.settings.Notice))
		} else if stop, inSight := f.nextByUse(w); inSight {
			at(stop.Start)
			at(stop.Start.Add(-c.settings.Notice))
		}
	}
	switch {
	case c.behind:
		at(c.now.Add(engine.Second))
	case len(f.rows) > 0:
		at(c.now.Add(refreshEvery))
	case len(c.windows) > 0 || c.settings.Hours != "" || len(c.settings.Holidays) > 0:
		at(c.now.Add(calendarRefresh))
	}
	return wake
}

func refusal(code ErrorCode, field, message string) Reply {
	return Reply{Error: newError(code, field, message)}
}

func unknown(kind, id string) Reply {
	return refusal(CodeNotFound, "id", fmt.Sprintf("there is no %s %q", kind, id))
}
