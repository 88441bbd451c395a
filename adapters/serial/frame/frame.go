// Package frame reads and writes the frames of Tandem's serial protocol, which docs/reference/serial.md specifies.
package frame

import (
	"errors"
	"fmt"
	"time"

	"github.com/fxamacker/cbor/v2"
)

// The protocol's constants.
const (
	Version = 1
	// MaxBody keeps a frame within 512 bytes on the wire, its closing zero included.
	MaxBody = 504
	// Pulse is the time between heartbeats, and the longest wait before a retry.
	Pulse = time.Second
	// Silence is how long either side may receive nothing before the link counts as lost.
	Silence = 5 * time.Second
)

// Type is a frame's first item.
type Type uint8

// The types of frame.
const (
	Hello Type = iota + 1
	Order
	Report
	Ack
	Nak
	Heartbeat
)

// State is how far a controller's order has come.
type State uint8

// The states of an order. None goes with order number zero.
const (
	None State = iota
	Accepted
	Started
	Finished
	Failed
)

// Status is all that a controller has to tell about one machine.
type Status struct {
	Order  uint64
	State  State
	Down   bool
	Repair uint32 // seconds until the machine is back; zero: unknown
}

// Frame is one message. Which fields count depends on Type.
type Frame struct {
	Type    Type
	Machine uint8 // 1 or 2; 0 in a Nak
	Seq     uint8

	Version uint8   // Hello
	Status  *Status // a controller's Hello, Report and Heartbeat

	// Order
	Number       uint64
	Milliseconds uint32
	Job          string
	Data         []byte // one CBOR item, or empty
}

// items returns pointers to the fields that follow the header, up to the status.
func (f *Frame) items() []any {
	switch f.Type {
	case Hello:
		return []any{&f.Version}
	case Order:
		return []any{&f.Number, &f.Milliseconds, &f.Job, &f.Data}
	}
	return nil
}

// Body is the frame as CBOR. It may be longer than MaxBody.
func (f Frame) Body() []byte {
	if f.Data == nil {
		f.Data = []byte{} // not null
	}
	items := append([]any{f.Type, f.Machine, f.Seq}, f.items()...)
	if s := f.Status; s != nil {
		items = append(items, s.Order, s.State, s.Down, s.Repair)
	}
	body, _ := cbor.Marshal(items) // these types cannot fail
	return body
}

// parse decodes a frame's body. It ignores items and types that it does not know, which later versions may add.
func parse(body []byte) (Frame, error) {
	var f Frame
	var items []cbor.RawMessage
	if err := cbor.Unmarshal(body, &items); err != nil {
		return f, err
	}
	items, err := fill(items, &f.Type, &f.Machine, &f.Seq)
	if err == nil {
		items, err = fill(items, f.items()...)
	}
	mayTell := f.Type == Heartbeat || f.Type == Hello && f.Version == Version
	if err != nil || f.Type != Report && (!mayTell || len(items) == 0) {
		return f, err
	}
	s := &Status{}
	if _, err := fill(items, &s.Order, &s.State, &s.Down, &s.Repair); err != nil {
		return f, err
	}
	if s.State > Failed || (s.State == None) != (s.Order == 0) {
		return f, fmt.Errorf("order %d cannot be in state %d", s.Order, s.State)
	}
	f.Status = s
	return f, nil
}

func fill(items []cbor.RawMessage, fields ...any) (rest []cbor.RawMessage, err error) {
	if len(items) < len(fields) {
		return nil, errors.New("too few items")
	}
	for i, field := range fields {
		if err := cbor.Unmarshal(items[i], field); err != nil {
			return nil, err
		}
	}
	return items[len(fields):], nil
}

// String is the frame in words, on one line.
func (f Frame) String() string {
	names := [...]string{Hello: "hello", Order: "order", Report: "report", Ack: "ack", Nak: "nak", Heartbeat: "heartbeat"}
	switch {
	case f.Type == Nak:
		return names[Nak]
	case f.Type < Hello || f.Type > Heartbeat:
		return fmt.Sprintf("unknown type %d", f.Type)
	}
	text := fmt.Sprintf("%s machine=%d seq=%d", names[f.Type], f.Machine, f.Seq)
	switch f.Type {
	case Hello:
		text += fmt.Sprintf(" version=%d", f.Version)
	case Order:
		text += fmt.Sprintf(" order=%d duration=%v job=%q", f.Number, time.Duration(f.Milliseconds)*time.Millisecond, f.Job)
		if data, err := cbor.Diagnose(f.Data); err == nil {
			text += " data=" + data
		}
	}
	if f.Status != nil {
		text += f.Status.words()
	}
	return text
}

// MarshalText is String, for logs.
func (f Frame) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

func (s Status) words() string {
	text := fmt.Sprintf(" order=%d", s.Order)
	if s.State != None && s.State <= Failed {
		text += " " + [...]string{Accepted: "accepted", Started: "started", Finished: "finished", Failed: "failed"}[s.State]
	}
	if s.Down {
		text += " down"
	}
	if s.Repair != 0 {
		text += fmt.Sprintf(" repair=%v", time.Duration(s.Repair)*time.Second)
	}
	return text
}
