// Package seriallink is the machine link over serial lines. Package serial speaks the protocol.
package seriallink

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/serial"
	"example.com/tandem/engine/cell"
)

// Kind is this link's row in the table of links.
func Kind() link.Kind {
	return link.Kind{
		Name: "serial", UsesPort: true, MaxData: serial.MaxData, DataCarrier: "a serial frame", StandingStatus: true,
		Read: read, Describe: describe, Warnings: warnings, Open: open,
	}
}

func read(keys link.Keys, m *link.Machine) {
	if m.Port.Path == "" {
		keys.Refuse("port", `is missing; a serial link needs one, such as "/dev/ttyUSB0", and tandem check lists them`)
	}
}

func describe(m link.Machine) string {
	p := m.Port
	return fmt.Sprintf("serial on %s at %d baud, %d%s%d", p.Path, p.Baud, p.DataBits, strings.ToUpper(p.Parity[:1]), p.StopBits)
}

func warnings(m link.Machine) []string {
	if _, err := os.Stat(m.Port.Path); err != nil {
		return []string{fmt.Sprintf("machine %d's port %s is not there now; Tandem will keep trying it", m.Number, m.Port.Path)}
	}
	return nil
}

// lines has one line for each port. A line ignores orders and queries for machines that are not on it.
type lines []*serial.Line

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
	if len(machines) == 2 && machines[0].Port.Path == machines[1].Port.Path {
		return lines{line(machines[0].Port, 1, 2)}
	}
	var all lines
	for _, m := range machines {
		all = append(all, line(m.Port, m.Number))
	}
	return all
}

func (all lines) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, line := range all {
		running.Go(func() { line.Run(ctx) })
	}
	running.Wait()
}

func (all lines) Send(order cell.Order) {
	for _, line := range all {
		line.Send(order)
	}
}

func (all lines) Query(query cell.Query) {
	for _, line := range all {
		line.Query(query)
	}
}
