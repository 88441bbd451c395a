package main

import (
	"context"
	"fmt"
	"time"

	"example.com/tandem/adapters/serial"
	"example.com/tandem/adapters/serial/frame"
	"example.com/tandem/cmd/internal/term"
)

type serialMonitorCommand struct {
	Port     string `arg:"" help:"The port, such as /dev/ttyUSB0. tandem check lists them."`
	Baud     int    `default:"115200" help:"The baud rate."`
	Parity   string `default:"none" help:"none, even or odd."`
	StopBits int    `default:"1" help:"1 or 2."`
	JSON     bool   `help:"Print a line of JSON for each frame."`
}

func (*serialMonitorCommand) Help() string {
	return `It sends nothing, and needs the port to itself. To see both directions while
the daemon runs, set level = "debug" under [log].

Example:

	tandem serial-monitor /dev/ttyUSB0 --baud 9600`
}

func (s *serialMonitorCommand) Run(ctx context.Context, out *console) error {
	port := serial.Port{Path: s.Port, Baud: s.Baud, Parity: s.Parity, StopBits: s.StopBits}
	if err := port.Check(); err != nil {
		return badInput{err}
	}
	fmt.Fprintf(out.stderr, "Listening on %s at %d baud. Ctrl-C ends it.\n", term.Safe(s.Port), s.Baud)
	return serial.Listen(ctx, port, func(f frame.Frame, fault error) error {
		key, text := "frame", f.String()
		if fault != nil {
			key, text = "error", fault.Error()
		}
		if s.JSON {
			return out.printJSON(map[string]string{"time": time.Now().UTC().Format(time.RFC3339Nano), key: text})
		}
		_, err := fmt.Fprintln(out.stdout, time.Now().Format("15:04:05.000"), term.Safe(text))
		return err
	})
}
