package handshake

import (
	"fmt"

	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/refusal"
)

// openManual readies a hand-run machine after a restart. It needs no link, and what a controller once did there counts no more.
func (h *Handshake) openManual(number int) {
	p, m := h.plant, h.plant.Machine(number)
	h.interlocks.LinkUp[number-1], p.HeardSince[number-1] = true, p.Now
	m.ReportsItself, m.QuickFailures = false, 0
}

// checkSecondTap refuses to end an order that a hand-run machine has only just been given, and that nobody has
// started. The screen shows the next job at once, and a second tap on its button must not end that too.
func (h *Handshake) checkSecondTap(r Report) *refusal.Error {
	p, last := h.plant, h.endedByHand[r.Machine-1]
	op := p.Machine(r.Machine).Op
	if !r.ends() || !p.AwaitsStart(r.Machine) || last == 0 || p.Now.Sub(last) >= repeatedWithin {
		return nil
	}
	return refusal.New(refusal.CodeConflict, "order", "order %d for %s has not been started, and the one before it has only just ended", op.Number, op.Subject())
}

// noteStartByHand raises a notice if a person answers for a controller. Its order is not repeated after that, so it may never get it.
func (h *Handshake) noteStartByHand(r Report) {
	if m := h.plant.Machine(r.Machine); r.ByHand && !r.ends() && m.ReportsItself && !m.Op.Acknowledged {
		h.notify(notice.MachineOverruled, r.Machine, fmt.Sprintf("an operator reported order %d for %s as %s, though machine %d reports by itself and has not answered it",
			m.Op.Number, m.Op.Subject(), r.State, r.Machine))
	}
}
