package serial

import (
	"fmt"
	"math"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// orderLife is how long an order is sent again without an answer. It means "start now", so only the cell may extend that time.
const orderLife = 2 * time.Second

// peer is Tandem's side of the conversation with one machine.
//
// A report is acknowledged before the cell has stored it. That is safe because the controller
// keeps its status until the next order, which the cell sends only once the report is on disk.
type peer struct {
	machine int
	now     func() cell.Instant
	out     *outbox

	helloReceived, up           bool
	knowsChangeovers            bool   // as its last hello said
	reason                      string // why the cell was last told that the link is lost
	symptom                     string // what arrives instead of a working controller's frames
	lastReceived, lastHeartbeat time.Time

	seq          uint8
	hello, order *pendingFrame
	expires      time.Time // of order

	forwarded       frame.Status
	forwardedSeq    uint8
	forwardedReport cell.Report // the last one about an order
	until           cell.Instant
}

func (p *peer) sendHello() {
	if p.hello == nil {
		p.hello = &pendingFrame{frame: frame.Frame{Type: frame.Hello, Machine: uint8(p.machine), Version: frame.Version}}
	}
}

func (p *peer) sendOrder(order cell.Order) {
	if !p.up || order.Changeover && !p.knowsChangeovers {
		return
	}
	f := orderFrame(order)
	if len(f.Body()) > frame.MaxBody {
		p.notifyUp() // so that the cell asks again which jobs the link can carry
		return
	}
	if p.expires = time.Now().Add(orderLife); p.order != nil && p.order.frame.Number == order.Number {
		return
	}
	p.seq++
	f.Seq = p.seq
	p.order = &pendingFrame{frame: f}
}

// orderFrame is an order's frame with the widest seq. A changeover has a type of its own, so that no controller can take it for a job.
func orderFrame(order cell.Order) frame.Frame {
	f := frame.Frame{Type: frame.Order, Machine: uint8(order.Machine), Seq: math.MaxUint8, Number: order.Number, Milliseconds: uint32(order.Duration),
		Job: order.Job, Data: codec.CBOR.Data(order.Data), Product: order.Product, Quantity: uint32(order.Quantity), From: order.From}
	if order.Changeover {
		f.Type = frame.Changeover
	}
	return f
}

func (p *peer) notifyUp() {
	p.out.notify(cell.Link{Machine: p.machine, Up: true, NoChangeovers: !p.knowsChangeovers})
}

func (p *peer) setDown(reason string) {
	if p.up || reason != p.reason {
		p.out.notify(cell.Link{Machine: p.machine, Reason: reason})
	}
	if p.up {
		p.helloReceived = false
		p.sendHello()
	}
	p.up, p.reason, p.order = false, reason, nil
}

// tick sends what is due, and returns the time until more is.
func (p *peer) tick() time.Duration {
	if time.Now().After(p.expires) {
		p.order = nil
	}
	if p.up && time.Since(p.lastHeartbeat) >= frame.Pulse {
		p.lastHeartbeat = time.Now()
		p.out.send(frame.Frame{Type: frame.Heartbeat, Machine: uint8(p.machine)})
	}
	next := min(p.hello.try(p.out), p.order.try(p.out))
	if p.up {
		next = min(next, frame.Pulse-time.Since(p.lastHeartbeat))
	}
	return next
}

func (p *peer) handle(f frame.Frame) {
	switch {
	case f.Type == frame.Hello && f.Version != frame.Version:
		p.symptom = fmt.Sprintf("the controller speaks version %d of the protocol, and this Tandem speaks version %d", f.Version, frame.Version)
	case f.Type == frame.Hello && f.Status == nil:
		p.symptom = "Tandem's own frames come back; turn echo off, or take the loopback plug out"
	case f.Type == frame.Hello:
		p.handleHello(f)
	case f.Type == frame.Ack && p.order != nil && p.order.frame.Seq == f.Seq:
		p.delivered()
	case f.Status != nil && p.helloReceived:
		p.handleStatus(f)
	}
}

// handleHello takes in a controller's hello. The link does not count as up yet: only the
// report that follows proves that the controller receives Tandem's frames.
func (p *peer) handleHello(f frame.Frame) {
	p.helloReceived, p.hello = true, nil
	p.symptom = "the controller is heard but does not hear Tandem; check the wire to its receiver"
	p.setFeatures(f) // before the status, which may make the next changeover due
	p.acknowledge(f)
	p.forwardStatus(f)
	p.out.notify(cell.Holding{Machine: p.machine, Order: f.Status.Order})
}

// setFeatures takes what a hello says of the controller, which may have been swapped or reflashed too quickly for the link to be lost.
func (p *peer) setFeatures(hello frame.Frame) {
	changed := p.knowsChangeovers != hello.KnowsChangeovers
	if p.knowsChangeovers = hello.KnowsChangeovers; changed && p.up {
		p.notifyUp()
	}
	if !p.knowsChangeovers && p.order != nil && p.order.frame.Type == frame.Changeover {
		p.order = nil
	}
}

func (p *peer) handleStatus(f frame.Frame) {
	p.lastReceived, p.symptom = time.Now(), ""
	if f.Type == frame.Report {
		p.acknowledge(f)
	}
	p.forwardStatus(f)
	if !p.up {
		p.up, p.reason = true, ""
		p.notifyUp()
	}
}

func (p *peer) acknowledge(f frame.Frame) {
	p.out.send(frame.Frame{Type: frame.Ack, Machine: f.Machine, Seq: f.Seq})
}

func (p *peer) delivered() {
	p.out.notify(cell.Delivered{Order: p.order.frame.Number})
	p.order = nil
}

var reportStates = [...]cell.ReportState{frame.Accepted: cell.Accepted, frame.Started: cell.Started, frame.Finished: cell.Finished, frame.Failed: cell.Failed}

// forwardStatus passes to the cell what is new in a status. A heartbeat that changes nothing gives no event.
func (p *peer) forwardStatus(f frame.Frame) {
	status, hello := *f.Status, f.Type == frame.Hello
	fresh := hello || f.Seq != p.forwardedSeq
	if p.order != nil && p.order.frame.Number == status.Order {
		p.delivered() // its acknowledgement was lost
	}
	until := p.repairEnd(status)
	if status.Down {
		p.order = nil
	}
	if status.Down && (fresh || !p.forwarded.Down || until != p.until) {
		p.out.notify(cell.Report{Machine: p.machine, State: cell.Down, Until: until})
	} else if !status.Down && (hello || p.forwarded.Down) {
		p.out.notify(cell.Report{Machine: p.machine, State: cell.Up})
	}
	report := cell.Report{Machine: p.machine, State: reportStates[status.State], Order: status.Order, Progress: float64(f.Percent) / 100, Pieces: int(min(f.Pieces, engine.MaxQuantity))}
	if status.Order != 0 && (fresh || report != p.forwardedReport) {
		p.out.notify(report)
	}
	p.forwarded, p.forwardedSeq, p.forwardedReport, p.until = status, f.Seq, report, until
}

// repairEnd is when a repair is expected to end. It keeps the last estimate while the
// new one is close to it, so that a countdown gives no events.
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
