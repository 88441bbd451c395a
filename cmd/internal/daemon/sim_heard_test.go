package daemon

import (
	"example.com/tandem/engine/cell"
)

// These are the judge's books of what Tandem could know about a machine, and its checks that Tandem acts on that.

// heard is taken from what a controller meant, whatever the codec and the cell have made of it.
type heard struct {
	down          bool
	until         cell.Instant // zero: until it says up
	quickFailures int          // in a row
	unstored      bool         // a power cut would take all this away
}

func (j *judge) hear(meant cell.Report) {
	if meant.Machine == 0 {
		return
	}
	h, now, open := &j.heard[meant.Machine-1], j.s.now, j.latest[meant.Machine-1]
	h.unstored = true
	switch {
	case meant.State == cell.Up:
		h.down = false
	case meant.State == cell.Down:
		if h.down, h.until = meant.Until == 0 || !j.clockWrong, meant.Until; h.until <= now {
			h.until = 0
		}
	case meant.Source == cell.SourceOperator:
		h.quickFailures = 0
	case open == nil || open.Number != meant.Order || open.endHeard != 0 || j.s.machines[meant.Machine-1].order == nil:
	case meant.State == cell.Accepted:
		open.acceptHeard = true
	case meant.State == cell.Started && open.startHeard == 0:
		open.startHeard = now
	case meant.State == cell.Finished || meant.State == cell.Failed:
		open.endHeard = now
		quick := meant.State == cell.Failed && now.Sub(open.sent) <= open.Duration/10 && open.resolved == "" && !j.clockWrong && !j.s.settings.Manual[meant.Machine-1]
		if quick && !open.Changeover {
			h.quickFailures++
		} else if !open.Changeover || open.resolved != "" || j.clockWrong {
			h.quickFailures = 0
		}
		if book := j.job(open.Job); meant.Machine == 2 && !open.Changeover && meant.State == cell.Failed {
			book.left = (quick || open.acceptHeard) && open.sent > j.interrupted && !j.s.crashes && !j.s.faults.disk
		}
	}
	if ended := j.orders[meant.Order]; ended != nil && ended.Changeover && ended.resolved != "" && meant.State == cell.Failed {
		j.s.plant.tools[ended.Machine-1].disputed = true
	}
	if ended := j.orders[meant.Order]; ended != nil && ended.misjudged && !j.s.settings.Manual[ended.Machine-1] && meant.State == cell.Finished && meant.Source != cell.SourceOperator {
		ended.misjudged, j.job(ended.Job).doneAfterAll[ended.Machine-1] = false, j.s.machines[ended.Machine-1].order == ended
	}
}

// keepHeard follows each step. What waits for the disk counts from when it is stored, so a failure is then no longer quick.
func (j *judge) keepHeard() {
	for i := range j.heard {
		if j.heard[i].unstored = j.heard[i].unstored && j.stalled(); j.stalled() {
			j.heard[i].quickFailures = 0
		}
	}
}

// checkFit holds an order, new or repeated, against what its machine has said.
func (j *judge) checkFit(order cell.Order) {
	h, now := j.heard[order.Machine-1], j.s.now
	knownDown := h.down && (h.until == 0 || now < h.until && !j.clockWrong)
	j.require(!knownDown || !j.s.machines[order.Machine-1].down(), promiseUp, "order %d goes to machine %d, which is down and has said so", order.Number, order.Machine)
	j.require(!j.locked[order.Machine-1], promiseLocked, "order %d goes to machine %d", order.Number, order.Machine)
	limit := j.s.settings.FailureLimit
	j.require(limit == 0 || h.quickFailures < limit, promiseSpared, "order %d goes to machine %d after %d quick failures", order.Number, order.Machine, h.quickFailures)
	j.require(order.Number < 1<<32-1<<20, promiseSpared, "order %d leaves no room in 32 bits", order.Number)
}

// checkEndsHeard looks for an order that the state shows as open, though its machine's word of the end has arrived.
func (j *judge) checkEndsHeard() {
	for i, order := range j.latest {
		if order != nil && !j.stalled() {
			j.require(order.endHeard == 0 || openOrder(j.state.Machines[i]) != order.Number, promiseHeard, "order %d is still open", order.Number)
		}
	}
}

// openOrder is the number of the order that a machine is shown to have, for a job or a changeover; zero if it has none.
func openOrder(m cell.MachineState) uint64 {
	switch {
	case m.Current != nil:
		return m.Current.Order
	case m.Changeover != nil:
		return m.Changeover.Order
	}
	return 0
}
