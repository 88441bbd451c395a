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
	isNextForSecond := true
	for _, r := range f.Rows {
		j := p.Job(r.ID)
		if j.Stage == plant.Waiting {
			if r.First.Start > p.Now || p.Machine(1).Busy() || interlocks.SettleUntil != 0 || interlocks.Start(1, j, f) != nil {
				break
			}
			j, acted = p.StartFirst(j), true
			h.sendNew(1)
		}
		isNextForSecond = isNextForSecond && j.Stage == plant.Between && r.Second.Start <= p.Now &&
			!p.Machine(2).Busy() && (j.P2 == 0 || interlocks.Start(2, j, f) == nil)
		if isNextForSecond {
			p.StartSecond(j)
			h.sendNew(2)
			acted = true
		}
	}
	// A changeover is timed from the machines' states, which a start has just changed.
	return acted || h.beginChangeover(2, f) || h.beginChangeover(1, f)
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
