package daemon

import (
	"context"
	"fmt"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/serial"
	"example.com/tandem/config"
	"example.com/tandem/engine/cell"
)

// decoderFor refuses data that no frame could carry, if either machine is serial: an update may give any job work on it.
func decoderFor(c *config.Config) codec.Decoder {
	decoder := codec.Decoder{Zone: c.Settings.Zone}
	if c.Machines[0].Link == config.LinkSerial || c.Machines[1].Link == config.LinkSerial {
		decoder.MaxDataCBOR = serial.MaxData
	}
	return decoder
}

// checkData catches the jobs that were accepted before their machine was put on a serial line.
func (d *Daemon) checkData(machine int, data []byte) error {
	if d.config.Machines[machine-1].Link != config.LinkSerial {
		return nil
	}
	if size := len(codec.CBOR.Data(data)); size > serial.MaxData {
		return fmt.Errorf("%d bytes as CBOR are more than the %d that fit a serial frame", size, serial.MaxData)
	}
	return nil
}

// prepareSerial links the serial machines, one line for each port, and returns what must run.
func (d *Daemon) prepareSerial() (lines []func(context.Context)) {
	for i, m := range d.config.Machines {
		if m.Link != config.LinkSerial || d.lines[i] != nil {
			continue
		}
		machines := []int{i + 1}
		if second := d.config.Machines[1]; i == 0 && second.Link == config.LinkSerial && second.Port == m.Port {
			machines = append(machines, 2)
		}
		line := serial.NewLine(serial.Options{
			Port:     serial.Port{Path: m.Port, Baud: m.Baud, DataBits: m.DataBits, Parity: m.Parity, StopBits: m.StopBits},
			Machines: machines, Now: d.clock.Now, Deliver: d.deliver, Log: d.log,
		})
		for _, number := range machines {
			d.lines[number-1] = line
		}
		lines = append(lines, line.Run)
	}
	return lines
}

func (d *Daemon) deliver(events ...cell.Event) {
	for _, event := range events {
		if report, is := event.(cell.Report); is {
			// A frame's repair time is an estimate: the machine is down for as long as its status says so.
			report.Source, report.Expected, report.Until = cell.SourceStatus, report.Until, 0
			d.report(report.Machine, report, nil, func() {})
		} else {
			d.enqueue(input{event: event})
		}
	}
}
