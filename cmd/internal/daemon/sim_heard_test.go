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
	case open == nil || open.Number != meant.Order || open.endHeard || j.s.machines[meant.Machine-1].order == nil:
	case meant.State == cell.Started && open.startHeard == 0:
		open.startHeard = now
	case meant.State == cell.Finished || meant.State == cell.Failed:
		open.endHeard = true
		if h.quickFailures++; meant.State == cell.Finished || now.Sub(open.sent) > open.Duration/10 || open.resolved != "" || j.clockWrong {
			h.quickFailures = 0
		}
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
	limit := j.s.settings.FailureLimit
	j.require(limit == 0 || h.quickFailures < limit, promiseSpared, "order %d goes to machine %d after %d quick failures", order.Number, order.Machine, h.quickFailures)
	j.require(order.Number < 1<<32-1<<20, promiseSpared, "order %d leaves no room in 32 bits", order.Number)
}

// checkEndsHeard looks for an order that the state shows as open, though its machine's word of the end has arrived.
func (j *judge) checkEndsHeard() {
	for i, order := range j.latest {
		if shown := j.state.Machines[i].Current; order != nil && shown != nil && !j.stalled() {
			j.require(!order.endHeard || shown.Order != order.Number, promiseHeard, "order %d is still open", order.Number)
		}
	}
}
