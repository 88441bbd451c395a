package serial

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"example.com/tandem/adapters/serial/frame"
)

func TestQuietPortIsNotAnEmptyRead(t *testing.T) {
	r := newScriptedController(t).plug()
	device, err := r.port.Open()
	r.must(err)
	defer device.Close()
	time.AfterFunc(frame.Pulse+100*time.Millisecond, func() { r.write([]byte{7}) })
	if n, err := device.Read(make([]byte, 8)); n != 1 || err != nil {
		t.Errorf("read %d bytes, %v", n, err)
	}
}

func TestCloseEndsAWriteAndBarsLaterOnes(t *testing.T) {
	r := newScriptedController(t).plug()
	device, err := r.port.Open()
	r.must(err)
	time.AfterFunc(20*time.Millisecond, func() { device.Close() })
	if _, err := device.Write(make([]byte, 1<<20)); err == nil {
		t.Fatal("nobody reads, yet the write ended well")
	}
	device.Close()
	heir, err := os.Create(r.port.Path + ".db") // likely to get the port's descriptor
	r.must(err)
	defer heir.Close()
	_, err = device.Write([]byte("order"))
	if info, _ := heir.Stat(); err == nil || info.Size() > 0 {
		t.Errorf("a write after Close gave %v, and another file has %d bytes", err, info.Size())
	}
}

func TestStalledPortIsGivenUpAndReopened(t *testing.T) {
	r := newScriptedController(t).plug().run(time.Hour, 1).connect(1)
	r.must(unix.IoctlSetInt(int(r.far.Fd()), unix.TCXONC, unix.TCOOFF))
	r.line.Send(order17)
	r.expectLoss("stalled")
	r.must(unix.IoctlSetInt(int(r.far.Fd()), unix.TCXONC, unix.TCOON))
	r.inbox = nil
	if f, sent := r.connect(1).next(frame.Order, 300*time.Millisecond); sent {
		t.Errorf("from before the stall: %v", f)
	}
}

func TestSecondOpenerIsRefusedEvenAsRoot(t *testing.T) {
	r := newScriptedController(t).plug()
	first, err := r.port.Open()
	r.must(err)
	if _, err := r.port.Open(); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("got %v", err)
	}
	first.Close()
	again, err := r.port.Open()
	r.must(err)
	again.Close()
}

// A pseudo-terminal has no status bits and drops parity, but keeps the other settings.
func TestLineSettingsReachTheDevice(t *testing.T) {
	r := newScriptedController(t).plug()
	device, err := Port{Path: r.port.Path, Baud: 9600, Parity: "odd", StopBits: 2}.Open()
	r.must(err)
	defer device.Close()
	got, err := unix.IoctlGetTermios(int(r.far.Fd()), unix.TCGETS)
	r.must(err)
	if flags := got.Cflag & (unix.CBAUD | unix.CSTOPB | unix.PARODD | unix.HUPCL); flags != unix.B9600|unix.CSTOPB|unix.PARODD {
		t.Errorf("the flags are %#o", flags)
	}
}

func TestOpenErrorsSayWhatToDo(t *testing.T) {
	r := newScriptedController(t)
	r.must(os.WriteFile(r.port.Path, nil, 0o600))
	for words, port := range map[string]Port{
		"as a serial port": r.port, "baud: 300": {Baud: 300}, "data_bits": {DataBits: 7}, "parity": {Parity: "evn"}, "stop_bits": {StopBits: 3},
	} {
		if _, err := port.Open(); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %s", err, words)
		}
	}
	if err := explain("/dev/ttyUSB9", &fs.PathError{Err: unix.EACCES}); !strings.Contains(err.Error(), "sudo usermod -aG dialout ") {
		t.Errorf("got %v", err)
	}
}

func TestListenTellsAHangUpFromItsOwnEnd(t *testing.T) {
	for name, hangUp := range map[string]bool{"hang-up": true, "cancelled": false} {
		t.Run(name, func(t *testing.T) {
			r := newScriptedController(t).plug()
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			heard, ended := make(chan error, 1000), make(chan error)
			go func() {
				ended <- Listen(ctx, r.port, func(_ frame.Frame, err error) error { heard <- err; return nil })
			}()
			for len(heard) == 0 {
				r.write([]byte("noise\x00"))
				time.Sleep(20 * time.Millisecond)
			}
			if hangUp {
				r.unplug()
			} else {
				cancel()
			}
			if fault, end := <-heard, <-ended; !errors.Is(fault, frame.ErrDamaged) || (end != nil) != hangUp {
				t.Errorf("heard %v, and ended with %v", fault, end)
			}
		})
	}
}
