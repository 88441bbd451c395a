package cell

import (
	"cmp"
	"fmt"
	"slices"
)

const mostSettlements = 20

// settlement is how an order ended. It is kept so that a later report to the contrary is noticed.
type settlement struct {
	Order      uint64
	Machine    int
	Job        string
	Outcome    Outcome
	Unanswered bool `cbor:",omitempty"` // no report had named it
}

func (e ResolveOrder) apply(c *Cell) Reply {
	if e.Outcome != OutcomeFinished && e.Outcome != OutcomeFailed && e.Outcome != OutcomeRedo {
		return refusal(CodeInvalid, "outcome", fmt.Sprintf("outcome: %q is not finished, failed or redo", e.Outcome))
	}
	if e.Order == 0 || e.Order > c.LastOrder {
		return neverSent(e.Order)
	}
	i := slices.IndexFunc(c.Machines[:], func(m machine) bool { return m.Op.Number == e.Order })
	if i < 0 {
		return Reply{Duplicate: true}
	}
	number, op := i+1, c.Machines[i].Op
	c.notify(Notice{Kind: NoticeOrderResolved, Job: op.Job, Machine: number, Order: e.Order,
		Message: fmt.Sprintf("an operator settled order %d for job %q as %s", e.Order, op.Job, e.Outcome)})
	c.recordSettlement(number, e.Outcome, op.Answered && c.Machines[i].ReportsItself)
	switch e.Outcome {
	case OutcomeFinished:
		c.finish(number, c.now, true)
	case OutcomeFailed:
		c.fail(number, "as an operator settled it")
	case OutcomeRedo:
		c.putBack(c.closeOrder(number), number)
	}
	return Reply{Jobs: []JobStatus{{ID: op.Job}}}
}

// recordSettlement notes that a person is about to end a machine's open order.
func (c *Cell) recordSettlement(number int, outcome Outcome, overrules bool) {
	m := c.machine(number)
	op := m.Op
	settled := settlement{op.Number, number, op.Job, outcome, !op.Named}
	c.settlements = append(c.settlements[max(0, len(c.settlements)+1-mostSettlements):], settled)
	put(c, settledKey, c.settlements)
	if overrules && !op.Forgotten {
		c.notify(Notice{Kind: NoticeMachineOverruled, Job: op.Job, Machine: number, Order: op.Number,
			Message: fmt.Sprintf("an operator ended order %d for job %q as %s, though machine %d reports by itself and has not ended it", op.Number, op.Job, outcome, number)})
	}
	// A copy that is still valid could be started beside the new order for the same work.
	// Only a controller that is ahead ignores it. One with a wild number may have been reset by now.
	if ignored := op.Ahead != 0 && op.Ahead <= c.LastOrder; c.orderedAgain(settled) && settled.Unanswered && !ignored {
		m.Expiring = c.calls[number-1].startBy + 1
	}
}

func (c *Cell) orderedAgain(s settlement) bool {
	return s.Outcome == OutcomeRedo || s.Outcome == OutcomeFailed && c.settings.Redo
}

// checkSettled raises a notice, once, if a machine's report contradicts the way its order was ended.
func (c *Cell) checkSettled(e Report) {
	ended := e.State == Finished || e.State == Failed
	if own := &c.lastReported[e.Machine-1]; own.Order == e.Order && ended && own.Outcome != Outcome(e.State) {
		c.notify(Notice{Kind: NoticeReportConflict, Job: own.Job, Machine: e.Machine, Order: e.Order,
			Message: fmt.Sprintf("machine %d reports order %d for job %q as %s%s, after it had reported %s, which stands; look at the part", e.Machine, e.Order, own.Job, e.State, inBrackets(e.Reason), own.Outcome)})
		*own = settlement{}
	}
	i := slices.IndexFunc(c.settlements, func(s settlement) bool { return s.Order == e.Order && s.Machine == e.Machine })
	if i < 0 {
		return
	}
	settled := c.settlements[i]
	advice := "look at the part"
	switch {
	case c.orderedAgain(settled) && settled.Unanswered && e.State != Failed:
		advice += c.stopRedo(settled)
	case settled.Outcome == OutcomeFinished && e.State == Failed, settled.Outcome != OutcomeFinished && e.State == Finished:
	default:
		return
	}
	c.settlements = slices.Delete(c.settlements, i, i+1)
	put(c, settledKey, c.settlements)
	c.notify(Notice{Kind: NoticeReportConflict, Job: settled.Job, Machine: e.Machine, Order: e.Order,
		Message: fmt.Sprintf("machine %d reports order %d for job %q as %s%s, after an operator settled it as %s; %s", e.Machine, e.Order, settled.Job, e.State, inBrackets(e.Reason), settled.Outcome, advice)})
}

// stopRedo keeps work from being done twice, once its machine turns out to have taken the first order. It says what it did.
func (c *Cell) stopRedo(settled settlement) string {
	j, op := c.open[settled.Job], &c.machine(settled.Machine).Op
	switch {
	case j != nil && op.Job == j.ID && !op.Named:
		op.Disputed = settled.Order
		c.calls[settled.Machine-1].next = c.now
		return fmt.Sprintf(", then resolve order %d, which is no longer repeated", op.Number)
	case j != nil && (settled.Machine == 1 && j.Stage == JobWaiting || settled.Machine == 2 && j.Stage == JobBetween):
		c.editJob(j, func(j *job) { j.HeldFrom = cmp.Or(j.HeldFrom, c.now) })
		c.disturb()
		return "; the job is on hold, so that it is not done twice"
	}
	return ""
}

func disputed(number int, op *operation) string {
	return fmt.Sprintf("machine %d took order %d for job %q after all, so order %d would do the work twice; look at the part, then resolve the order", number, op.Disputed, op.Job, op.Number)
}
