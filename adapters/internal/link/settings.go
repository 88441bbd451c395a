package link

import (
	"fmt"
	"os"
	"strings"
	"time"

	"example.com/tandem/adapters/serial"
)

// Machine is one machine's link, as the settings describe it.
type Machine struct {
	Number int
	Kind   Kind
	// Timer says that the machine sends no reports, so its operation starts when the order is delivered.
	Timer bool
	// Port is the device and the line settings, for a kind with UsesPort.
	Port serial.Port
	// Cell is the cell's name, and StateDir where it keeps its state. Kind.Read is called before they are known.
	Cell, StateDir string
	// Settings is what Kind.Read has stored, in a type that only that link knows.
	Settings any
}

// Keys reads a machine's table in the settings file. An absent key leaves the value as it is, and a wrong
// value is refused with its line. A key that no method has been asked for is refused as unknown.
type Keys interface {
	Text(key string, into *string)
	Number(key string, into *int, least, most int)
	Choice(key string, into *string, choices ...string)
	Duration(key string, into *time.Duration, least, most time.Duration)
	List(key string) []string
	// File reads a path, which may be relative to the settings file. It is empty if the key is absent.
	File(key string) string
	// Login reads "username" with its password. The password is a function so that it cannot be printed by accident.
	Login() (username string, password func() string)
	// Table reads a table within this one.
	Table(key string) Keys
	Refuse(key, cause string)
	// SkipRest lets all other keys pass, for a table that is refused as a whole.
	SkipRest()
}

// PortWarnings warns of a machine's serial port that is not there.
func PortWarnings(m Machine) []string {
	if _, err := os.Stat(m.Port.Path); err != nil {
		return []string{fmt.Sprintf("machine %d's port %s is not there now; Tandem will keep trying it", m.Number, m.Port.Path)}
	}
	return nil
}

// DescribePort names a machine's serial port with its line settings.
func DescribePort(m Machine) string {
	p := m.Port
	return fmt.Sprintf("on %s at %d baud, %d%s%d", p.Path, p.Baud, p.DataBits, strings.ToUpper(p.Parity[:1]), p.StopBits)
}
