//go:build !noplc

package firmwaresim

import (
	"context"
	"fmt"
	"sync"
	"time"

	"example.com/tandem/adapters/plc"
	"example.com/tandem/engine/cell"
)

// scanEvery is the cycle time of a simulated PLC.
const scanEvery = 5 * time.Millisecond

// plcMemory is where a protocol's server keeps the tags of the machines.
type plcMemory interface {
	// load gives the tags that Tandem writes for a machine, and store sets those that the PLC writes.
	load(machine int) plc.Values
	store(machine int, tags plc.Values)
}

// runPLC scans the program of each machine until ctx ends or an order is wrong, and calls ready after the first scan.
// A machine that is at work when it begins has only been out of reach. For any other the PLC has restarted, with its retentive values.
func (s *Shop) runPLC(ctx context.Context, machines []*machine, changed <-chan struct{}, memory plcMemory, ready func()) {
	for _, m := range machines {
		if m.scan(plc.Values{}); !m.program.Busy() {
			m.program.Restart()
		}
	}
	cycle := time.NewTicker(scanEvery)
	defer cycle.Stop()
	for ready = sync.OnceFunc(ready); ; {
		s.scanAll(machines, memory)
		ready()
		select {
		case <-ctx.Done():
			return
		case <-s.gotWrongOrder:
			return
		case <-changed:
		case <-cycle.C:
		}
	}
}

func (s *Shop) scanAll(machines []*machine, memory plcMemory) {
	s.scanning.Lock()
	defer s.scanning.Unlock()
	if s.plcStopped {
		return
	}
	for _, m := range machines {
		tags := memory.load(m.number)
		m.scan(tags)
		memory.store(m.number, tags)
	}
}

// scan runs one cycle of the machine's PLC program, and starts the order that it takes.
func (m *machine) scan(tags plc.Values) {
	if m.taken != nil && m.status().order != m.taken.Order {
		m.take(*m.taken) // the machine broke down during the scan that took this order, which has waited for the repair
	}
	m.program.Machine, m.program.Changeovers = m.number, !m.shop.options.NoChangeovers
	if m.program.Scan(time.Now(), tags, m.signals()) {
		m.taken = &Run{Order: uint64(tags.Whole(plc.Order)), Job: tags[plc.Job].Text, Product: tags[plc.Product].Text, Quantity: int(tags.Whole(plc.Quantity)),
			Work: time.Duration(tags.Whole(plc.DurationMs)) * time.Millisecond, Changeover: tags.Whole(plc.IsChangeover) != 0}
		m.take(*m.taken)
		m.program.Scan(time.Now(), tags, plc.Signals{}) // Done must fall, however soon the work is over
	} else if order := tags.Whole(plc.Order); m.program.Busy() && order > tags.Whole(plc.Accepted) && order == tags.Whole(plc.OrderCopy) {
		m.shop.mu.Lock()
		defer m.shop.mu.Unlock()
		m.shop.recordWrongOrder(fmt.Errorf("order %d told machine %d to start job %q while busy with order %d", order, m.number, tags[plc.Job].Text, m.taken.Order))
	}
}

func (m *machine) signals() plc.Signals {
	m.shop.mu.Lock()
	defer m.shop.mu.Unlock()
	var in plc.Signals
	now := m.current
	if m.taken != nil && now.order == m.taken.Order {
		in.Working, in.Done, in.Fault = now.state == cell.Started, now.state == cell.Finished, now.state == cell.Failed
	}
	if now.down {
		if in.Down = 1; !now.until.IsZero() {
			in.RepairS = uint32(max(0, now.until.Sub(m.shop.now()).Seconds()))
		}
	}
	if m.run != nil && m.run.Work > 0 {
		left := m.left
		if !now.down {
			left = max(0, left-m.shop.simulated(time.Since(m.resumed)))
		}
		done := 1 - float64(left)/float64(m.run.Work)
		in.Pieces, in.Percent = uint32(done*float64(m.run.Quantity)), uint32(done*100)
	} else if in.Done {
		in.Pieces = uint32(m.taken.Quantity)
	}
	return in
}
