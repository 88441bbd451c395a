//go:build !noplc

package plcsim

import (
	"context"
	"time"

	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// scanEvery is the PLC's cycle time.
const scanEvery = 5 * time.Millisecond

// memory is where a protocol's server keeps the tags of the machines.
type memory interface {
	// load gives the tags that Tandem writes for a machine, and store sets those that the PLC writes.
	load(machine int) plc.Values
	store(machine int, tags plc.Values)
}

// run scans the program of each machine until ctx ends. After the first scan it tells ready, which may be nil, the server's place.
func (p *PLC) run(ctx context.Context, machines []Machine, tags memory, ready func(string), place string) {
	p.restartIdle(machines)
	if p.scanAll(machines, tags); ready != nil {
		ready(place)
	}
	for pause(ctx, scanEvery) {
		p.scanAll(machines, tags)
	}
}

// restartIdle begins a server's run. A machine that is at work has only been out of reach. For any other the PLC has restarted.
func (p *PLC) restartIdle(machines []Machine) {
	p.scanning.Lock()
	defer p.scanning.Unlock()
	for _, m := range machines {
		program := &p.programs[m.Number-1]
		program.Machine, program.Changeovers = m.Number, m.Changeovers
		if m.scan(program, plc.Values{}); !program.Busy() {
			program.Restart()
		}
	}
}

func (p *PLC) scanAll(machines []Machine, memory memory) {
	p.scanning.Lock()
	defer p.scanning.Unlock()
	if p.stopped {
		return
	}
	for _, m := range machines {
		tags := memory.load(m.Number)
		m.scan(&p.programs[m.Number-1], tags)
		memory.store(m.Number, tags)
	}
}

// scan runs one cycle of the machine's program, and passes on the order that it takes.
func (m Machine) scan(program *plc.Program, tags plc.Values) {
	in := m.Signals()
	signals := plc.Signals{Working: in.Working, Done: in.Done, Fault: in.Fault, RepairS: in.RepairS, Pieces: in.Pieces, Percent: in.Percent}
	if in.Down {
		signals.Down = 1
	}
	if program.Scan(time.Now(), tags, signals) {
		m.Order(m.orderIn(tags), true)
		program.Scan(time.Now(), tags, plc.Signals{}) // Done must fall, however soon the work is over
	} else if order := tags.Whole(plc.Order); program.Busy() && order > tags.Whole(plc.Accepted) && order == tags.Whole(plc.OrderCopy) {
		m.Order(m.orderIn(tags), false)
	}
}

func (m Machine) orderIn(tags plc.Values) cell.Order {
	return cell.Order{Number: uint64(tags.Whole(plc.Order)), Machine: m.Number, Job: tags[plc.Job].Text, Product: tags[plc.Product].Text,
		Quantity: int(tags.Whole(plc.Quantity)), Duration: engine.Time(tags.Whole(plc.DurationMs)), Changeover: tags.Whole(plc.IsChangeover) != 0}
}
