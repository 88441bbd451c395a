package serial

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"sync"
	"time"

	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine/cell"
)

// MaxData is the most bytes that a job's data may take as CBOR. It fits the
// largest frame beside the longest id and the widest numbers.
const MaxData = 352

// Options describe one port and the machines on it.
type Options struct {
	Port     Port
	Machines []int
	Now      func() cell.Instant // the cell's clock
	// Deliver takes Link, Report, Holding and Delivered events, in order. If the cell
	// loses any of them, Query gets the machine's whole state again.
	Deliver func(...cell.Event)
	Log     *slog.Logger // gets every frame at the debug level
}

// Line is the link to the machines on one port.
type Line struct {
	options Options
	silence time.Duration
	wake    chan struct{}

	mu    sync.Mutex
	peers []*peer
	out   outbox
	// damaged is the last decoding error since the last good frame.
	damaged error
}

const reopenAfter = 250 * time.Millisecond

// NewLine makes a line, which does nothing before Run.
func NewLine(options Options) *Line {
	log := cmp.Or(options.Log, slog.Default()).With("port", options.Port.Path)
	l := &Line{options: options, silence: frame.Silence, wake: make(chan struct{}, 1), out: outbox{port: options.Port, log: log}}
	for _, machine := range options.Machines {
		l.peers = append(l.peers, &peer{machine: machine, now: options.Now, out: &l.out})
	}
	return l
}

// Send offers an order to its machine for two seconds, or until the link is lost; after that it is
// the cell's to repeat. It never blocks, and passes over orders for machines on other links. It drops an order that fits no frame,
// and a changeover for a controller that has not said that it knows them.
func (l *Line) Send(order cell.Order) { l.ask(order.Machine, func(p *peer) { p.sendOrder(order) }) }

// Query asks a machine for a hello, which tells its whole state. It never blocks.
func (l *Line) Query(query cell.Query) { l.ask(query.Machine, (*peer).sendHello) }

func (l *Line) ask(machine int, request func(*peer)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if p := l.peer(machine); p != nil {
		request(p)
	}
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

func (l *Line) peer(machine int) *peer {
	if i := slices.Index(l.options.Machines, machine); i >= 0 {
		return l.peers[i]
	}
	return nil
}

// Run keeps the port open until ctx ends. Every fault becomes a Link event, and the port is opened again.
func (l *Line) Run(ctx context.Context) {
	for {
		err := l.session(ctx)
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			l.step(func() {
				for _, p := range l.peers {
					p.setDown(err.Error())
				}
			})
		}
		select {
		case <-time.After(reopenAfter):
		case <-ctx.Done():
			return
		}
	}
}

// step makes a change under the mutex, delivers the events that follow, and returns the bytes to send.
func (l *Line) step(change func()) []byte {
	l.mu.Lock()
	change()
	bytes, events := l.out.drain()
	l.mu.Unlock()
	if len(events) > 0 {
		l.options.Deliver(events...)
	}
	return bytes
}

// session serves one opening of the port. It ends with no error when every machine is silent.
func (l *Line) session(ctx context.Context) error {
	device, err := l.options.Port.Open()
	if err != nil {
		return err
	}
	defer device.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	l.step(l.begin)
	chunks, timer := receive(ctx, device), time.NewTimer(0)
	defer timer.Stop()
	var decoder frame.Decoder
	for alive := true; alive; {
		var chunk []byte
		select {
		case <-ctx.Done():
			return nil
		case chunk, alive = <-chunks:
			if !alive {
				return unplugged(l.options.Port.Path)
			}
		case <-l.wake:
		case <-timer.C:
		}
		bytes := l.step(func() {
			for f, err := range decoder.Feed(chunk) {
				l.handle(f, err)
			}
			var next time.Duration
			next, alive = l.tick()
			timer.Reset(next)
		})
		if err := l.write(device, bytes); err != nil {
			return err
		}
	}
	return nil
}

func (l *Line) begin() {
	l.damaged = nil
	for _, p := range l.peers {
		p.lastReceived, p.symptom, p.helloReceived, p.hello = time.Now(), "", false, nil
		p.sendHello()
	}
}

func (l *Line) write(device io.Writer, bytes []byte) error {
	if len(bytes) == 0 {
		return nil
	}
	_, err := device.Write(bytes)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("%s is stalled: it takes no more bytes", l.options.Port.Path)
	case err != nil:
		return unplugged(l.options.Port.Path)
	}
	return nil
}

func (l *Line) handle(f frame.Frame, err error) {
	if err != nil {
		l.out.log.Debug("serial in", "error", err)
	} else {
		l.out.log.Debug("serial in", "frame", f)
	}
	// Only the first damage after a good frame is answered, so that noise cannot feed on itself.
	firstDamage := l.damaged == nil && errors.Is(err, frame.ErrDamaged)
	if l.damaged = err; firstDamage {
		l.out.send(frame.Frame{Type: frame.Nak})
	}
	if firstDamage || f.Type == frame.Nak {
		for _, p := range l.peers {
			p.hello.resendSoon()
			p.order.resendSoon()
		}
	} else if p := l.peer(int(f.Machine)); p != nil {
		p.handle(f)
	}
}

// tick sends what is due. It returns how soon to call it again, and whether any machine has answered lately.
func (l *Line) tick() (next time.Duration, alive bool) {
	next = frame.Pulse
	for _, p := range l.peers {
		if left := l.silence - time.Since(p.lastReceived); left > 0 {
			next, alive = min(next, left), true
		} else {
			p.setDown(l.diagnose(p))
		}
		next = min(next, p.tick())
	}
	return next, alive
}

func (l *Line) diagnose(p *peer) string {
	path := l.options.Port.Path
	switch {
	case p.symptom != "":
		return fmt.Sprintf("on %s, %s", path, p.symptom)
	case errors.Is(l.damaged, frame.ErrDamaged):
		return fmt.Sprintf("only damaged frames come from %s; check the baud rate, parity and stop bits", path)
	case l.damaged != nil:
		return fmt.Sprintf("the controller on %s sends a %v", path, l.damaged)
	}
	return fmt.Sprintf("the controller on %s is silent; check its power, the cable and the baud rate", path)
}
