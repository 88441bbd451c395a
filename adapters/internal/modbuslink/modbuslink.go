// Package modbuslink is the machine link to a PLC over Modbus TCP or RTU. Package plclink runs the handshake.
package modbuslink

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/modbus"
	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/adapters/internal/plclink"
)

// Kind is this link's row in the table of links.
func Kind() link.Kind {
	return link.Kind{
		Name: "modbus", UsesPort: true, StandingStatus: true, LimitsEveryField: true,
		Read: read, CheckPair: checkPair, Describe: describe, Warnings: warnings, Open: open, Map: rows, Probe: probe,
	}
}

func describe(m link.Machine) string {
	s := settingsOf(m)
	way := "Modbus TCP " + s.endpoint.String()
	if m.Port.Path != "" {
		way = "Modbus RTU " + link.DescribePort(m)
	}
	return fmt.Sprintf("%s, unit %d, holding registers %s, %s, polled every %v", way, s.unit, s.span(s.Map.Tags()...), wordOrder(s.layout.LowWordFirst), s.Poll)
}

func wordOrder(lowFirst bool) string {
	if lowFirst {
		return "low-first"
	}
	return "high-first"
}

func warnings(m link.Machine) []string {
	if m.Port.Path == "" {
		return nil
	}
	// An order takes up to five requests with their replies, and must reach the PLC well within its two seconds.
	const overhead, longest = 5 * 20, time.Second
	found := link.PortWarnings(m)
	if takes := m.Port.LineTime(2*settingsOf(m).layout.Size + overhead); takes > longest {
		found = append(found, fmt.Sprintf("an order for machine %d takes %.1f s on its line, and may expire on the way; raise baud, or lower text_length", m.Number, takes.Seconds()))
	}
	return found
}

func rows(m link.Machine) []link.TagRow {
	s := settingsOf(m)
	rows := plclink.Rows(s.Map, func(tag plc.Tag) string { return strconv.Itoa(s.addressOf(tag)) })
	for i, tag := range s.Map.Tags() {
		rows[i].Registers = modbus.Width(tag)
	}
	return rows
}

// open gives machines at the same endpoint one client, since a line has one master and many PLCs allow one connection.
func open(host link.Host, machines []link.Machine) link.Link {
	clients := map[modbus.Endpoint]*modbus.Client{}
	var stations []plclink.Station
	for _, m := range machines {
		s := settingsOf(m)
		if clients[s.endpoint] == nil {
			clients[s.endpoint] = modbus.NewClient(s.endpoint)
		}
		stations = append(stations, s.device(clients[s.endpoint]).station(m.Number))
	}
	return plclink.New(host, stations)
}

// device is one machine's block of registers.
type device struct {
	settings
	remote modbus.Unit
}

func (s settings) device(client *modbus.Client) device {
	return device{s, modbus.Unit{Client: client, ID: byte(s.unit), Timeout: s.Timeout}}
}

func (d device) station(machine int) plclink.Station {
	return plclink.Station{Machine: machine, Settings: d.Settings, Device: d,
		Place: fmt.Sprintf("the block from register %d of unit %d %s", d.numberedFrom+d.address, d.unit, d.endpoint)}
}

func (d device) Read(ctx context.Context, tags []plc.Tag) (plc.Values, error) {
	offset, count := d.layout.Span(tags...)
	registers, err := d.remote.Read(ctx, d.address+offset, count)
	if err != nil {
		return nil, d.explain(err, "read", tags)
	}
	return d.layout.Decode(tags, registers), nil
}

func (d device) Write(ctx context.Context, tags []plc.Tag, values plc.Values) error {
	offset, _ := d.layout.Span(tags...)
	if err := d.remote.Write(ctx, d.address+offset, d.layout.Encode(tags, values)); err != nil {
		return d.explain(err, "write", tags)
	}
	return nil
}

func (d device) Close() { d.remote.Client.Close() }

func (d device) explain(err error, action string, tags []plc.Tag) error {
	who, onLine, advice := fmt.Sprintf("unit %d %s", d.unit, d.endpoint), d.endpoint.Address == "", ""
	_, refused := errors.AsType[modbus.Exception](err)
	switch silent, garbled := errors.Is(err, modbus.ErrSilent), errors.Is(err, modbus.ErrGarbled); {
	case refused:
		return fmt.Errorf("%s refuses to %s the registers %s: %w", who, action, d.span(tags...), err)
	case silent && onLine:
		advice = "; check the unit id, the PLC's power, the wires A and B, and baud and parity"
	case silent:
		advice = "; check the unit id"
	case garbled && onLine:
		advice = "; check baud, parity and stop_bits, and that no two devices have this unit id"
	case garbled:
		advice = "; check that this port speaks Modbus TCP"
	case errors.Is(err, modbus.ErrClosed) && !onLine:
		advice = "; check that this port speaks Modbus TCP, and that the PLC allows this client and has a connection free"
	}
	return fmt.Errorf("%s: %w%s", who, err, advice)
}
