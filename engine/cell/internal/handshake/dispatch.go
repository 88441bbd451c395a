package handshake

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
)

// Dispatch starts all that the forecast starts now and no interlock holds back, and reports whether there was any.
// It goes in running sequence, so machine 2 takes a job before machine 1 is given the next.
func (h *Handshake) Dispatch(f *forecast.Forecast) (acted bool) {
	p, interlocks := h.plant, h.interlocks
	if interlocks.SettleUntil <= p.Now {
		interlocks.SettleUntil = 0
	}
	if p.Settings.Overtaking {
		return h.dispatchOvertaking(f)
	}
	isNextForSecond := true
	for _, r := range f.Rows {
		if r.Stage == plant.Waiting {
			if !h.startFirst(r, f) {
				break
			}
			acted = true
		}
		isNextForSecond = isNextForSecond && h.startSecond(r, f)
		acted = acted || isNextForSecond
	}
	// A changeover is timed from the machines' states, which a start has just changed.
	return acted || h.beginChangeover(2, f) || h.beginChangeover(1, f)
}

// startFirst starts a waiting job on machine 1 if its row says now and nothing holds it back, and reports whether it did.
func (h *Handshake) startFirst(r forecast.Row, f *forecast.Forecast) bool {
	p, j := h.plant, h.plant.Job(r.ID)
	if r.First.Start > p.Now || p.Machine(1).Busy() || h.interlocks.SettleUntil != 0 || h.interlocks.Start(1, j, f) != nil {
		return false
	}
	p.StartFirst(j)
	h.sendNew(1)
	return true
}

// startSecond is startFirst for machine 2.
func (h *Handshake) startSecond(r forecast.Row, f *forecast.Forecast) bool {
	p, j := h.plant, h.plant.Job(r.ID)
	if j.Stage != plant.Between || r.Second.Start > p.Now || p.Machine(2).Busy() || j.P2 > 0 && h.interlocks.Start(2, j, f) != nil {
		return false
	}
	p.StartSecond(j)
	h.sendNew(2)
	return true
}

// sendNew sends the order that a machine has just been given, if it has been given one.
func (h *Handshake) sendNew(number int) {
	if m := h.plant.Machine(number); m.Busy() {
		if h.sending[number-1] = (sending{}); m.Op.Number != 0 {
			if !m.Op.IsChangeover() {
				h.changedOver[number-1] = 0
			}
			h.send(number, false)
		}
	}
}

func (h *Handshake) send(number int, repeat bool) {
	p, s := h.plant, &h.sending[number-1]
	s.count++
	s.sent, s.startBy, s.next = p.Now, h.startBy(number), p.Now.Add(p.Settings.Resend)
	if s.firstStartBy == 0 {
		s.firstSent, s.firstStartBy = s.sent, s.startBy
	}
	op := p.Machine(number).Op
	order := Order{Operation: op, Machine: number, Product: op.To, Repeat: repeat, StartBy: s.startBy}
	if j := p.On(number); j != nil {
		order.Product, order.Quantity, order.Data = j.Product(), j.Quantity(), j.Data.Raw
	}
	h.Orders = append(h.Orders, order)
}

// startBy is when an order that is sent now expires: after a few seconds, and before maintenance begins.
func (h *Handshake) startBy(number int) clock.Instant {
	p := h.plant
	by := p.Now.Add(p.Settings.StartWithin())
	if stop, found := p.MaintenanceIn(number, clock.Span{Start: p.Now + 1, End: by + 1}); found && stop.Start > p.Now {
		return stop.Start - 1
	}
	return by
}
