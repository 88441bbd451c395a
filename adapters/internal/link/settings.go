package link

import "example.com/tandem/adapters/serial"

// Machine is one machine's link, as the settings describe it.
type Machine struct {
	Number int
	Kind   Kind
	// Timer says that the machine sends no reports, so its operation starts when the order is delivered.
	Timer bool
	// Port is the device and the line settings, for a kind with UsesPort.
	Port serial.Port
	// Settings is what Kind.Read has stored, in a type that only that link knows.
	Settings any
}

// Keys reads a machine's table in the settings file. An absent key leaves the value as it is, and a wrong
// value is refused with its line. A key that no method has been asked for is refused as unknown.
type Keys interface {
	Text(key string, into *string)
	Number(key string, into *int, least, most int)
	Choice(key string, into *string, choices ...string)
	Refuse(key, cause string)
}
