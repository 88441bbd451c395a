package daemon

import (
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// These are the plant's parts, and the checks of what physically happens to them.

// part is the piece of metal that a job stands for.
type part struct {
	worked [2]bool // by machine: it has been through, whatever Tandem believes
	again  [2]bool // it failed there, or a person asked for the work again
}

// plant knows which part lies in each machine. With no buffer, a part stays on machine 1 until machine 2 takes it.
type plant struct {
	s     *simulation
	holds [2]*jobBook
}

// admit checks the moment at which a controller takes an order, of which this copy left Tandem at the given time.
func (p *plant) admit(m *fakeMachine, order *orderBook, sent cell.Instant) {
	s, j := p.s, p.s.judge
	j.require(s.now.Sub(sent) <= s.orderLife(), promiseTimely, "machine %d takes order %d %d ms after it was sent", m.number, order.Number, s.now.Sub(sent))
	// With no clock, a controller can tell only how old an order is, not that maintenance has begun since.
	if stop, meets := j.calendar.meeting(engine.Maintenance, m.number, s.now, s.now+1); meets && m.hasClock {
		j.require(j.calendar.knownSince[stop.ID] >= sent, promiseClear, "machine %d takes order %d during %+v", m.number, order.Number, stop)
	}
}

// load puts an order's part into its machine.
func (p *plant) load(order *orderBook) {
	j, i := p.s.judge, order.Machine-1
	book := j.job(order.Job)
	if !order.unwatched() {
		if other := p.holds[i]; other != nil && other != book {
			j.require(false, promiseRoom, "order %d puts job %s on machine %d, which holds job %s", order.Number, book.id, order.Machine, other.id)
		}
		j.require(!book.worked[i] || book.again[i], promiseWorkedOnce, "order %d works job %s on machine %d again", order.Number, book.id, order.Machine)
		j.require(i == 0 || book.through(1), promiseWorked, "order %d takes job %s, which is not through machine 1", order.Number, book.id)
		book.worked[i], book.again[i] = false, false
	}
	if i == 1 {
		p.takeOut(book)
	}
	if !order.unwatched() {
		p.holds[i] = book
	}
}

// unload ends the work on a part. A machine that says failed has thrown the part out, even one that it had not yet drawn in.
func (p *plant) unload(order *orderBook, outcome cell.ReportState) {
	book, i := p.s.judge.job(order.Job), order.Machine-1
	if outcome == cell.Finished {
		order.finished, book.worked[i] = true, true
	} else {
		order.failed, book.again[i] = true, true
	}
	if stays := i == 0 && outcome == cell.Finished && book.needs(2) && p.s.settings.Transfer != engine.Buffer; !stays {
		p.takeOut(book)
	}
}

func (p *plant) takeOut(book *jobBook) {
	for i := range p.holds {
		if p.holds[i] == book {
			p.holds[i] = nil
		}
	}
}

// clearAway is the person who has ended a job or an order, and takes the part off machine 1 once the screen agrees.
func (p *plant) clearAway(shown map[string]cell.JobState) {
	if book := p.holds[0]; book != nil && book.mayEnd && !p.s.machines[0].working() && (shown[book.id] == "" || shown[book.id] == cell.JobWaiting) {
		p.holds[0] = nil
	}
}

func (b *jobBook) through(machine int) bool { return b.worked[machine-1] || !b.needs(machine) }

// unwatched is true of an order that a person has settled, or that its controller has wiped from memory.
// Tandem cannot help it if that one still runs, so its part is in a person's hands.
func (o *orderBook) unwatched() bool { return o.resolved != "" || o.forgotten && o.finished }
