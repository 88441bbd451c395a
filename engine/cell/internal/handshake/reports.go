package handshake

import (
	"fmt"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
)

// The states of a report about an order, beside plant.Finished and plant.Failed.
const (
	Accepted = "accepted"
	Started  = "started"
)

// Report says how far a machine has come with an order.
type Report struct {
	Machine     int
	State       string
	Order       uint64
	Job, Reason string
	ByHand      bool    // it comes from a person
	Share       float64 // of the work that is done; zero if it does not say
	Pieces      int
}

func (r *Report) ends() bool { return r.State == plant.Finished || r.State == plant.Failed }

// Progress takes a report about an order. One about an order that has ended is a duplicate.
func (h *Handshake) Progress(r Report) (duplicate bool, refused *refusal.Error) {
	p := h.plant
	op := &p.Machine(r.Machine).Op
	if r.Order == 0 && r.Job != "" && r.State == plant.Finished {
		// A changeover order has its job's id too, so a repeat of its end would finish the job.
		if p.Settings.ChangeoverBy[r.Machine-1] == plant.ByOrder {
			return false, refusal.New(refusal.CodeInvalid, "order", "order: is missing, and machine %d takes changeover orders", r.Machine)
		}
		if !h.namesJob(r.Job, op.Job) || op.IsChangeover() {
			return false, refusal.New(refusal.CodeNotFound, "job", "job: the report has no order, and job %q is not on machine %d", r.Job, r.Machine)
		}
		r.Order = op.Number
	}
	switch other := 3 - r.Machine; {
	case r.Order == 0 || r.ByHand && r.Order > p.LastOrder:
		return false, neverSent(r.Order, "")
	case r.Order == p.Machine(other).Op.Number:
		return false, refusal.New(refusal.CodeInvalid, "order", "order %d is for machine %d, not machine %d", r.Order, other, r.Machine)
	case r.Order != op.Number && r.ByHand:
		return true, nil
	case r.Order != op.Number:
		h.checkEnded(r)
		refused = h.noteSavedNumber(r.Machine, r.Order)
		return refused == nil, refused
	case r.Job != "" && !h.namesJob(r.Job, op.Job):
		if !r.ByHand {
			h.markAhead(r.Machine, r.Order) // it may hold this number from before Tandem's state was lost
		}
		return false, refusal.New(refusal.CodeInvalid, "job", "job: order %d is for job %q, not %q", r.Order, op.Job, r.Job)
	}
	if refused = h.checkSecondTap(r); refused != nil {
		return false, refused
	}
	h.noteStartByHand(r)
	h.advance(r)
	return false, nil
}

// namesJob reports whether a report's job is the one with an id. A controller may
// have changed its case, or made a number of it, as long as that gives no other job's id.
func (h *Handshake) namesJob(named, id string) bool {
	return named == id || id != "" && !h.plant.Knows(named) && strings.EqualFold(strings.TrimLeft(named, "0"), strings.TrimLeft(id, "0"))
}

func neverSent(order uint64, more string) *refusal.Error {
	return refusal.New(refusal.CodeNotFound, "order", "order %d was never sent%s", order, more)
}

// advance takes a report about a machine's open order.
func (h *Handshake) advance(r Report) {
	p := h.plant
	m, timed := p.Machine(r.Machine), p.Settings.Timer[r.Machine-1]
	if !r.ByHand {
		h.checkLateStart(r)
		m.Op.Answered, m.ReportsItself = true, !timed
	}
	switch {
	case r.ends():
		p.NoteProgress(r.Machine, 0, r.Pieces, true)
		h.end(r)
	case r.State == Started || timed:
		// Work that has made progress began before this report, so its time counts from the order.
		if !m.Op.Started && !timed && (r.Share > 0 || r.Pieces > 0) {
			m.Op.Started = true
			p.Invalidate()
		}
		p.Begin(r.Machine)
		p.NoteProgress(r.Machine, r.Share, r.Pieces, false)
	default:
		if sent := h.sending[r.Machine-1].sent; !m.Op.Acknowledged && m.Op.Done == 0 && sent > m.Op.Since {
			m.Op.Since = sent // it may have been the last repeat that got through
			p.Invalidate()
		}
		m.Op.Acknowledge()
	}
}

// Delivered starts the operation of a timer machine whose link has handed its order over.
func (h *Handshake) Delivered(order uint64) {
	for i, m := range h.plant.Machines {
		if h.plant.Settings.Timer[i] && m.Busy() && m.Op.Number == order {
			h.plant.Begin(i + 1)
		}
	}
}

// checkLateStart raises a notice if a controller takes or starts its order later than it was meant to.
func (h *Handshake) checkLateStart(r Report) {
	p, s := h.plant, &h.sending[r.Machine-1]
	op := p.Machine(r.Machine).Op
	if op.Started || s.firstStartBy == 0 || p.Now <= s.firstStartBy || r.State != Started && (r.State != Accepted || op.Acknowledged) {
		return
	}
	grace := p.Settings.Resend // for the report's way back
	if op.Acknowledged {
		grace = max(grace, op.OverrunGrace()) // a machine that accepts first may take a while to load
	}
	stop, inMaintenance := p.MaintenanceIn(r.Machine, clock.Span{Start: p.Now, End: p.Now + 1})
	if p.Now <= s.firstStartBy.Add(grace) && !inMaintenance {
		return
	}
	message := fmt.Sprintf("machine %d reports order %d for job %q as %s %s after its start_by", r.Machine, op.Number, op.Job, r.State, clock.Spoken(p.Now.Sub(s.firstStartBy)))
	if inMaintenance {
		message += ", during " + stop.Name()
	}
	s.firstStartBy = 0
	h.notify(notice.LateStart, r.Machine, message+"; the start or its report was late")
}

// end closes an order on a report of finished or failed.
func (h *Handshake) end(r Report) {
	p := h.plant
	m, outcome := p.Machine(r.Machine), plant.Outcome(r.State)
	if r.ByHand {
		h.endedByHand[r.Machine-1] = p.Now
		h.recordSettlement(r.Machine, outcome, m.ReportsItself)
	} else {
		h.lastEnded[r.Machine-1] = plant.Settlement{Order: m.Op.Number, Machine: r.Machine, Job: m.Op.Job, Outcome: outcome, Changeover: m.Op.IsChangeover()}
	}
	wasFailing, quickly, accepted, untaken := p.Failing(r.Machine), h.failedQuickly(r.Machine), m.Op.Acknowledged, p.Untaken()
	switch {
	case m.Op.IsChangeover(): // these scrap nothing, and have a limit of their own
	case outcome == plant.Failed && quickly && !p.Settings.Manual[r.Machine-1]:
		m.QuickFailures++
	default:
		m.QuickFailures = 0
	}
	if outcome == plant.Finished {
		p.Finish(r.Machine, p.Now, r.ByHand)
		return
	}
	if p.Fail(r.Machine, r.Reason); p.Failing(r.Machine) && !wasFailing {
		p.Notify(notice.Notice{Kind: notice.MachineFailing, Machine: r.Machine, Message: interlock.FailingReason(r.Machine, m)})
	}
	// After a longer time with no word at all, it is a machine that reports only ends, and it has worked on the part.
	if r.Machine == 2 && untaken != nil && (quickly || accepted) && !r.ByHand && p.Job(untaken.ID) == nil {
		p.LeftPart = untaken.ID
	}
}

// failedQuickly reports whether an operation that fails now has had no more than a tenth of its time.
// An order that no report has named may have waited out a restart or a lost link, which is no work.
func (h *Handshake) failedQuickly(number int) bool {
	p := h.plant
	op, worked := p.Machine(number).Op, p.Worked(number, p.Now)
	if sent := h.sending[number-1].firstSent; !op.Acknowledged && sent != 0 {
		worked = min(worked, p.Now.Sub(sent))
	}
	return worked <= op.Duration/10
}
