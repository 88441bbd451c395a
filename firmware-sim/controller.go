package firmwaresim

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"sync"
	"time"

	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine/cell"
)

// controller is the firmware's side of the serial protocol.
type controller struct {
	shop              *Shop
	link              Serial
	changed           <-chan struct{}
	random            *rand.Rand
	inbound, outbound wire

	// All that a reset wipes.
	channels []*channel
	decoder  frame.Decoder
	damaged  bool
	unsent   []byte

	fault     func() // the fault that happens at faultDue
	faultDue  time.Time
	unplugged bool
}

// channel is the conversation about one machine.
type channel struct {
	machine           *machine
	online            bool
	seq               uint8
	reported          status
	unanswered        bool
	timeout           time.Duration
	lastReceived, due time.Time
}

// announce starts a new hello or report.
func (ch *channel) announce() {
	ch.seq++
	ch.unanswered, ch.timeout, ch.due = true, 0, time.Time{}
}

func (c *controller) boot(machines []*machine) {
	c.channels, c.decoder, c.damaged, c.unsent = nil, frame.Decoder{}, false, nil
	for _, m := range machines {
		c.channels = append(c.channels, &channel{machine: m, unanswered: true})
	}
	if c.link.Faults.BootNoise {
		c.unsent = []byte("\r\nboot: rst cause 2, loading\r\n")
		for range c.random.IntN(64) {
			c.unsent = append(c.unsent, byte(c.random.Uint32()))
		}
	}
}

// serve runs the controller on a device. It closes the device and returns when that is unplugged or the simulation ends.
func (c *controller) serve(ctx context.Context, device io.ReadWriteCloser) {
	ctx, cancel := context.WithCancel(ctx)
	arrived, queue, timer := make(chan []byte), make(chan []byte, 64), time.NewTimer(0)
	var wires sync.WaitGroup
	wires.Go(func() { c.inbound.read(ctx, device, arrived) })
	wires.Go(func() { c.outbound.write(ctx, device, queue) })
	defer wires.Wait()
	defer device.Close()
	defer cancel()
	for c.unplugged = false; !c.unplugged; {
		select {
		case <-ctx.Done():
			return
		case <-c.shop.gotWrongOrder:
			return
		case bytes, open := <-arrived:
			c.unplugged = !open
			for f, err := range c.decoder.Feed(bytes) {
				c.handle(f, err)
			}
		case <-c.changed:
		case <-timer.C:
		}
		if timer.Reset(c.tick()); len(c.unsent) > 0 && len(queue) < cap(queue) {
			queue <- c.unsent
		}
		c.unsent = nil
	}
}

func (c *controller) send(f frame.Frame) { c.unsent = append(c.unsent, f.Bytes()...) }

func (c *controller) losesAck() bool {
	lost := c.random.Float64() < c.link.Faults.LostAcks
	if lost {
		c.shop.count(&c.shop.tally.LostAcks, 1)
	}
	return lost
}

func (c *controller) handle(f frame.Frame, err error) {
	firstDamage := !c.damaged && errors.Is(err, frame.ErrDamaged)
	if c.damaged = err != nil; firstDamage {
		c.send(frame.Frame{Type: frame.Nak})
	}
	for _, ch := range c.channels {
		ch.checkSilence()
		if ch.unanswered && (firstDamage || f.Type == frame.Nak) {
			ch.due, ch.timeout = time.Time{}, 0
		}
		if int(f.Machine) == ch.machine.number {
			c.handleFor(ch, f)
		}
	}
}

func (ch *channel) checkSilence() {
	if ch.online && time.Since(ch.lastReceived) > frame.Silence {
		ch.online = false
		ch.announce()
	}
}

func (c *controller) handleFor(ch *channel, f frame.Frame) {
	ch.lastReceived = time.Now()
	switch {
	case f.Type == frame.Hello:
		ch.online = false
		ch.announce()
	case f.Type == frame.Ack && ch.unanswered && f.Seq == ch.seq && !c.losesAck():
		if ch.unanswered, ch.due = false, time.Now().Add(frame.Pulse); !ch.online {
			ch.online = true
			ch.announce()
		}
	case (f.Type == frame.Order || f.Type == frame.Changeover) && ch.online:
		before, length := ch.machine.status().order, time.Duration(f.Milliseconds)*time.Millisecond
		ch.machine.take(Run{Order: f.Number, Job: f.Job, Work: length, Product: f.Product, Quantity: int(f.Quantity), Changeover: f.Type == frame.Changeover})
		holds := ch.machine.status().order == f.Number
		if holds && !c.losesAck() {
			c.send(frame.Frame{Type: frame.Ack, Machine: f.Machine, Seq: f.Seq})
		}
		if ch.announce(); holds && before != f.Number {
			c.drawFault(c.shop.wall(length))
		}
	}
}

func (c *controller) drawFault(within time.Duration) {
	faults, tally, draw := c.link.Faults, &c.shop.tally, c.random.Float64()
	switch {
	case c.fault != nil:
		return
	case draw < faults.Resets:
		c.fault = func() { c.reset(false, &tally.Resets) }
	case draw < faults.Resets+faults.PowerCuts:
		c.fault = func() { c.reset(true, &tally.PowerCuts) }
	case draw < faults.Resets+faults.PowerCuts+faults.Unplugs:
		c.fault = func() {
			c.shop.options.Log.Info("unplugged")
			c.shop.count(&tally.Unplugs, 1)
			c.unplugged = true
		}
	}
	c.faultDue = time.Now().Add(time.Duration(c.random.Float64() * float64(within)))
}

func (c *controller) reset(powerCut bool, counter *int64) {
	c.shop.options.Log.Info("controller reset", "power_cut", powerCut)
	c.shop.count(counter, 1)
	var machines []*machine
	for _, ch := range c.channels {
		if machines = append(machines, ch.machine); powerCut {
			ch.machine.losePower()
		}
	}
	c.boot(machines)
}

// tick does what is due, and returns the time until more is.
func (c *controller) tick() time.Duration {
	next := frame.Pulse
	if fault := c.fault; fault != nil {
		if wait := time.Until(c.faultDue); wait > 0 {
			next = min(next, wait)
		} else {
			c.fault = nil
			fault()
		}
	}
	for _, ch := range c.channels {
		ch.checkSilence()
		if now := ch.machine.status(); now != ch.reported {
			ch.reported = now
			ch.announce()
		}
		if !time.Now().Before(ch.due) {
			c.sendStatus(ch)
		}
		next = min(next, time.Until(ch.due))
	}
	return next
}

var frameStates = map[cell.ReportState]frame.State{cell.Started: frame.Started, cell.Finished: frame.Finished, cell.Failed: frame.Failed}

func (c *controller) sendStatus(ch *channel) {
	f := frame.Frame{Type: frame.Heartbeat, Machine: uint8(ch.machine.number), Seq: ch.seq, Version: frame.Version,
		Status: &frame.Status{Order: ch.reported.order, State: frameStates[ch.reported.state], Down: ch.reported.down}}
	if !ch.reported.until.IsZero() {
		f.Status.Repair = uint32(max(0, ch.reported.until.Sub(c.shop.now()).Seconds()))
	}
	wait := frame.Pulse
	if ch.unanswered {
		if f.Type = frame.Report; !ch.online {
			f.Type, f.KnowsChangeovers = frame.Hello, !c.shop.options.NoChangeovers
		}
		ch.timeout = min(max(2*ch.timeout, 50*time.Millisecond+c.link.Port.LineTime(128)), frame.Pulse)
		wait = ch.timeout
	}
	ch.due = time.Now().Add(wait)
	c.send(f)
}
