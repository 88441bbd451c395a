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
	patience              = 20 * time.Second
	noon     cell.Instant = 1_800_000_000_000
)

// rig plays the controller by hand, on a pseudo-terminal.
type rig struct {
	*testing.T
	port      Port
	near, far *os.File
	line      *Line
	events    chan cell.Event
	decoder   frame.Decoder
	inbox     []frame.Frame
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	return &rig{T: t, port: Port{Path: filepath.Join(t.TempDir(), "tty")}, events: make(chan cell.Event, 1000)}
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) plug() *rig {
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

func (r *rig) unplug() {
	os.Remove(r.port.Path)
	r.near.Close()
	r.far.Close()
}

func (r *rig) run(silence time.Duration, machines ...int) *rig {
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

func (r *rig) write(bytes []byte) {
	_, err := r.near.Write(bytes)
	r.must(err)
}

func (r *rig) tell(kind frame.Type, machine, seq uint8, status frame.Status) {
	r.write(frame.Frame{Type: kind, Machine: machine, Seq: seq, Version: frame.Version, Status: &status}.Bytes())
}

// next skips to the next frame of a type, if one comes in time.
func (r *rig) next(kind frame.Type, within time.Duration) (frame.Frame, bool) {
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

func (r *rig) await(kind frame.Type) frame.Frame {
	r.Helper()
	f, found := r.next(kind, patience)
	if !found {
		r.Fatalf("no frame of type %d came", kind)
	}
	return f
}

// sync returns once the line has dealt with all that was written, and forgets the frames up to then.
func (r *rig) sync(status frame.Status, seq uint8) {
	r.tell(frame.Report, 1, seq, status)
	for r.await(frame.Ack).Seq != seq {
	}
}

func (r *rig) event() cell.Event {
	r.Helper()
	select {
	case event := <-r.events:
		return event
	case <-time.After(patience):
		r.Fatal("no event came")
		return nil
	}
}

func (r *rig) expect(events ...cell.Event) {
	r.Helper()
	for _, want := range events {
		if got := r.event(); !reflect.DeepEqual(got, want) {
			r.Fatalf("got %#v, want %#v", got, want)
		}
	}
}

func (r *rig) expectLoss(words string) {
	r.Helper()
	for {
		if link, ok := r.event().(cell.Link); ok && !link.Up && link.Machine == 1 && strings.Contains(link.Reason, words) {
			return
		}
	}
}

// connect brings up an idle machine that has never had an order.
func (r *rig) connect(machine uint8) *rig {
	r.Helper()
	for r.await(frame.Hello).Machine != machine {
	}
	r.tell(frame.Hello, machine, 1, frame.Status{})
	r.tell(frame.Report, machine, 2, frame.Status{})
	for r.event() != (cell.Link{Machine: int(machine), Up: true}) {
	}
	return r
}
