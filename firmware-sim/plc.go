package firmwaresim

import (
	"context"
	"fmt"
	"time"

	"example.com/tandem/adapters/plcsim"
	"example.com/tandem/engine/cell"
)

// PLC is the PLC that ServeModbus and ServeOPCUA run.
func (s *Shop) PLC() *plcsim.PLC { return &s.plc }

// ServeModbus puts machines behind a PLC with a Modbus server. It returns an error at once if it cannot
// listen or open its port, and otherwise the Verdict, when ctx ends or at the first wrong order.
func (s *Shop) ServeModbus(ctx context.Context, link plcsim.Modbus) error {
	return s.servePLC(ctx, link.Machines, func(ctx context.Context, machines []plcsim.Machine) error {
		return s.plc.ServeModbus(ctx, link, machines, Serial{Port: link.Port, Create: link.Create}.open)
	})
}

// ServeOPCUA puts machines behind a PLC with an OPC UA server, and returns as ServeModbus does.
func (s *Shop) ServeOPCUA(ctx context.Context, link plcsim.OPCUA) error {
	return s.servePLC(ctx, link.Machines, func(ctx context.Context, machines []plcsim.Machine) error {
		return s.plc.ServeOPCUA(ctx, link, machines)
	})
}

func (s *Shop) servePLC(ctx context.Context, numbers []int, serve func(context.Context, []plcsim.Machine) error) error {
	machines, _, err := s.attach(numbers)
	if err != nil {
		return err
	}
	var wired []plcsim.Machine
	for _, m := range machines {
		wired = append(wired, plcsim.Machine{Number: m.number, Changeovers: !s.options.NoChangeovers, Signals: m.nextSignals, Order: m.obey})
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-s.gotWrongOrder:
			cancel()
		case <-ctx.Done():
		}
	}()
	if err := serve(ctx, wired); err != nil {
		return err
	}
	return s.Verdict()
}

// obey starts an order that the PLC has taken. One that it has not taken came while the machine was busy.
func (m *machine) obey(order cell.Order, taken bool) {
	if !taken {
		m.shop.mu.Lock()
		defer m.shop.mu.Unlock()
		m.shop.recordWrongOrder(fmt.Errorf("order %d told machine %d to start job %q while busy with order %d", order.Number, m.number, order.Job, m.taken.Order))
		return
	}
	m.taken = &Run{Order: order.Number, Job: order.Job, Product: order.Product, Quantity: order.Quantity,
		Work: time.Duration(order.Duration) * time.Millisecond, Changeover: order.Changeover}
	m.take(*m.taken)
}

func (m *machine) nextSignals() plcsim.Signals {
	if m.taken != nil && m.status().order != m.taken.Order {
		m.take(*m.taken) // the machine broke down during the scan that took this order, which has waited for the repair
	}
	return m.signals()
}

func (m *machine) signals() plcsim.Signals {
	m.shop.mu.Lock()
	defer m.shop.mu.Unlock()
	var in plcsim.Signals
	now := m.current
	if m.taken != nil && now.order == m.taken.Order {
		in.Working, in.Done, in.Fault = now.state == cell.Started, now.state == cell.Finished, now.state == cell.Failed
	}
	if now.down {
		if in.Down = true; !now.until.IsZero() {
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
