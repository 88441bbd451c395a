package serial

import (
	"fmt"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// orderLife is how long an order is offered. It means "start now", so only the cell may prolong it.
const orderLife = 2 * time.Second

// peer is Tandem's side of the conversation with one machine.
//
// A report is acknowledged before the cell has stored it. That is safe because the controller
// keeps its status until the next order, which the cell sends only once the report is on disk.
type peer struct {
	machine int
	now     func() cell.Instant
	out     *outbox

	greeted, up bool
	reason      string // why the cell was last told that the link is lost
	symptom     string // what is heard in place of a working controller
	heard, beat time.Time

	seq          uint8
	hello, order *attempt
	expires      time.Time // of order

	told    frame.Status
	toldSeq uint8
	until   cell.Instant
}

func (p *peer) greet() {
	if p.hello == nil {
		p.hello = &attempt{frame: frame.Frame{Type: frame.Hello, Machine: uint8(p.machine), Version: frame.Version}}
	}
}

func (p *peer) offer(order cell.Order) {
	if !p.up {
		return
	}
	if p.expires = time.Now().Add(orderLife); p.order != nil && p.order.frame.Number == order.Number {
		return
	}
	p.seq++
	f := frame.Frame{Type: frame.Order, Machine: uint8(p.machine), Seq: p.seq,
		Number: order.Number, Milliseconds: uint32(order.Duration), Job: order.Job, Data: codec.CBOR.Data(order.Data)}
	p.order = &attempt{frame: f}
}

func (p *peer) lose(reason string) {
	if p.up || reason != p.reason {
		p.out.tell(cell.Link{Machine: p.machine, Reason: reason})
	}
	if p.up {
		p.greeted = false
		p.greet()
	}
	p.up, p.reason, p.order = false, reason, nil
}

// tick sends what is due, and returns the time until more is.
func (p *peer) tick() time.Duration {
	if time.Now().After(p.expires) {
		p.order = nil
	}
	if p.up && time.Since(p.beat) >= frame.Pulse {
		p.beat = time.Now()
		p.out.send(frame.Frame{Type: frame.Heartbeat, Machine: uint8(p.machine)})
	}
	next := min(p.hello.try(p.out), p.order.try(p.out))
	if p.up {
		next = min(next, frame.Pulse-time.Since(p.beat))
	}
	return next
}

func (p *peer) hear(f frame.Frame) {
	switch {
	case f.Type == frame.Hello && f.Version != frame.Version:
		p.symptom = fmt.Sprintf("the controller speaks version %d of the protocol, and this Tandem speaks version %d", f.Version, frame.Version)
	case f.Type == frame.Hello && f.Status == nil:
		p.symptom = "Tandem's own frames come back; turn echo off, or take the loopback plug out"
	case f.Type == frame.Hello:
		p.hearHello(f)
	case f.Type == frame.Ack && p.order != nil && p.order.frame.Seq == f.Seq:
		p.delivered()
	case f.Status != nil && p.greeted:
		p.hearStatus(f)
	}
}

// hearHello leaves the link as it is: only the report that follows proves that the controller hears Tandem.
func (p *peer) hearHello(f frame.Frame) {
	p.greeted, p.hello = true, nil
	p.symptom = "the controller is heard but does not hear Tandem; check the wire to its receiver"
	p.acknowledge(f)
	p.pass(f)
	p.out.tell(cell.Holding{Machine: p.machine, Order: f.Status.Order})
}

func (p *peer) hearStatus(f frame.Frame) {
	p.heard, p.symptom = time.Now(), ""
	if f.Type == frame.Report {
		p.acknowledge(f)
	}
	p.pass(f)
	if !p.up {
		p.up, p.reason = true, ""
		p.out.tell(cell.Link{Machine: p.machine, Up: true})
	}
}

func (p *peer) acknowledge(f frame.Frame) {
	p.out.send(frame.Frame{Type: frame.Ack, Machine: f.Machine, Seq: f.Seq})
}

func (p *peer) delivered() {
	p.out.tell(cell.Delivered{Order: p.order.frame.Number})
	p.order = nil
}

var reportStates = [...]cell.ReportState{frame.Accepted: cell.Accepted, frame.Started: cell.Started, frame.Finished: cell.Finished, frame.Failed: cell.Failed}

// pass tells the cell what is new in a status. A heartbeat that changes nothing costs the cell nothing.
func (p *peer) pass(f frame.Frame) {
	status, hello := *f.Status, f.Type == frame.Hello
	fresh := hello || f.Seq != p.toldSeq
	if p.order != nil && p.order.frame.Number == status.Order {
		p.delivered() // its acknowledgement was lost
	}
	until := p.repairEnd(status)
	if status.Down {
		p.order = nil
	}
	if status.Down && (fresh || !p.told.Down || until != p.until) {
		p.out.tell(cell.Report{Machine: p.machine, State: cell.Down, Until: until})
	} else if !status.Down && (hello || p.told.Down) {
		p.out.tell(cell.Report{Machine: p.machine, State: cell.Up})
	}
	if status.Order != 0 && (fresh || status.Order != p.told.Order || status.State != p.told.State) {
		p.out.tell(cell.Report{Machine: p.machine, State: reportStates[status.State], Order: status.Order})
	}
	p.told, p.toldSeq, p.until = status, f.Seq, until
}

// repairEnd keeps the last forecast while the new one is close to it, so that a countdown is no news.
func (p *peer) repairEnd(status frame.Status) cell.Instant {
	if !status.Down || status.Repair == 0 {
		return 0
	}
	now, left := p.now(), engine.Time(status.Repair)*engine.Second
	if drift := now.Add(left).Sub(p.until); p.until > now && max(drift, -drift) < 5*engine.Second+left/10 {
		return p.until
	}
	return now.Add(left)
}
