package firmwaresim

import "example.com/tandem/adapters/serial"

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

	Faults PLCFaults
	Ready  func(place string) // called once the PLC runs, with the address that it listens on or its port
}
