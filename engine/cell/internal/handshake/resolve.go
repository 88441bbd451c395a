package handshake

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
)

// Resolve ends an open order on an operator's word, and returns the id of its job. That is empty if the order had ended already.
func (h *Handshake) Resolve(order uint64, outcome plant.Outcome) (job string, refused *refusal.Error) {
	p := h.plant
	if outcome != plant.Finished && outcome != plant.Failed && outcome != plant.Redo {
		return "", refusal.New(refusal.CodeInvalid, "outcome", "outcome: %q is not finished, failed or redo", outcome)
	}
	if order == 0 || order > p.LastOrder {
		return "", neverSent(order, "")
	}
	number := 1 + slices.IndexFunc(p.Machines[:], func(m plant.Machine) bool { return m.Op.Number == order })
	if number == 0 {
		return "", nil
	}
	m := *p.Machine(number)
	h.notify(notice.OrderResolved, number, fmt.Sprintf("an operator settled order %d for %s as %s", order, m.Op.Subject(), outcome))
	h.recordSettlement(number, outcome, m.Op.Answered && m.ReportsItself)
	switch outcome {
	case plant.Finished:
		p.Finish(number, p.Now, true)
	case plant.Failed:
		p.Fail(number, "as an operator settled it")
	case plant.Redo:
		p.Redo(number)
	}
	return m.Op.Job, nil
}

// recordSettlement notes that a person is about to end a machine's open order.
func (h *Handshake) recordSettlement(number int, outcome plant.Outcome, overrules bool) {
	p := h.plant
	op := p.Machine(number).Op
	settled := plant.Settlement{Order: op.Number, Machine: number, Job: op.Job, Outcome: outcome, Unanswered: !op.Acknowledged, Changeover: op.IsChangeover()}
	p.LogSettlement(settled)
	if overrules && !op.Forgotten {
		h.notify(notice.MachineOverruled, number,
			fmt.Sprintf("an operator ended order %d for %s as %s, though machine %d reports by itself and has not ended it", op.Number, op.Subject(), outcome, number))
	}
	// A copy that is still valid could be started beside the new order for the same work.
	// Only a controller that is ahead ignores it. One with a wild number may have been reset by now.
	if ignored := op.Ahead != 0 && op.Ahead <= p.LastOrder; h.orderedAgain(settled) && settled.Unanswered && !ignored && !p.Settings.Manual[number-1] {
		p.Machine(number).Expiring = h.sending[number-1].startBy + 1
	}
}

func (h *Handshake) orderedAgain(s plant.Settlement) bool {
	return s.Outcome == plant.Redo || s.Outcome == plant.Failed && (h.plant.Settings.Redoes(s.Machine) || s.Changeover)
}

// checkEnded raises a notice, once, if a report about an order that has ended contradicts the way it ended.
func (h *Handshake) checkEnded(r Report) {
	p := h.plant
	conflict := func(ended plant.Settlement, after string) {
		p.Notify(notice.Notice{Kind: notice.ReportConflict, Job: ended.Job, Machine: r.Machine, Order: r.Order,
			Message: fmt.Sprintf("machine %d reports order %d for job %q as %s%s, after %s", r.Machine, r.Order, ended.Job, r.State, plant.InBrackets(r.Reason), after)})
	}
	if own := &h.lastEnded[r.Machine-1]; own.Order == r.Order && r.ends() && string(own.Outcome) != r.State {
		conflict(*own, fmt.Sprintf("it had reported %s, which stands; look at the part", own.Outcome))
		*own = plant.Settlement{}
	}
	i := slices.IndexFunc(p.Settlements, func(s plant.Settlement) bool { return s.Order == r.Order && s.Machine == r.Machine })
	if i < 0 {
		return
	}
	settled, object, measure := p.Settlements[i], "part", ""
	if settled.Changeover {
		object = "machine"
	}
	switch {
	case settled.Changeover && settled.Outcome == plant.Finished && r.State == plant.Failed:
		measure = p.DoubtMounted(r.Machine)
		h.sending[r.Machine-1].next = p.Now
	case !settled.Changeover && h.orderedAgain(settled) && (settled.Unanswered && r.State != plant.Failed || r.State == plant.Finished):
		measure = h.stopRedo(settled)
	case settled.Outcome == plant.Finished && r.State == plant.Failed, settled.Outcome != plant.Finished && r.State == plant.Finished:
	case r.State != Started || settled.Running:
		return
	}
	if r.Machine == 1 && r.State == plant.Finished && !settled.Changeover {
		p.ConfirmFirst(settled.Job)
	}
	if p.DropSettlement(settled); !r.ends() && measure == "" {
		settled.Running = true // its end may still be news
		p.LogSettlement(settled)
	}
	conflict(settled, fmt.Sprintf("an operator settled it as %s; look at the %s%s", settled.Outcome, object, measure))
}

// stopRedo keeps work from being done twice, once its machine turns out to have taken the first order. It says what it did.
func (h *Handshake) stopRedo(settled plant.Settlement) string {
	p := h.plant
	j, op := p.Job(settled.Job), &p.Machine(settled.Machine).Op
	switch {
	case j != nil && p.On(settled.Machine) == j && !op.Acknowledged:
		op.Disputed, h.sending[settled.Machine-1].next = settled.Order, p.Now
		return fmt.Sprintf(", then resolve order %d, which is no longer repeated", op.Number)
	case j != nil && (settled.Machine == 1 && j.Stage == plant.Waiting || settled.Machine == 2 && j.Stage == plant.Between):
		p.EditJob(j, func(j *plant.Job) { j.HeldFrom = cmp.Or(j.HeldFrom, p.Now) })
		p.MarkChanged()
		return "; the job is on hold, so that it is not done twice"
	}
	return ""
}
