package daemon

import (
	"cmp"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// These are the machines' tools, and the checks of how they are changed.

// tooling is what a machine is really set up for.
type tooling struct {
	product  string
	job      string // the last that it was changed over for, or that it worked on
	apart    bool   // a changeover has been begun and not completed, so it is fit for no job
	disputed bool   // the machine has failed a changeover that a person had ended, so Tandem may take it for one that was not completed
	order    uint64 // the last for a job
	underWay *changeoverBook
}

type changeoverBook struct {
	cell.Changeover
	began cell.Instant
	least engine.Time
	done  bool
}

func (t *tooling) takeApart() { t.product, t.job, t.apart = "", "", true }

func (t *tooling) complete() {
	t.product, t.job, t.apart, t.underWay.done = t.underWay.To, t.underWay.Job, false, true
}

// follow changes the tools as a controller gets on with an order. One that a person has ended is in that person's hands.
func (t *tooling) follow(order *orderBook, state cell.ReportState) {
	switch {
	case t.underWay == nil || t.underWay.Order != order.Number:
	case state == cell.Finished:
		t.complete()
	default:
		t.underWay.done = false
		t.takeApart()
	}
}

// mount is the operator who sets a machine up by hand. To name what a changeover began from says nothing new.
func (t *tooling) mount(product string) {
	switch c := t.underWay; {
	case c != nil && c.From == product, c == nil && t.product == product && !t.apart:
	case c != nil && c.To == product && product != "":
		t.complete()
	default:
		*t = tooling{product: product, order: t.order, disputed: t.disputed}
	}
}

// followTools holds each changeover and each job that a state shows for the first time against the real tools.
func (j *judge) followTools(state cell.State, plan cell.Plan) {
	for i, shown := range state.Machines {
		t, c := &j.s.plant.tools[i], shown.Changeover
		if old := t.underWay; old != nil && (c == nil || c.Order != old.Order || c.Job != old.Job || c.From != old.From || c.To != old.To) {
			if old.By == cell.ChangeoverByTimer && !old.done && (j.clockWrong || j.s.now.Sub(old.began) >= old.least) {
				t.complete()
			}
			t.underWay = nil
		}
		if isNew := shown.Current != nil && shown.Current.Order != t.order; t.disputed && t.underWay == nil && t.product != "" && shown.Mounted == "" && !isNew {
			if t.takeApart(); shown.Current != nil {
				j.orders[shown.Current.Order].remounted = true
			}
			t.disputed = false
		}
		if op := shown.Current; op != nil && op.Order != t.order {
			least, _ := j.changeoverSpan(i+1, t.product, op.Job, op.Product)
			j.require(!t.apart, promiseSetUp, "order %d is for machine %d, whose changeover was never completed", op.Order, i+1)
			j.require(least == 0 || t.job == op.Job && t.product == op.Product, promiseSetUp,
				"order %d is for %q on machine %d, which is set up for %q and needs %d ms to change", op.Order, op.Product, i+1, t.product, least)
			t.product, t.job, t.order = op.Product, op.Job, op.Order
		}
		switch {
		case c == nil:
			j.require(shown.Mounted == t.product, promiseRemembered, "machine %d is set up for %q, and the state says %q", i+1, t.product, shown.Mounted)
		case t.underWay == nil:
			j.beginChangeover(*c, t, plan)
		}
	}
}

func (j *judge) beginChangeover(c cell.Changeover, t *tooling, plan cell.Plan) {
	s, m := j.s, j.s.machines[c.Machine-1]
	least, most := j.changeoverSpan(c.Machine, t.product, c.Job, c.To)
	j.require(c.From == t.product, promiseRemembered, "%+v begins on a machine that is set up for %q", c, t.product)
	j.require(most > 0 && j.job(c.Job).needs(c.Machine) && (c.End.Sub(c.Start) >= least || j.clockWrong), promiseSetUp, "%+v should take %d to %d ms", c, least, most)
	j.require(c.By == cmp.Or(s.settings.ChangeoverBy[c.Machine-1], cell.ChangeoverByOperator) || c.By == cell.ChangeoverByOperator && s.settings.ChangeoverBy[c.Machine-1] == cell.ChangeoverByOrder,
		promiseSetUp, "%+v is not done in the way that the settings give", c)
	j.require(!m.working() || m.order.unwatched() || m.order.forgotten, promiseRoom, "%+v begins while the machine works on order %d", c, m.saved)
	if other := s.plant.holds[c.Machine-1]; other != nil && !other.mayEnd && !m.working() {
		j.require(false, promiseRoom, "%+v begins while job %s is in the machine", c, other.id)
	}
	if !j.clockWrong {
		j.checkChangeoverTiming(c, least, plan)
	}
	t.underWay = &changeoverBook{Changeover: c, began: s.now, least: least}
	if c.By != cell.ChangeoverByOrder {
		t.takeApart()
	}
	if c.By == cell.ChangeoverByOperator {
		s.changeByHand(t)
	}
}

func (j *judge) checkChangeoverTiming(c cell.Changeover, length engine.Time, plan cell.Plan) {
	now, calendar := j.s.now, j.calendar.forWork(true)
	stop, meets := calendar.meeting(engine.Maintenance, c.Machine, now, calendar.end(c.Machine, now, length))
	j.require(!meets, promiseChangeoverTime, "%+v meets %+v", c, stop)
	k := slices.IndexFunc(plan.Jobs, func(row cell.PlannedJob) bool { return row.ID == c.Job })
	if k < 0 {
		return
	}
	// Machine 2 prepares a job from the buffer while machine 1 is held up, though the plan still expects a more urgent one in time.
	if row := plan.Jobs[k]; row.State == cell.JobBetween && row.Position2 > 1 && inSequenceOf(plan, 2)[0].State != cell.JobBetween {
		return
	}
	start := [2]cell.Instant{plan.Jobs[k].Start1, plan.Jobs[k].Start2}[c.Machine-1]
	// A stop before the job's start may leave no later time for it.
	stopped := slices.ContainsFunc(plan.Windows, func(w cell.Stop) bool {
		return w.Machine != 3-c.Machine && w.Start <= start.Add(j.s.orderLife()) && w.End > now
	})
	j.require(stopped || start.Sub(c.End) <= j.s.orderLife(), promiseChangeoverTime, "%+v ends %d ms before its job starts", c, start.Sub(c.End))
}

// checkChangeoverOrder holds an order, new or repeated, against its controller and the changeover that the state shows.
func (j *judge) checkChangeoverOrder(order cell.Order) {
	j.require(!j.s.machines[order.Machine-1].old, promiseOldController, "order %d goes to machine %d", order.Number, order.Machine)
	c := j.s.plant.tools[order.Machine-1].underWay
	j.require(c != nil && c.Order == order.Number && c.Job == order.Job && c.From == order.From && c.To == order.Product, promiseAgree, "%+v is sent, and the state has %+v", order, c)
	if _, most := j.changeoverSpan(order.Machine, c.From, c.Job, c.To); !order.Repeat {
		j.require(c.least <= order.Duration && order.Duration <= most, promiseSetUp, "%+v should take %d to %d ms", order, c.least, most)
	}
}

// checkPlannedChangeovers walks the plan from what each machine is set up for, and asks for just the changeovers that the rules give.
func (j *judge) checkPlannedChangeovers() {
	for i, t := range j.s.plant.tools {
		if shown := j.state.Machines[i].Changeover; shown != nil {
			j.require(slices.Contains(j.plan.Changeovers, *shown), promiseAgree, "the state has %+v, the plan %+v", *shown, j.plan.Changeovers)
			t.product, t.job = shown.To, shown.Job
		}
		for _, row := range inSequenceOf(j.plan, i+1) {
			if ahead := row.State == cell.JobWaiting || i == 1 && row.State != cell.JobOn2; !ahead || !j.job(row.ID).needs(i+1) {
				continue
			}
			least, most := j.changeoverSpan(i+1, t.product, row.ID, row.Product)
			k := slices.IndexFunc(j.plan.Changeovers, func(c cell.Changeover) bool { return c.Machine == i+1 && c.Job == row.ID && c.By == "" })
			if k < 0 {
				j.require(least == 0 || t.job == row.ID && t.product == row.Product, promisePlanned, "job %s has no changeover from %q on machine %d", row.ID, t.product, i+1)
			} else {
				c := j.plan.Changeovers[k]
				j.require(most > 0 && c.From == t.product && c.To == row.Product && c.End.Sub(c.Start) >= least && c.End <= [2]cell.Instant{row.Start1, row.Start2}[i],
					promisePlanned, "%+v should take %d ms from %q, before %+v", c, least, t.product, row)
			}
			t.product, t.job = row.Product, ""
		}
	}
}
