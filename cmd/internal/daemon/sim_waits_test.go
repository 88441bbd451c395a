package daemon

import (
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// These are the judge's checks of the parts between the machines.

// waitGrace is how long after a max_wait has passed its event may come.
const waitGrace = 2*second + 100

func (j *judge) checkMinWait(order cell.Order, book *jobBook) {
	if least, _ := j.span(book, minWaitOf); book.needs(1) && !j.clockWrong && !order.Repeat {
		waited := j.s.now.Sub(book.end1)
		j.require(waited >= least, promiseWait, "order %d takes job %s %d ms after its end on machine 1, not %d", order.Number, book.id, waited, least)
	}
}

// checkMaxWaits asks for an event about each part that Tandem knows to have waited too long, or to have been started too late.
func (j *judge) checkMaxWaits() {
	if j.s.core == nil || j.stalled() || j.clockWrong || j.s.settings.Transfer == engine.NoWait || !j.s.line.waits {
		return
	}
	for _, id := range j.open {
		book := j.jobs[id]
		first, second := book.orders[0], book.orders[1]
		if first == nil || first.endHeard <= j.interrupted || !first.finished || first.failed || !book.needs(2) || book.mayEnd || book.reopened || book.eventsLost {
			continue
		}
		until := j.s.now
		if second != nil && second.resolved == "" {
			until = max(second.sent, second.startHeard)
		}
		_, most := j.span(book, maxWaitOf)
		waited := until.Sub(first.endHeard)
		j.require(book.told.waited || waited <= most+waitGrace || second != nil && second.failed, promiseWaitTold, "job %s has waited %d ms, of %d, with no event", id, waited, most)
	}
}

func (j *judge) sawMaxWaitPassed(book *jobBook) {
	least, _ := j.span(book, maxWaitOf)
	j.require(j.s.now.Sub(book.end1) > least || j.clockWrong, promiseWaitTold, "job %s is said to have passed its max_wait after %d ms", book.id, j.s.now.Sub(book.end1))
}

// checkBuffer holds the state's buffer against the real one. Tandem also gives a place to a job that has work on one machine only.
func (j *judge) checkBuffer() {
	settings, shown := &j.s.settings, j.state.Buffer
	for _, id := range shown {
		j.require(j.job(id).through(1), promiseRemembered, "job %s is shown in the buffer, and is not through machine 1", id)
	}
	if settings.BufferSize == nil {
		return
	}
	j.require(len(shown) <= *settings.BufferSize, promiseBuffer, "the state has %v in %d places", shown, *settings.BufferSize)
	for _, book := range j.s.plant.buffer {
		if first := book.orders[0]; first != nil && first.endHeard != 0 && !first.failed && !book.mayEnd && !book.reopened && book.orders[1] == nil {
			j.require(slices.Contains(shown, book.id) || len(shown) == *settings.BufferSize, promiseRemembered, "job %s lies in the buffer, and the state has %v", book.id, shown)
		}
	}
}

func (j *judge) checkPlannedWaits() {
	for _, row := range j.plan.Jobs {
		if book := j.job(row.ID); book.needs(1) && book.needs(2) && row.State != cell.JobOn2 {
			least, _ := j.span(book, minWaitOf)
			_, most := j.span(book, maxWaitOf)
			wait := row.Start2.Sub(row.End1)
			j.require((wait >= least || j.clockWrong) && (wait <= most || row.State != cell.JobWaiting), promisePlanned, "%+v should wait %d to %d ms", row, least, most)
		}
	}
}
