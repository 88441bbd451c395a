// Package link is the contract between the daemon and the links that carry orders to machines.
// docs/internals/adding-a-link.md explains it, and cmd/internal/linktest holds every link to it.
package link

import (
	"context"

	"example.com/tandem/engine/cell"
)

// Link connects the cell to all the machines that use one kind of link.
type Link interface {
	// Run keeps connecting until ctx ends. It passes every failure to Host.Notify as a cell.Link.
	Run(ctx context.Context)
	// Send passes one copy of an order to its machine, and never blocks. An order means "start now", so a copy
	// that cannot leave within two seconds is dropped. The cell repeats the order for as long as it is safe to start.
	Send(cell.Order)
	// Check says why an order is too large for the link, as far as that is known. It never blocks, and any goroutine may call it.
	Check(cell.Order) error
	// Query asks a machine to repeat its last report. It never blocks, and never starts work.
	Query(cell.Query)
}

// Kind describes one kind of link. It is a row of the table in package links.
type Kind struct {
	// Name is the value of the setting "link".
	Name string
	// UsesPort says that the link takes the setting "port". For any other link that setting is refused.
	UsesPort bool
	// MaxData is the most bytes that a job's data may take as CBOR. Zero means that the link sets no limit.
	MaxData int
	// DataCarrier names what sets that limit, to complete "the 352 that fit ...".
	DataCarrier string
	// LimitsEveryField says that Link.Check may refuse the id or the product of a job that has no data. Its error is then a *cell.Error with the field.
	LimitsEveryField bool
	// StandingStatus says that reports are read from a status that the controller keeps showing. A machine is
	// then down for as long as its status says so, and the end of a repair is only an estimate.
	StandingStatus bool

	// Read, if set, reads and checks the link's own keys in a machine's table of settings. It keeps them in Machine.Settings.
	Read func(Keys, *Machine)
	// CheckPair, if set, is called when both machines have this kind. It gives a key of the second that conflicts with the first, and the cause.
	CheckPair func(first, second Machine) (key, cause string)
	// Describe says in a few words how a machine is connected, for tandem check.
	Describe func(Machine) string
	// Warnings, if set, lists what is valid but not ready, for tandem check. It must not connect to anything.
	Warnings func(Machine) []string
	// Map, if set, lists the machine's registers or tags, for tandem check. It must not connect to anything.
	Map func(Machine) []TagRow
	// Probe, if set, connects to the machine's controller and reads it, for tandem probe. It must not write anything.
	Probe func(context.Context, Machine) Findings
	// Open makes the link for one or both machines. The link does nothing before Run.
	Open func(Host, []Machine) Link
}
