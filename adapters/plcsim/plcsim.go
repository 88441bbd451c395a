// Package plcsim simulates a PLC that runs the program of docs/reference/plc.md behind a Modbus or OPC UA server. The caller supplies the machines.
package plcsim

import (
	"sync"

	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/engine/cell"
)

// PLC runs the program for machines 1 and 2. Its zero value is in RUN. It keeps its
// retentive values from one server to the next, and each machine may have one server at a time.
type PLC struct {
	// Seed decides which requests the faults strike.
	Seed uint64

	scanning sync.Mutex // guards stopped and programs
	stopped  bool
	programs [2]plc.Program

	mu    sync.Mutex
	tally Tally
}

// Machine is the machine's own logic, as the program sees it. Its functions are called during a scan, one at a time.
type Machine struct {
	Number int // 1 or 2
	// Changeovers says that the machine knows changeover orders.
	Changeovers bool
	// Signals gives the program's inputs for a scan.
	Signals func() Signals
	// Order gets each order that the program takes. It also gets one that is not taken because the machine is busy, which Tandem must never write.
	Order func(order cell.Order, taken bool)
}

// Signals are the inputs of the manual's function block. Down stands for the fault code 1.
type Signals struct {
	Working, Done, Fault, Down bool
	RepairS, Pieces, Percent   uint32
}

// SetRunning switches between RUN and STOP. In STOP the server still answers, but the program does not scan.
func (p *PLC) SetRunning(run bool) {
	p.scanning.Lock()
	defer p.scanning.Unlock()
	p.stopped = !run
}

// Tally is the count of faults so far.
func (p *PLC) Tally() Tally {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.tally
}
