package handshake

import (
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/refusal"
)

// highestOrder keeps order numbers exact for programs that read them as floating point.
const highestOrder = 1 << 52

// highestPlausible is the highest order number that a controller can have had from Tandem.
// After lost state, numbers go on from the clock's Unix seconds, so no earlier one is far above those.
// The cap leaves a controller with 32 bits half a billion orders, whatever the clock and the controllers say.
func (h *Handshake) highestPlausible() uint64 {
	const aboveClock, most = 10_000_000, 1<<32 - 1<<29
	p := h.plant
	if p.LastOrder >= 1<<32 {
		return highestOrder
	}
	return max(p.LastOrder, min(uint64(p.Now/1000)+aboveClock, most))
}

// noteSavedNumber takes the number of the last order that a controller has saved, and refuses one that was never sent.
// A controller ignores every order up to its number, so later ones go above it.
func (h *Handshake) noteSavedNumber(number int, saved uint64) (refused *refusal.Error) {
	p := h.plant
	switch {
	case saved > h.highestPlausible():
		refused = neverSent(saved, ", and is too high to count on from")
	case saved > p.LastOrder:
		p.LastOrder, refused = saved, neverSent(saved, "; later orders are numbered above it")
	}
	if saved > p.Machine(number).Op.Number {
		h.markAhead(number, saved)
	}
	return refused
}

// markAhead records why a controller does not answer its open order. The repeats go on, in case the report was a stray one.
func (h *Handshake) markAhead(number int, saved uint64) {
	p := h.plant
	m := p.Machine(number)
	sameAdvice := m.Op.Ahead != 0 && (m.Op.Ahead > p.LastOrder) == (saved > p.LastOrder)
	if !m.Busy() || m.Op.Acknowledged || p.Settings.Timer[number-1] || sameAdvice {
		return
	}
	announced := m.Op.Ahead != 0
	if m.Op.Ahead = saved; !announced {
		h.notify(notice.ControllerAhead, number, interlock.AheadReason(&p.State, number))
	}
}

// Holding takes the number of the last order that a controller has, as it tells after a reset.
func (h *Handshake) Holding(number int, saved uint64) *refusal.Error {
	p := h.plant
	if p.Settings.Manual[number-1] {
		return nil
	}
	if h.noteSavedNumber(number, saved); saved > p.LastOrder {
		return neverSent(saved, "")
	}
	op := &p.Machine(number).Op
	if saved < op.Number {
		op.Ahead = 0
	}
	if op.Number != 0 && op.Acknowledged && saved != op.Number && !op.Forgotten && !p.Settings.Timer[number-1] {
		op.Forgotten = true
		h.notify(notice.OrderForgotten, number, interlock.ForgottenReason(number, *op))
	}
	return nil
}
