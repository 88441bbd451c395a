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
	Changeover
)

// knowsChangeovers is the bit in the features of a hello by which a controller says that it knows Changeover frames.
const knowsChangeovers uint64 = 1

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
	// KnowsChangeovers is what a controller says of itself in its Hello.
	KnowsChangeovers bool
	// Percent and Pieces say how far the order of a Report's or a Heartbeat's Status has come. Zero says nothing.
	Percent uint8
	Pieces  uint32

	// Order and Changeover
	Number       uint64
	Milliseconds uint32
	Job          string
	Data         []byte // one CBOR item, or empty; only in an Order
	Product      string // the job's, and so what a Changeover changes to
	Quantity     uint32 // only in an Order; zero if the job gives none
	From         string // only in a Changeover
}

// items returns pointers to the fields that follow the header, up to the status.
func (f *Frame) items() []any {
	switch f.Type {
	case Hello:
		return []any{&f.Version}
	case Order:
		return []any{&f.Number, &f.Milliseconds, &f.Job, &f.Data}
	case Changeover:
		return []any{&f.Number, &f.Milliseconds, &f.Job, &f.From, &f.Product}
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
	switch {
	case f.Type == Hello && f.Status != nil && f.KnowsChangeovers:
		items = append(items, knowsChangeovers)
	case f.Type != Hello && f.Status != nil && (f.Percent != 0 || f.Pieces != 0):
		items = append(items, f.Percent, f.Pieces)
	case f.Type == Order && (f.Product != "" || f.Quantity != 0):
		items = append(items, f.Product, f.Quantity)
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
	if err == nil && f.Type == Order {
		_, _ = fill(items, &f.Product, &f.Quantity) // they are optional
	}
	mayTell := f.Type == Heartbeat || f.Type == Hello && f.Version == Version
	if err != nil || f.Type != Report && (!mayTell || len(items) == 0) {
		return f, err
	}
	s := &Status{}
	if items, err = fill(items, &s.Order, &s.State, &s.Down, &s.Repair); err != nil {
		return f, err
	}
	if s.State > Failed || (s.State == None) != (s.Order == 0) {
		return f, fmt.Errorf("order %d cannot be in state %d", s.Order, s.State)
	}
	var features uint64
	if f.Type == Hello {
		_, _ = fill(items, &features) // they are optional
	} else if _, err := fill(items, &f.Percent, &f.Pieces); err != nil { // and so are these
		f.Percent, f.Pieces = 0, 0
	}
	f.Status, f.KnowsChangeovers = s, features&knowsChangeovers != 0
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
	names := [...]string{Hello: "hello", Order: "order", Report: "report", Ack: "ack", Nak: "nak", Heartbeat: "heartbeat", Changeover: "changeover"}
	switch {
	case f.Type == Nak:
		return names[Nak]
	case f.Type < Hello || f.Type > Changeover:
		return fmt.Sprintf("unknown type %d", f.Type)
	}
	text := fmt.Sprintf("%s machine=%d seq=%d", names[f.Type], f.Machine, f.Seq)
	switch f.Type {
	case Hello:
		text += fmt.Sprintf(" version=%d", f.Version)
	case Order, Changeover:
		text += f.orderWords()
	}
	if f.Status != nil {
		text += f.Status.words()
	}
	if f.Percent != 0 || f.Pieces != 0 {
		text += fmt.Sprintf(" percent=%d pieces=%d", f.Percent, f.Pieces)
	}
	if f.KnowsChangeovers {
		text += " features=changeovers"
	}
	return text
}

func (f Frame) orderWords() string {
	text := fmt.Sprintf(" order=%d duration=%v job=%q", f.Number, time.Duration(f.Milliseconds)*time.Millisecond, f.Job)
	if f.Type == Changeover {
		return text + fmt.Sprintf(" from=%q to=%q", f.From, f.Product)
	}
	if data, err := cbor.Diagnose(f.Data); err == nil {
		text += " data=" + data
	}
	if f.Product != "" {
		text += fmt.Sprintf(" product=%q", f.Product)
	}
	if f.Quantity != 0 {
		text += fmt.Sprintf(" quantity=%d", f.Quantity)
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
