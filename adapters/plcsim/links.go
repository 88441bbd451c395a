package plcsim

import (
	"time"

	"example.com/tandem/adapters/serial"
)

// Modbus says how machines show themselves as a Modbus PLC, and how that PLC misbehaves.
type Modbus struct {
	// Listen is the address for Modbus TCP. If it is empty, the PLC speaks Modbus RTU on Port.
	Listen string
	Port   serial.Port
	// Create makes a pseudo-terminal, and a symbolic link to it at Port.Path, in place of opening a port there.
	Create bool
	// Pace makes requests and replies take their time at Port's baud rate, as a pseudo-terminal does not.
	Pace     bool
	Machines []int // default: both

	// Units and Addresses have each machine's unit id, by default 1, and the wire address of its first register.
	Units     [2]byte
	Addresses [2]int
	// These are Tandem's settings word_order, text_order, text_length and data.
	LowWordFirst, LowByteFirst bool
	TextLength                 int
	Data                       []string

	Faults Faults
	Ready  func(place string) // called once the PLC runs, with the address that it listens on or its port
}

// OPCUA says how machines show themselves as a PLC with an OPC UA server. That server has no security, and takes anonymous
// clients. It serves only what Tandem needs to run: a machine's tags are the nodes ns=1;s=Machine1.Order and so on.
type OPCUA struct {
	Listen   string // a host and a port
	Machines []int  // default: both
	// Data is Tandem's setting of that name.
	Data   []string
	Faults Faults
	Ready  func(endpoint string) // called once the PLC runs
}

// Faults are chances for each request, drawn from the PLC's seed.
type Faults struct {
	// HalfWrites lets the program scan while only half of the values are written.
	HalfWrites float64
	// LateRequests are carried out only after Delay. LateReplies are carried out at once, and answered after Delay.
	LateRequests, LateReplies float64
	Delay                     time.Duration
	// Cuts close the connection or unplug the port, with half of the values written.
	Cuts float64
}

// Tally counts the faults that have struck a PLC.
type Tally struct {
	HalfWrites, LateRequests, LateReplies, Cuts int64
}
