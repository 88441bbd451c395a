// Package serial links machines to the cell over a serial line. docs/reference/serial.md specifies the protocol.
package serial

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"syscall"
	"time"

	uart "go.bug.st/serial"
)

// Port is a device and its line settings. Settings that are zero mean 115200 baud, 8N1.
type Port struct {
	Path     string
	Baud     int
	DataBits int
	Parity   string // none, even or odd
	StopBits int    // 1 or 2
}

const (
	defaultBaud = 115200
	// slowestBaud carries the largest frame for both machines before the link counts as silent.
	slowestBaud = 2400
)

func (p Port) mode() (*uart.Mode, error) {
	parity, knownParity := map[string]uart.Parity{"none": uart.NoParity, "even": uart.EvenParity, "odd": uart.OddParity}[cmp.Or(p.Parity, "none")]
	stop, knownStop := map[int]uart.StopBits{1: uart.OneStopBit, 2: uart.TwoStopBits}[cmp.Or(p.StopBits, 1)]
	mode := &uart.Mode{BaudRate: cmp.Or(p.Baud, defaultBaud), DataBits: cmp.Or(p.DataBits, 8), Parity: parity, StopBits: stop}
	switch {
	case mode.BaudRate < slowestBaud:
		return nil, fmt.Errorf("baud: %d is too slow; the protocol needs at least %d", p.Baud, slowestBaud)
	case mode.DataBits != 8:
		return nil, fmt.Errorf("data_bits: frames are binary and need 8, not %d", p.DataBits)
	case !knownParity:
		return nil, fmt.Errorf("parity: %q is not none, even or odd", p.Parity)
	case !knownStop:
		return nil, fmt.Errorf("stop_bits: %d is not 1 or 2", p.StopBits)
	}
	return mode, nil
}

// Check says what is wrong with the line settings. It does not touch the device.
func (p Port) Check() error {
	_, err := p.mode()
	return err
}

// LineTime is how long a number of bytes takes on the wire.
func (p Port) LineTime(bytes int) time.Duration {
	bits := 1 + 8 + cmp.Or(p.StopBits, 1)
	if cmp.Or(p.Parity, "none") != "none" {
		bits++
	}
	return time.Duration(bytes*bits) * time.Second / time.Duration(cmp.Or(p.Baud, defaultBaud))
}

// Open takes the port for this process alone. Its errors say how to mend the cause.
func (p Port) Open() (io.ReadWriteCloser, error) {
	mode, err := p.mode()
	if err != nil {
		return nil, err
	}
	device, err := openDevice(p.Path, mode)
	if err != nil {
		return nil, explain(p.Path, err)
	}
	return device, nil
}

func explain(path string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s does not exist; plug it in, or run `tandem check` to list the ports", path)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("no permission to open %s; %s", path, accessHint(path))
	case errors.Is(err, syscall.EBUSY), errors.Is(err, syscall.EAGAIN):
		return fmt.Errorf("%s is in use by another program, such as a second Tandem, a terminal or ModemManager", path)
	}
	return fmt.Errorf("cannot use %s as a serial port: %w", path, err)
}

// receive passes on the bytes read from a device, and closes the channel once the device fails or is closed.
func receive(ctx context.Context, device io.Reader) <-chan []byte {
	chunks := make(chan []byte)
	go func() {
		defer close(chunks)
		for {
			chunk := make([]byte, 256)
			n, err := device.Read(chunk)
			if err != nil {
				return
			}
			select {
			case chunks <- chunk[:n]:
			case <-ctx.Done():
				return
			}
		}
	}()
	return chunks
}

func unplugged(path string) error { return fmt.Errorf("%s was unplugged, or hung up", path) }
