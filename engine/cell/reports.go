package cell

import (
	"cmp"
	"fmt"
	"slices"
)

const (
	mostAttempts = 3
	// highestOrder keeps order numbers exact for programs that read them as floating point.
	highestOrder = 1 << 52
)

func checkMachine(number int) (Reply, bool) {
	if number != 1 && number != 2 {
		return refusal(CodeInvalid, "machine", fmt.Sprintf("machine: %d is not 1 or 2", number)), false
	}
	return Reply{}, true
}

func (e Report) apply(c *Cell) Reply {
	if reply, ok := checkMachine(e.Machine); !ok {
		return reply
	}
	switch e.State {
	case Down:
		return c.breakDown(e.Machine, e.Until)
	case Up:
		return Reply{Duplicate: !c.bringUp(e.Machine, c.now)}
	case Accepted, Started, Finished, Failed:
		return c.progress(e)
	}
	return refusal(CodeInvalid, "state", fmt.Sprintf("state: %q is not accepted, started, finished, failed, down or up", e.State))
}

func (c *Cell) progress(e Report) Reply {
	op := &c.machine(e.Machine).Op
	switch {
	case e.Order == 0 || e.Order > c.LastOrder:
		return neverSent(e.Order)
	case e.Order == c.machine(3-e.Machine).Op.Number:
		return refusal(CodeInvalid, "order", fmt.Sprintf("order %d is for machine %d, not machine %d", e.Order, 3-e.Machine, e.Machine))
	case e.Order != op.Number:
		return Reply{Duplicate: true}
	}
	switch e.State {
	case Finished:
		c.finish(e.Machine, c.now)
	case Failed:
		c.fail(e.Machine)
	case Started:
		c.begin(e.Machine)
	default:
		if c.settings.Timer[e.Machine-1] {
			c.begin(e.Machine)
		} else if sent := c.calls[e.Machine-1].sent; !op.Named && op.Done == 0 && sent > op.Since {
			op.Since = sent // it may have been the last repeat that got through
			c.outdate()
		}
		op.Named, op.Forgotten = true, false
	}
	return Reply{}
}

func neverSent(order uint64) Reply {
	return refusal(CodeNotFound, "order", fmt.Sprintf("order %d was never sent", order))
}

// begin sets an operation's clock going.
func (c *Cell) begin(number int) {
	op := &c.machine(number).Op
	op.Named, op.Forgotten = true, false
	if op.Started {
		return
	}
	op.Started, op.Overrun, op.Done, op.Since = true, false, 0, c.now
	c.editJob(c.open[op.Job], func(j *job) {
		if number == 1 {
			j.Start1 = c.now
		} else {
			j.Start2 = c.now
		}
	})
	c.outdate()
}

func (e Delivered) apply(c *Cell) Reply {
	for i, m := range c.Machines {
		if c.settings.Timer[i] && m.busy() && m.Op.Number == e.Order {
			c.begin(i + 1)
		}
	}
	return Reply{}
}

// closeOrder frees a machine, and returns the job that was on it.
func (c *Cell) closeOrder(number int) *job {
	m := c.machine(number)
	j := c.open[m.Op.Job]
	m.Op = operation{}
	c.disturb()
	return j
}

// closeWorked is closeOrder for an operation that has worn the machine.
func (c *Cell) closeWorked(number int, at Instant) *job {
	// A report that waited out an outage of the daemon says little about the running time.
	c.countUse(number, min(c.worked(number, at), 3*c.machine(number).Op.Duration))
	return c.closeOrder(number)
}

func (c *Cell) finish(number int, at Instant) {
	j := c.closeWorked(number, at)
	if number == 1 {
		c.editJob(j, func(j *job) { j.Stage, j.End1 = JobBetween, at })
	} else {
		c.complete(j, at)
	}
}

func (c *Cell) complete(j *job, at Instant) {
	c.endJob(j, JobDone, at)
	message := fmt.Sprintf("job %q is done", j.ID)
	if j.lateBy(at) > 0 {
		message += ", " + spoken(at.Sub(j.Due)) + " late"
	}
	c.notify(Notice{Kind: NoticeJobDone, Job: j.ID, Message: message})
}

func (c *Cell) fail(number int) {
	order := c.machine(number).Op.Number
	j := c.editJob(c.closeWorked(number, c.now), func(j *job) { j.Failures++ })
	notice := Notice{Kind: NoticeOperationFailed, Job: j.ID, Machine: number, Order: order}
	if c.settings.Redo && j.Failures < mostAttempts {
		notice.Message = fmt.Sprintf("job %q failed on machine %d, and will be done again", j.ID, number)
		c.notify(notice)
		c.putBack(j)
		return
	}
	notice.Message = fmt.Sprintf("job %q failed on machine %d", j.ID, number)
	c.notify(notice)
	notice.Kind, notice.Message = NoticeJobScrapped, fmt.Sprintf("job %q is scrapped after failing on machine %d", j.ID, number)
	c.notify(notice)
	c.endJob(j, JobScrapped, c.now)
}

// putBack returns a job to where it was before its last order.
func (c *Cell) putBack(j *job) {
	if j.Stage == JobOn2 {
		c.editJob(j, func(j *job) { j.Stage, j.Start2 = JobBetween, 0 })
		return
	}
	j = c.editJob(j, func(j *job) { j.Stage, j.Start1, j.Turn = JobWaiting, 0, 0 })
	place, _ := slices.BinarySearchFunc(c.waiting, j, func(a, b *job) int { return cmp.Compare(a.Serial, b.Serial) })
	c.started, c.waiting = without(c.started, j), slices.Insert(slices.Clip(c.waiting), place, j)
	c.order = append([]string{j.ID}, c.order...)
}

func (e ResolveOrder) apply(c *Cell) Reply {
	if e.Outcome != OutcomeFinished && e.Outcome != OutcomeFailed && e.Outcome != OutcomeRedo {
		return refusal(CodeInvalid, "outcome", fmt.Sprintf("outcome: %q is not finished, failed or redo", e.Outcome))
	}
	if e.Order == 0 || e.Order > c.LastOrder {
		return neverSent(e.Order)
	}
	for i, m := range c.Machines {
		if m.Op.Number != e.Order {
			continue
		}
		c.notify(Notice{Kind: NoticeOrderResolved, Job: m.Op.Job, Machine: i + 1, Order: e.Order,
			Message: fmt.Sprintf("an operator settled order %d for job %q as %s", e.Order, m.Op.Job, e.Outcome)})
		switch e.Outcome {
		case OutcomeFinished:
			c.finish(i+1, c.now)
		case OutcomeFailed:
			c.fail(i + 1)
		case OutcomeRedo:
			c.putBack(c.closeOrder(i + 1))
		}
		return Reply{Jobs: []JobStatus{{ID: m.Op.Job}}}
	}
	return Reply{Duplicate: true}
}

func (e Holding) apply(c *Cell) Reply {
	if reply, ok := checkMachine(e.Machine); !ok {
		return reply
	}
	if e.Order > highestOrder {
		return neverSent(e.Order)
	}
	c.LastOrder = max(c.LastOrder, e.Order)
	if op := &c.machine(e.Machine).Op; op.Named && e.Order != op.Number && !op.Forgotten && !c.settings.Timer[e.Machine-1] {
		op.Forgotten = true
		c.notify(Notice{Kind: NoticeOrderForgotten, Job: op.Job, Machine: e.Machine, Order: op.Number, Message: forgotten(e.Machine, op)})
	}
	return Reply{}
}

func forgotten(number int, op *operation) string {
	return fmt.Sprintf("machine %d has forgotten order %d for job %q; look at the part, then resolve the order", number, op.Number, op.Job)
}

func (c *Cell) breakDown(number int, until Instant) Reply {
	m := c.machine(number)
	if m.down() && m.DownUntil == until || slices.ContainsFunc(c.outages, func(o outage) bool { return o.Machine == number && o.End == until && until <= c.now }) {
		return Reply{Duplicate: true}
	}
	if until != 0 && until <= c.now {
		return refusal(CodeInvalid, "until", fmt.Sprintf("until: %s is past; check machine %d's clock, or report down with no end", c.dated(until), number))
	}
	if until.Sub(c.now) > 10*rememberFor {
		until = 0 // more likely a wrong clock than a forecast
	}
	if m.busy() {
		m.Op.Done = c.worked(number, c.now)
	}
	m.DownFrom, m.DownUntil = cmp.Or(m.DownFrom, c.now), until
	c.disturb()
	c.notify(Notice{Kind: NoticeMachineDown, Machine: number, Job: m.Op.Job, Message: c.downReason(number)})
	return Reply{}
}

func (w *world) downReason(number int) string {
	if until := w.machine(number).DownUntil; until != 0 {
		return fmt.Sprintf("machine %d is down until %s", number, w.local(until))
	}
	return fmt.Sprintf("machine %d is down, with no end given", number)
}

func (c *Cell) bringUp(number int, at Instant) bool {
	m := c.machine(number)
	if !m.down() {
		return false
	}
	c.logOutage(outage{number, m.DownFrom, at})
	c.notify(Notice{Kind: NoticeMachineUp, Machine: number, Message: fmt.Sprintf("machine %d is back after %s", number, spoken(at.Sub(m.DownFrom)))})
	m.DownFrom, m.DownUntil = 0, 0
	if m.busy() {
		m.Op.Since = at
	}
	c.disturb()
	return true
}

// passTime ends the breakdowns and the timed operations whose time is up.
func (c *Cell) passTime() {
	for i := range c.Machines {
		m := &c.Machines[i]
		if m.DownUntil != 0 && m.DownUntil <= c.now && !c.behind {
			c.bringUp(i+1, max(m.DownFrom, m.DownUntil))
		}
		if c.settings.Timer[i] && m.Op.Started && !m.down() {
			if end := c.dueEnd(i+1, c.now); end <= c.now {
				c.finish(i+1, end)
			}
		}
	}
}
