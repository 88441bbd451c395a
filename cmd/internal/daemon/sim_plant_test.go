package daemon

import (
	"math"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// These are the plant's parts, and the checks of what physically happens to them.

// part is the piece of metal that a job stands for.
type part struct {
	worked [2]bool // by machine: it has been through, whatever Tandem believes
	again  [2]bool // it failed there, or a person asked for the work again
	end1   cell.Instant
	left   bool // machine 2 has failed it without taking it, and Tandem can tell
}

// plant knows which part lies in each machine. A part stays on machine 1 until the buffer has a place, or machine 2 takes it.
type plant struct {
	s       *simulation
	holds   [2]*jobBook
	blocked bool // machine 1 has finished the part that it holds
	buffer  []*jobBook
	tools   [2]tooling
}

// admit checks the moment at which a controller takes an order, of which this copy left Tandem at the given time.
func (p *plant) admit(m *fakeMachine, order *orderBook, sent cell.Instant) {
	s, j := p.s, p.s.judge
	j.require(s.now.Sub(sent) <= s.orderLife(), promiseTimely, "machine %d takes order %d %d ms after it was sent", m.number, order.Number, s.now.Sub(sent))
	j.job(order.Job).doneAfterAll[m.number-1] = false // this copy was already on its way
	// With no clock, a controller can tell only how old an order is, not that maintenance has begun since.
	if stop, meets := j.calendar.forWork(order.Changeover || s.settings.Transfer != engine.NoWait).meeting(engine.Maintenance, m.number, s.now, s.now+1); meets && m.hasClock {
		j.require(j.calendar.knownSince[stop.ID] >= sent, promiseClear, "machine %d takes order %d during %+v", m.number, order.Number, stop)
	}
}

// load puts an order's part into its machine.
func (p *plant) load(order *orderBook) {
	j, i := p.s.judge, order.Machine-1
	book := j.job(order.Job)
	if order.Changeover {
		p.tools[i].follow(order, cell.Started)
		return
	}
	if !order.unwatched() {
		t := p.tools[i]
		j.require(!t.apart && t.product == order.Product || order.remounted, promiseSetUp, "order %d starts %q on machine %d, which has %+v", order.Number, order.Product, order.Machine, t)
		if other := p.holds[i]; other != nil && other != book {
			j.require(i == 1 || len(p.buffer) == 0, promiseBuffer, "order %d starts while the buffer is full and job %s waits on machine 1", order.Number, other.id)
			j.require(false, promiseRoom, "order %d puts job %s on machine %d, which holds job %s", order.Number, book.id, order.Machine, other.id)
		}
		j.require(!book.worked[i] || book.again[i], promiseWorkedOnce, "order %d works job %s on machine %d again", order.Number, book.id, order.Machine)
		j.require(i == 0 || book.through(1), promiseWorked, "order %d takes job %s, which is not through machine 1", order.Number, book.id)
		book.worked[i], book.again[i] = false, false
	}
	if i == 1 || !order.unwatched() {
		p.takeOut(book)
	}
	if !order.unwatched() {
		p.holds[i], p.blocked = book, p.blocked && i == 1
	}
}

// unload ends the work on an order. A machine that says failed throws out a part that it has taken, and leaves any other where it is.
func (p *plant) unload(order *orderBook, outcome cell.ReportState) {
	book, i, finished := p.s.judge.job(order.Job), order.Machine-1, outcome == cell.Finished
	order.finished, order.failed = order.finished || finished, order.failed || !finished
	if order.Changeover {
		p.tools[i].follow(order, outcome)
		return
	}
	if finished && i == 0 && !book.worked[0] {
		book.end1 = p.s.now
	}
	book.worked[i], book.again[i] = book.worked[i] || finished, book.again[i] || !finished
	switch {
	case p.holds[i] != book:
	case i == 0 && finished && book.needs(2) && !p.travels(book):
		p.blocked = true
		p.moveOn()
	default:
		p.takeOut(book)
	}
}

// travels is true of a part that spends its min_wait on the way to machine 2, as it does under no-wait.
func (p *plant) travels(book *jobBook) bool {
	_, most := p.s.judge.span(book, minWaitOf)
	return p.s.settings.Transfer == engine.NoWait && most > 0
}

func (p *plant) places() int {
	switch settings := &p.s.settings; {
	case settings.Transfer != engine.Buffer:
		return 0
	case settings.BufferSize != nil:
		return *settings.BufferSize
	}
	return math.MaxInt
}

// moveOn lets the part that machine 1 has finished leave it, if it has somewhere to go.
func (p *plant) moveOn() {
	switch book := p.holds[0]; {
	case book == nil || !p.blocked:
	case len(p.buffer) < p.places():
		p.buffer, p.holds[0] = append(p.buffer, book), nil
	case p.travels(book):
		p.holds[0] = nil
	}
}

func (p *plant) takeOut(book *jobBook) {
	for i := range p.holds {
		if p.holds[i] == book {
			p.holds[i] = nil
		}
	}
	p.buffer, book.left = slices.DeleteFunc(p.buffer, func(other *jobBook) bool { return other == book }), false
	p.moveOn()
}

// waiting lists the parts that lie in the buffer, or on a machine 1 that has stopped.
func (p *plant) waiting() []*jobBook {
	if p.holds[0] != nil && (p.blocked || !p.s.machines[0].working()) {
		return append(slices.Clone(p.buffer), p.holds[0])
	}
	return slices.Clone(p.buffer)
}

// clearAway is the person who takes a part out once the screen shows that its job has ended or gone back.
// A part that Tandem knows machine 2 to have left stays until someone resumes the cell.
func (p *plant) clearAway(plan cell.Plan) {
	for _, book := range p.waiting() {
		second := book.orders[1]
		if !book.mayEnd && (second == nil || !second.failed || book.left) {
			continue
		}
		k := slices.IndexFunc(plan.Jobs, func(row cell.PlannedJob) bool { return row.ID == book.id })
		if k >= 0 && plan.Jobs[k].State == cell.JobWaiting || k < 0 && !slices.ContainsFunc(plan.Unplanned, func(u cell.Unplanned) bool { return u.ID == book.id }) {
			p.takeOut(book)
		}
	}
	p.moveOn()
}

func (b *jobBook) through(machine int) bool { return b.worked[machine-1] || !b.needs(machine) }

// unwatched is true of an order that a person has settled, or that its controller has wiped from memory.
// Tandem cannot help it if that one still runs, so its part is in a person's hands.
func (o *orderBook) unwatched() bool { return o.resolved != "" || o.forgotten && o.finished }
