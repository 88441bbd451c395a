package cell

import (
	"cmp"
	"fmt"

	"example.com/tandem/engine"
)

// dispatch starts all that the forecast starts now, and reports whether there was any.
// It goes in running order, so machine 2 takes a job before machine 1 is given the next.
func (c *Cell) dispatch(f *forecast) (acted bool) {
	if c.settleUntil <= c.now {
		c.settleUntil = 0
	}
	secondsTurn := true
	for _, r := range f.rows {
		j := r.job
		if j = c.open[j.ID]; j.Stage == JobWaiting {
			if r.start1 > c.now || c.machine(1).busy() || c.settleUntil != 0 || c.hindered(1, f) != nil {
				break
			}
			j, acted = c.startFirst(j), true
		}
		if secondsTurn = secondsTurn && j.Stage == JobBetween && r.start2 <= c.now && c.startSecond(j); secondsTurn {
			acted = true
		}
	}
	return acted
}

// startFirst orders a job's first operation. An empty operation needs no order.
func (c *Cell) startFirst(j *job) *job {
	c.LastSerial++
	j = c.editJob(j, func(j *job) {
		j.Stage, j.Turn, j.Start1 = JobOn1, c.LastSerial, c.now
		if j.P1 == 0 {
			j.Stage, j.End1 = JobBetween, c.now
		}
	})
	c.waiting, c.started = without(c.waiting, j), append(c.started, j)
	if j.P1 > 0 {
		c.issue(1, j)
	}
	return j
}

func (c *Cell) startSecond(j *job) bool {
	switch {
	case c.machine(2).busy():
		return false
	case j.P2 == 0:
		c.complete(c.editJob(j, func(j *job) { j.Start2 = c.now }), c.now)
		return true
	case c.barred(2) != nil:
		return false
	}
	c.issue(2, c.editJob(j, func(j *job) { j.Stage, j.Start2 = JobOn2, c.now }))
	return true
}

func (c *Cell) issue(number int, j *job) {
	c.LastOrder++
	c.machine(number).Op = operation{Number: c.LastOrder, Job: j.ID, Duration: j.length(number), Since: c.now}
	c.calls[number-1] = calls{}
	c.send(number, false)
}

func (c *Cell) send(number int, repeat bool) {
	op, calls := c.machine(number).Op, &c.calls[number-1]
	calls.sent, calls.next = c.now, c.now.Add(c.settings.Resend)
	calls.count++
	calls.startBy = c.startBy(number)
	if calls.firstStartBy == 0 {
		calls.firstSent, calls.firstStartBy = c.now, calls.startBy
	}
	c.effects.Orders = append(c.effects.Orders,
		Order{Number: op.Number, Machine: number, Job: op.Job, Duration: op.Duration, Data: c.open[op.Job].Data.Raw, Repeat: repeat, StartBy: calls.startBy})
}

// startBy is when an order that is sent now expires: after a few seconds, and before maintenance begins.
func (c *Cell) startBy(number int) Instant {
	by := c.now.Add(c.settings.startWithin())
	if stop, found := c.maintenanceIn(number, span{c.now + 1, by + 1}); found && stop.Start > c.now {
		return stop.Start - 1
	}
	return by
}

// maintenanceIn is the first stop in a span that no operation on a machine may overlap.
func (w *world) maintenanceIn(number int, within span) (Stop, bool) {
	for _, stop := range stopsIn(w.settings.calendar(within.Start, w.windows), within) {
		if stop.stops(number) && (stop.Kind == engine.Maintenance || w.settings.Transfer == engine.NoWait) {
			return stop, true
		}
	}
	return Stop{}, false
}

// calls tracks the chasing of one machine's open order.
type calls struct {
	sent, next   Instant
	startBy      Instant // of the last copy
	firstStartBy Instant // of the first copy since the repeats were last held back; zero if none went out since the daemon started
	firstSent    Instant // of that copy
	count        int
	reconnected  bool
	withheld     *Idle // why an order that no report has named is not being repeated
}

const (
	unansweredAfter = 15 // repeats
	queryEvery      = 15 // times Settings.Resend, and ever less often as an overrun grows
)

// chaseOrders repeats the orders that no report has named, and asks after reports that may be lost.
func (c *Cell) chaseOrders(f *forecast) {
	for i, m := range c.Machines {
		number, calls := i+1, &c.calls[i]
		if !m.busy() || m.Op.Named {
			calls.withheld = nil
		}
		if !m.busy() || calls.next > c.now && !c.withholdingEnded(number, f) {
			continue
		}
		ask := calls.reconnected || f.dueEnd[i] < c.now
		if !m.Op.Named {
			wasWithheld := calls.withheld != nil
			if calls.withheld = c.withhold(number, f); calls.withheld == nil {
				if wasWithheld {
					calls.firstStartBy = 0
				}
				c.repeat(number)
				continue
			}
			calls.next, ask = c.now.Add(c.settings.Resend), calls.reconnected || !wasWithheld
		} else if ask {
			calls.next = c.now.Add(max(queryEvery*c.settings.Resend, c.now.Sub(f.dueEnd[i])))
		}
		if calls.reconnected = false; ask && c.links[i].up && !c.settings.Timer[i] {
			c.effects.Queries = append(c.effects.Queries, Query{number, m.Op.Number})
		}
	}
}

// withholdingEnded reports whether the cause for which an order's repeats were held back has ended.
func (c *Cell) withholdingEnded(number int, f *forecast) bool {
	withheld := c.calls[number-1].withheld
	if withheld == nil || withheld.Code == "gap" {
		return false
	}
	cause := cmp.Or(c.unrepeatable(number), c.hindered(number, f))
	return cause == nil || cause.Code != withheld.Code
}

func (c *Cell) repeat(number int) {
	c.send(number, true)
	c.calls[number-1].reconnected = false
	if op := c.machine(number).Op; c.calls[number-1].count == unansweredAfter {
		c.notify(Notice{Kind: NoticeOrderUnanswered, Job: op.Job, Machine: number, Order: op.Number,
			Message: fmt.Sprintf("machine %d has not answered order %d for job %q; it is being repeated, and an operator can resolve it", number, op.Number, op.Job)})
	}
}

// withhold is why an order may not be repeated now. The repeat may be
// the first that the machine hears of it, so it must be safe to start now.
func (c *Cell) withhold(number int, f *forecast) *Idle {
	idle := cmp.Or(c.unrepeatable(number), c.hindered(number, f))
	if idle != nil {
		return idle
	}
	op := c.machine(number).Op
	problem := engine.Problem{Jobs: []engine.Job{onlyOn(number, op.Job, op.Duration)}, Transfer: c.settings.Transfer, Calendar: c.settings.calendar(c.now, c.windows)}
	if number == 1 && c.settings.Transfer != engine.Buffer {
		problem.Jobs[0].P2, problem.Ready[1] = c.open[op.Job].P2, max(0, f.opEnd[1].Sub(c.now))
	}
	idle = &Idle{Code: "gap", Reason: fmt.Sprintf("order %d is unanswered, and job %q no longer fits if it starts now", op.Number, op.Job)}
	plan, err := engine.Repair(problem, nil)
	if err != nil || len(plan.Jobs) == 0 {
		return idle
	}
	if idle.Until = c.now.Add(plan.Jobs[0].Start1); number == 2 {
		idle.Until = c.now.Add(plan.Jobs[0].Start2)
	}
	if idle.Until > c.now {
		return idle
	}
	return nil
}
