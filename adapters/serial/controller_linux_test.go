package serial

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"go.uber.org/goleak"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/engine/cell"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	timeout              = 20 * time.Second
	noon    cell.Instant = 1_800_000_000_000
)

// scriptedController lets a test play the controller frame by frame, on a pseudo-terminal.
type scriptedController struct {
	*testing.T
	port      Port
	near, far *os.File
	line      *Line
	events    chan cell.Event
	decoder   frame.Decoder
	inbox     []frame.Frame
}

func newScriptedController(t *testing.T) *scriptedController {
	t.Parallel()
	return &scriptedController{T: t, port: Port{Path: filepath.Join(t.TempDir(), "tty")}, events: make(chan cell.Event, 1000)}
}

func (r *scriptedController) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *scriptedController) plug() *scriptedController {
	var err error
	r.near, r.far, err = pty.Open()
	r.must(err)
	_, err = term.MakeRaw(int(r.far.Fd()))
	r.must(err)
	r.must(os.Symlink(r.far.Name(), r.port.Path))
	r.inbox = nil
	r.Cleanup(r.unplug)
	return r
}

func (r *scriptedController) unplug() {
	os.Remove(r.port.Path)
	r.near.Close()
	r.far.Close()
}

func (r *scriptedController) run(silence time.Duration, machines ...int) *scriptedController {
	r.line = NewLine(Options{Port: r.port, Machines: machines, Now: func() cell.Instant { return noon }, Log: slog.New(slog.DiscardHandler),
		Deliver: func(events ...cell.Event) {
			for _, event := range events {
				r.events <- event
			}
		}})
	r.line.silence = silence
	ctx, cancel := context.WithCancel(r.Context())
	done := make(chan struct{})
	go func() { r.line.Run(ctx); close(done) }()
	r.Cleanup(func() { cancel(); <-done })
	return r
}

func (r *scriptedController) write(bytes []byte) {
	_, err := r.near.Write(bytes)
	r.must(err)
}

func (r *scriptedController) notify(kind frame.Type, machine, seq uint8, status frame.Status) {
	r.write(frame.Frame{Type: kind, Machine: machine, Seq: seq, Version: frame.Version, Status: &status}.Bytes())
}

// next skips to the next frame of a type, if one comes in time.
func (r *scriptedController) next(kind frame.Type, within time.Duration) (frame.Frame, bool) {
	for deadline := time.Now().Add(within); ; {
		for len(r.inbox) > 0 {
			f := r.inbox[0]
			if r.inbox = r.inbox[1:]; f.Type == kind {
				return f, true
			}
		}
		if time.Now().After(deadline) {
			return frame.Frame{}, false
		}
		if ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(r.near.Fd()), Events: unix.POLLIN}}, 10); ready > 0 {
			bytes := make([]byte, 4096)
			n, err := r.near.Read(bytes)
			r.must(err)
			for f, err := range r.decoder.Feed(bytes[:n]) {
				if err == nil {
					r.inbox = append(r.inbox, f)
				}
			}
		}
	}
}

func (r *scriptedController) await(kind frame.Type) frame.Frame {
	r.Helper()
	f, found := r.next(kind, timeout)
	if !found {
		r.Fatalf("no frame of type %d came", kind)
	}
	return f
}

// sync returns once the line has dealt with all that was written, and forgets the frames up to then.
func (r *scriptedController) sync(status frame.Status, seq uint8) {
	r.notify(frame.Report, 1, seq, status)
	for r.await(frame.Ack).Seq != seq {
	}
}

func (r *scriptedController) event() cell.Event {
	r.Helper()
	select {
	case event := <-r.events:
		return event
	case <-time.After(timeout):
		r.Fatal("no event came")
		return nil
	}
}

func (r *scriptedController) expect(events ...cell.Event) {
	r.Helper()
	for _, want := range events {
		if got := r.event(); !reflect.DeepEqual(got, want) {
			r.Fatalf("got %#v, want %#v", got, want)
		}
	}
}

func (r *scriptedController) expectLoss(words string) {
	r.Helper()
	for {
		if link, ok := r.event().(cell.Link); ok && !link.Up && link.Machine == 1 && strings.Contains(link.Reason, words) {
			return
		}
	}
}

// connect brings up an idle machine that has never had an order.
func (r *scriptedController) connect(machine uint8) *scriptedController {
	r.Helper()
	for r.await(frame.Hello).Machine != machine {
	}
	r.notify(frame.Hello, machine, 1, frame.Status{})
	r.notify(frame.Report, machine, 2, frame.Status{})
	for r.event() != (cell.Link{Machine: int(machine), Up: true, NoChangeovers: true}) {
	}
	return r
}
