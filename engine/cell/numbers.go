package cell

import "fmt"

// highestOrder keeps order numbers exact for programs that read them as floating point.
const highestOrder = 1 << 52

// highestPlausible is the highest order number that a controller can have had from Tandem.
// After lost state, numbers go on from the clock's Unix seconds, so no earlier one is far above those.
// The cap leaves a controller with 32 bits half a billion orders, whatever the clock and the controllers say.
func (c *Cell) highestPlausible() uint64 {
	const aboveClock, most = 10_000_000, 1<<32 - 1<<29
	if c.LastOrder >= 1<<32 {
		return highestOrder
	}
	return max(c.LastOrder, min(uint64(c.now/1000)+aboveClock, most))
}

// noteSavedNumber takes the number of the last order that a controller has saved, where that is not its open order.
// A controller ignores every order up to that number, so later ones go above it.
func (c *Cell) noteSavedNumber(number int, saved uint64) Reply {
	reply := Reply{Duplicate: true}
	switch {
	case saved > c.highestPlausible():
		reply = refusal(CodeNotFound, "order", fmt.Sprintf("order %d was never sent, and is too high to count on from", saved))
	case saved > c.LastOrder:
		c.LastOrder = saved
		reply = refusal(CodeNotFound, "order", fmt.Sprintf("order %d was never sent; later orders are numbered above it", saved))
	}
	if saved > c.machine(number).Op.Number {
		c.markAhead(number, saved)
	}
	return reply
}

// markAhead records why a controller does not answer its open order. The repeats go on, in case the report was a stray one.
func (c *Cell) markAhead(number int, saved uint64) {
	m := c.machine(number)
	sameAdvice := m.Op.Ahead != 0 && (m.Op.Ahead > c.LastOrder) == (saved > c.LastOrder)
	if !m.busy() || m.Op.Named || c.settings.Timer[number-1] || sameAdvice {
		return
	}
	announced := m.Op.Ahead != 0
	if m.Op.Ahead = saved; !announced {
		c.notify(Notice{Kind: NoticeControllerAhead, Job: m.Op.Job, Machine: number, Order: m.Op.Number, Message: c.aheadReason(number)})
	}
}

func (c *Cell) aheadReason(number int) string {
	op := c.machine(number).Op
	if op.Ahead == op.Number {
		return fmt.Sprintf("machine %d answers order %d with another job than %q; look at the part, then resolve the order: as redo if the controller has that number saved from earlier work", number, op.Number, op.Job)
	}
	cause := fmt.Sprintf("the controller of machine %d has order number %d saved, so it ignores order %d for job %q", number, op.Ahead, op.Number, op.Job)
	if op.Ahead > c.LastOrder {
		return cause + "; that number is too high to count on from, so reset it in the controller"
	}
	return cause + "; resolve the order as redo, which sends it under a higher number"
}

func (e Holding) apply(c *Cell) Reply {
	if reply, ok := checkMachine(e.Machine); !ok {
		return reply
	}
	if c.noteSavedNumber(e.Machine, e.Order); e.Order > c.LastOrder {
		return neverSent(e.Order)
	}
	op := &c.machine(e.Machine).Op
	if e.Order < op.Number {
		op.Ahead = 0
	}
	if op.Named && e.Order != op.Number && !op.Forgotten && !c.settings.Timer[e.Machine-1] {
		op.Forgotten = true
		c.notify(Notice{Kind: NoticeOrderForgotten, Job: op.Job, Machine: e.Machine, Order: op.Number, Message: forgotten(e.Machine, op)})
	}
	return Reply{}
}

func forgotten(number int, op *operation) string {
	return fmt.Sprintf("machine %d has forgotten order %d for job %q; look at the part, then resolve the order", number, op.Number, op.Job)
}
