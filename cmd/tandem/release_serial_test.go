//go:build linux && !nobroker

package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/fxamacker/cbor/v2"
	"golang.org/x/term"

	"example.com/tandem/cmd/internal/rig"
)

// controller is the far end of a pseudo-terminal. It shares no code with Tandem's frames, so a change to them shows.
type controller struct {
	t    *testing.T
	path string
	port *os.File

	mutex     sync.Mutex
	frames    []rig.Fields
	heartbeat []any
}

// The types of frame that the controller treats specially.
const frameOrder, frameReport, frameAck, frameHeartbeat = 2, 3, 4, 6

func newController(t *testing.T) *controller {
	port, terminal, err := pty.Open()
	rig.Must(t, err)
	_, err = term.MakeRaw(int(terminal.Fd()))
	rig.Must(t, err)
	t.Cleanup(func() { _, _ = terminal.Close(), port.Close() })
	c := &controller{t: t, path: terminal.Name(), port: port}
	go c.listen()
	go func() {
		for ; t.Context().Err() == nil; time.Sleep(500 * time.Millisecond) {
			if c.mutex.Lock(); c.heartbeat != nil {
				c.write(c.heartbeat)
			}
			c.mutex.Unlock()
		}
	}()
	return c
}

// send takes a frame's body as a JSON list.
func (c *controller) send(text string) {
	var body []any
	rig.Must(c.t, cbor.Unmarshal(toCBOR(c.t, text), &body))
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.write(body); body[0] == uint64(frameReport) {
		c.heartbeat = append([]any{frameHeartbeat}, body[1:]...)
	}
}

// write sends a frame. It leaves out COBS blocks of the greatest length, since a controller's frames are short.
func (c *controller) write(items []any) {
	body, _ := cbor.Marshal(items)
	wire := []byte{0}
	for block := range bytes.SplitSeq(binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body)), []byte{0}) {
		wire = append(append(wire, byte(len(block)+1)), block...)
	}
	_, _ = c.port.Write(append(wire, 0))
}

// listen keeps each sound frame once, and acknowledges orders.
func (c *controller) listen() {
	for reader := bufio.NewReader(c.port); ; {
		wire, err := reader.ReadBytes(0)
		if err != nil {
			return
		}
		var plain []byte
		for ; wire[0] != 0 && int(wire[0]) < len(wire); wire = wire[wire[0]:] {
			plain = append(append(plain, wire[1:wire[0]]...), 0)
		}
		var items []any
		end := len(plain) - 1 - crc32.Size
		if end < 0 || binary.LittleEndian.Uint32(plain[end:]) != crc32.ChecksumIEEE(plain[:end]) || cbor.Unmarshal(plain[:end], &items) != nil {
			continue
		}
		c.mutex.Lock()
		if items[0] == uint64(frameOrder) {
			c.write([]any{frameAck, items[1], items[2]})
			items[2] = "any seq"
		}
		if frame := (rig.Fields{"frame": items}); !slices.ContainsFunc(c.frames, func(f rig.Fields) bool { return reflect.DeepEqual(f, frame) }) {
			c.frames = append(c.frames, frame)
		}
		c.mutex.Unlock()
	}
}

func (c *controller) received() []rig.Fields {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return slices.Clone(c.frames)
}
