package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"example.com/tandem/adapters/plcsim"
	"example.com/tandem/adapters/serial"
	"example.com/tandem/engine"
)

type modbusCommand struct {
	Listen string `xor:"way" placeholder:"ADDR" help:"Serve Modbus TCP here. Default: 127.0.0.1:5020."`
	Pty    string `xor:"way" placeholder:"LINK" help:"Serve Modbus RTU on a new pseudo-terminal, with a symbolic link to it here."`
	Port   string `xor:"way" placeholder:"DEVICE" help:"Serve Modbus RTU on a real serial port."`

	Baud     int    `default:"115200" help:"The baud rate."`
	Parity   string `default:"none" enum:"none,even,odd" help:"One of ${enum}."`
	StopBits int    `default:"1" help:"1 or 2."`

	Units      []uint8  `default:"1,1" help:"The unit ids of machine 1 and machine 2."`
	Addresses  []uint16 `placeholder:"A,B" help:"The wire addresses of their first registers. Default: 0,200 in one unit, and otherwise 0,0."`
	WordOrder  string   `default:"high-first" enum:"high-first,low-first" help:"As Tandem's setting word_order."`
	TextOrder  string   `default:"high-first" enum:"high-first,low-first" help:"As its text_order."`
	TextLength int      `default:"32" help:"As its text_length."`
	Data       []string `placeholder:"FIELD" help:"As its data, such as program:UINT."`

	plcFaults
}

func (m *modbusCommand) Validate() error {
	if len(m.Units) != 2 || len(m.Addresses) != 0 && len(m.Addresses) != 2 {
		return errors.New("--units and --addresses each take two numbers, for machine 1 and machine 2")
	}
	if m.Units[0] == 0 || m.Units[1] == 0 {
		return errors.New("--units: a unit id is from 1 to 255")
	}
	if m.TextLength < 2 || m.TextLength > engine.MaxIDBytes {
		return fmt.Errorf("--text-length: %d is not from 2 to %d", m.TextLength, engine.MaxIDBytes)
	}
	return nil
}

func (m *modbusCommand) Run(ctx context.Context, sim simulation) error {
	link := plcsim.Modbus{
		Listen: m.Listen, Port: serial.Port{Path: m.Pty + m.Port, Baud: m.Baud, Parity: m.Parity, StopBits: m.StopBits}, Create: m.Pty != "", Pace: m.Pty != "",
		Machines: sim.machines, Units: [2]byte(m.Units),
		LowWordFirst: m.WordOrder == "low-first", LowByteFirst: m.TextOrder == "low-first", TextLength: m.TextLength, Data: m.Data,
		Faults: m.faults(),
	}
	if link.Listen == "" && link.Port.Path == "" {
		link.Listen = "127.0.0.1:5020"
	}
	if len(m.Addresses) > 0 {
		link.Addresses = [2]int{int(m.Addresses[0]), int(m.Addresses[1])}
	} else if m.Units[0] == m.Units[1] {
		link.Addresses[1] = 200
	}
	link.Ready = func(place string) {
		for _, machine := range sim.machines {
			slog.Info("listening", "on", place, "machine", machine, "unit", link.Units[machine-1], "base_address", link.Addresses[machine-1])
		}
	}
	return sim.ServeModbus(ctx, link)
}
