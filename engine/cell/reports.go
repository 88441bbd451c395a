package cell

import (
	"cmp"
	"fmt"
	"slices"
)

const mostAttempts = 3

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
		return c.breakDown(e)
	case Up:
		return c.reportUp(e)
	case Accepted, Started, Finished, Failed:
		return c.progress(e)
	}
	return refusal(CodeInvalid, "state", fmt.Sprintf("state: %q is not accepted, started, finished, failed, down or up", e.State))
}

// progress takes a report about an order.
func (c *Cell) progress(e Report) Reply {
	m, byHand := c.machine(e.Machine), e.Source == SourceOperator
	op := &m.Op
	if e.Order == 0 && e.Job != "" && e.State == Finished {
		if e.Job != op.Job {
			return refusal(CodeNotFound, "job", fmt.Sprintf("job: the report has no order, and job %q is not on machine %d", e.Job, e.Machine))
		}
		e.Order = op.Number
	}
	switch {
	case e.Order == 0 || byHand && e.Order > c.LastOrder:
		return neverSent(e.Order)
	case e.Order == c.machine(3-e.Machine).Op.Number:
		return refusal(CodeInvalid, "order", fmt.Sprintf("order %d is for machine %d, not machine %d", e.Order, 3-e.Machine, e.Machine))
	case e.Order != op.Number && byHand:
		return Reply{Duplicate: true}
	case e.Order != op.Number:
		c.checkSettled(e)
		return c.noteSavedNumber(e.Machine, e.Order)
	case e.Job != "" && e.Job != op.Job:
		if !byHand {
			c.markAhead(e.Machine, e.Order) // it may hold this number from before Tandem's state was lost
		}
		return refusal(CodeInvalid, "job", fmt.Sprintf("job: order %d is for job %q, not %q", e.Order, op.Job, e.Job))
	}
	if !byHand {
		c.checkStart(e)
		op.Answered, m.ReportsItself = true, !c.settings.Timer[e.Machine-1]
	}
	switch {
	case e.State == Finished || e.State == Failed:
		c.endReported(e)
	case e.State == Started || c.settings.Timer[e.Machine-1]:
		c.begin(e.Machine)
	default:
		if sent := c.calls[e.Machine-1].sent; !op.Named && op.Done == 0 && sent > op.Since {
			op.Since = sent // it may have been the last repeat that got through
			c.outdate()
		}
		op.acknowledge()
	}
	return Reply{}
}

func neverSent(order uint64) Reply {
	return refusal(CodeNotFound, "order", fmt.Sprintf("order %d was never sent", order))
}

// acknowledge records that the machine has the order, which ends every doubt about it.
func (op *operation) acknowledge() {
	op.Named, op.Forgotten, op.Ahead, op.Disputed = true, false, 0, 0
}

// checkStart raises a notice if a controller takes or starts its order later than it was meant to.
func (c *Cell) checkStart(e Report) {
	op, calls := c.machine(e.Machine).Op, &c.calls[e.Machine-1]
	if op.Started || calls.firstStartBy == 0 || e.State != Started && (e.State != Accepted || op.Named) {
		return
	}
	grace := c.settings.Resend // for the report's way back
	if op.Named {
		grace = max(grace, overrunGrace(op.Duration)) // a machine that accepts first may take a while to load
	}
	stop, inMaintenance := c.maintenanceIn(e.Machine, span{c.now, c.now + 1})
	if c.now <= calls.firstStartBy || c.now <= calls.firstStartBy.Add(grace) && !inMaintenance {
		return
	}
	message := fmt.Sprintf("machine %d reports order %d for job %q as %s %s after its start_by", e.Machine, op.Number, op.Job, e.State, spoken(c.now.Sub(calls.firstStartBy)))
	if inMaintenance {
		message += ", during " + stop.name()
	}
	calls.firstStartBy = 0
	c.notify(Notice{Kind: NoticeLateStart, Job: op.Job, Machine: e.Machine, Order: op.Number, Message: message + "; the start or its report was late"})
}

// begin sets an operation's clock going.
func (c *Cell) begin(number int) {
	op := &c.machine(number).Op
	if op.acknowledge(); op.Started {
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

// endReported ends an operation on a report of finished or failed.
func (c *Cell) endReported(e Report) {
	m, byHand := c.machine(e.Machine), e.Source == SourceOperator
	outcome := Outcome(e.State)
	if byHand {
		c.recordSettlement(e.Machine, outcome, m.ReportsItself)
	} else {
		c.lastReported[e.Machine-1] = settlement{Order: m.Op.Number, Machine: e.Machine, Job: m.Op.Job, Outcome: outcome}
	}
	wasFailing := c.failing(e.Machine)
	if e.State == Failed && c.failedQuickly(e.Machine) {
		m.QuickFailures++
	} else {
		m.QuickFailures = 0
	}
	if e.State == Finished {
		c.finish(e.Machine, c.now, byHand)
		return
	}
	if c.fail(e.Machine, e.Reason); c.failing(e.Machine) && !wasFailing {
		c.notify(Notice{Kind: NoticeMachineFailing, Machine: e.Machine, Message: c.failingReason(e.Machine)})
	}
}

// failedQuickly reports whether an operation that fails now has had no more than a tenth of its time.
// An order that no report has named may have waited out a restart or a lost link, which is no work.
func (c *Cell) failedQuickly(number int) bool {
	op, worked := c.machine(number).Op, c.worked(number, c.now)
	if sent := c.calls[number-1].firstSent; !op.Named && sent != 0 {
		worked = min(worked, c.now.Sub(sent))
	}
	return worked <= op.Duration/10
}

// failing reports whether a machine has reached the limit of quick failures in a row.
func (w *world) failing(number int) bool {
	limit := w.settings.FailureLimit
	return limit > 0 && w.machine(number).QuickFailures >= limit
}

func (w *world) failingReason(number int) string {
	return fmt.Sprintf("machine %d has reached failure_limit: its last %d orders each failed within a tenth of the planned time. Mend it, then resume the cell; scrapped jobs can be reopened",
		number, w.machine(number).QuickFailures)
}

// closeOrder frees a machine, and returns the job that was on it.
func (c *Cell) closeOrder(number int) *job {
	m := c.machine(number)
	j := c.open[m.Op.Job]
	m.Op, m.ReportsItself = operation{}, m.Op.Answered && m.ReportsItself
	c.disturb()
	return j
}

// closeWorked is closeOrder for an operation that has worn the machine.
func (c *Cell) closeWorked(number int, at Instant) *job {
	// A report that waited out an outage of the daemon says little about the running time.
	c.countUse(number, min(c.worked(number, at), 3*c.machine(number).Op.Duration))
	return c.closeOrder(number)
}

func (c *Cell) finish(number int, at Instant, byHand bool) {
	j := c.editJob(c.closeWorked(number, at), func(j *job) {
		if j.ByHand = 0; byHand {
			j.ByHand = number
		}
		if number == 1 {
			j.Stage, j.End1 = JobBetween, at
		}
	})
	if number == 2 {
		c.complete(j, at)
	}
}

func (c *Cell) complete(j *job, at Instant) {
	c.endJob(j, JobDone, at, "")
	message := fmt.Sprintf("job %q is done", j.ID)
	if j.lateBy(at) > 0 {
		message += ", " + spoken(at.Sub(j.Due)) + " late"
	} else if j.AtRisk {
		c.notify(Notice{Kind: NoticeJobOnTime, Job: j.ID, Message: fmt.Sprintf("job %q has ended on time", j.ID)})
	}
	c.notify(Notice{Kind: NoticeJobDone, Job: j.ID, Message: message})
}

func (c *Cell) fail(number int, reason string) {
	order := c.machine(number).Op.Number
	j := c.editJob(c.closeWorked(number, c.now), func(j *job) { j.Failures++ })
	failed := fmt.Sprintf("failed on machine %d%s", number, inBrackets(reason))
	notice := Notice{Kind: NoticeOperationFailed, Job: j.ID, Machine: number, Order: order, Message: fmt.Sprintf("job %q %s", j.ID, failed)}
	if c.settings.Redo && j.Failures < mostAttempts {
		notice.Message += ", and will be done again"
		c.notify(notice)
		c.putBack(j, number)
		return
	}
	c.notify(notice)
	notice.Kind, notice.Message = NoticeJobScrapped, fmt.Sprintf("job %q is scrapped after failing on machine %d", j.ID, number)
	c.notify(notice)
	c.endJob(j, JobScrapped, c.now, failed)
}

func inBrackets(reason string) string {
	if reason == "" {
		return ""
	}
	return " (" + reason + ")"
}

// putBack returns a job to where it was before its operation on a machine.
func (c *Cell) putBack(j *job, number int) {
	if number == 2 {
		c.editJob(j, func(j *job) { j.Stage, j.Start2 = JobBetween, 0 })
		return
	}
	j = c.editJob(j, func(j *job) {
		j.Stage, j.Start1, j.End1, j.Turn, j.ByHand, j.NoWaitBroken = JobWaiting, 0, 0, 0, 0, false
	})
	place, _ := slices.BinarySearchFunc(c.waiting, j, func(a, b *job) int { return cmp.Compare(a.Serial, b.Serial) })
	c.started, c.waiting = without(c.started, j), slices.Insert(slices.Clip(c.waiting), place, j)
	c.order = append([]string{j.ID}, c.order...)
}

// passTime ends the breakdowns and the timed operations whose time is up.
func (c *Cell) passTime() {
	for i := range c.Machines {
		m := &c.Machines[i]
		if m.DownUntil != 0 && m.DownUntil <= c.now && !c.behind {
			c.endAnnouncedBreakdown(i + 1)
		}
		if c.settings.Timer[i] && m.Op.Started && !m.down() {
			if end := c.dueEnd(i+1, c.now); end <= c.now {
				c.finish(i+1, end, false)
			}
		}
		// A clock that is set back across a restart must not stretch the wait.
		m.Expiring = min(m.Expiring, c.now.Add(c.settings.startWithin()+1))
	}
}
