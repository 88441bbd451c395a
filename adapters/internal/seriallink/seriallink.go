// Package seriallink is the machine link over serial lines. Package serial speaks the protocol.
package seriallink

import (
	"context"
	"fmt"
	"sync"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/serial"
	"example.com/tandem/engine/cell"
)

// Kind is this link's row in the table of links.
func Kind() link.Kind {
	return link.Kind{
		Name: "serial", UsesPort: true, MaxData: serial.MaxData, DataCarrier: "a serial frame", StandingStatus: true,
		Read: read, Describe: describe, Warnings: link.PortWarnings, Open: open,
	}
}

func read(keys link.Keys, m *link.Machine) {
	if m.Port.Path == "" {
		keys.Refuse("port", `is missing; a serial link needs one, such as "/dev/ttyUSB0", and tandem check lists them`)
	}
}

func describe(m link.Machine) string { return "serial " + link.DescribePort(m) }

// maxWithProduct is the most bytes that the id, the product and the data of a job with a product or
// a quantity may take together. They fill the largest frame beside the widest numbers.
const maxWithProduct = 473

// lines has one line for each port. A line ignores orders and queries for machines that are not on it.
type lines struct {
	ports    []*serial.Line
	tooLarge func(cell.Order)
}

func open(host link.Host, machines []link.Machine) link.Link {
	deliver := func(events ...cell.Event) {
		for _, event := range events {
			if report, is := event.(cell.Report); is {
				host.Report(report, nil, nil)
			} else {
				host.Notify(event)
			}
		}
	}
	line := func(port serial.Port, numbers ...int) *serial.Line {
		return serial.NewLine(serial.Options{Port: port, Machines: numbers, Now: host.Now, Deliver: deliver, Log: host.Log})
	}
	all := lines{tooLarge: host.TooLarge}
	if len(machines) == 2 && machines[0].Port.Path == machines[1].Port.Path {
		all.ports = append(all.ports, line(machines[0].Port, 1, 2))
		return all
	}
	for _, m := range machines {
		all.ports = append(all.ports, line(m.Port, m.Number))
	}
	return all
}

func (all lines) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, line := range all.ports {
		running.Go(func() { line.Run(ctx) })
	}
	running.Wait()
}

func (lines) Check(order cell.Order) error {
	size := len(order.Job) + len(order.Product) + len(codec.CBOR.Data(order.Data))
	if size > maxWithProduct && (order.Product != "" || order.Quantity != 0) {
		return fmt.Errorf("the id, the product and the data as CBOR take %d bytes together, which is more than the %d that fit a serial frame", size, maxWithProduct)
	}
	return nil
}

func (all lines) Send(order cell.Order) {
	if all.Check(order) != nil {
		all.tooLarge(order)
	}
	for _, line := range all.ports {
		line.Send(order)
	}
}

func (all lines) Query(query cell.Query) {
	for _, line := range all.ports {
		line.Query(query)
	}
}
