package main

import (
	"context"
	"log/slog"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/demo"
	"example.com/tandem/config"
	"example.com/tandem/engine"
)

type demoCommand struct {
	Speed float64 `default:"120" placeholder:"N" help:"Simulated seconds in a real one. Default: 120."`
	For   string  `default:"2m" placeholder:"DURATION" help:"How long to run, in real time. Default: 2m."`
	Past  string  `default:"3d" placeholder:"DURATION" help:"How long the cell has worked before the demo, in simulated time, up to 30d. Default: 3d."`
	HTTP  string  `default:"127.0.0.1:0" placeholder:"ADDR" help:"Where to serve the dashboard. Default: a free port on this machine."`
	Link  string  `default:"mqtt" enum:"mqtt,serial,modbus" help:"How orders reach the machines: mqtt, serial over a pseudo-terminal, or modbus to a simulated PLC."`
	Seed  uint64  `default:"1" help:"Draws the jobs and the run times."`
	JSON  bool    `help:"Print the summary as JSON, and all else on standard error."`
}

func (demoCommand) Help() string {
	return `Runs the real daemon and its embedded broker with two simulated machines, which change over between products and have a small buffer. The cell first works through a few simulated days, so that it has a history, learned times and dates. It leaves nothing behind. Ctrl-C ends it early.

Examples:
  tandem demo
  tandem demo --speed 600 --for 20s --link serial`
}

func (d *demoCommand) Run(ctx context.Context, out *console) error {
	const fastest = 100_000
	length, err := codec.ParseDuration(d.For)
	switch {
	case err != nil:
		return badInputf("--for: %w", err)
	case length <= 0:
		return badInputf("--for: must be more than 0")
	case !(d.Speed >= 1 && d.Speed <= fastest):
		return badInputf("--speed: %g is not between 1 and %d", d.Speed, fastest)
	}
	past, err := codec.ParseDuration(d.Past)
	if err != nil {
		return badInputf("--past: %w", err)
	} else if past > 30*engine.Day {
		return badInputf("--past: %s is more than 30d", d.Past)
	}
	c := config.Default()
	if c.HTTP.Listen = d.HTTP; c.HTTP.CheckListen(d.HTTP) != nil {
		return badInputf("--http: %q is not a loopback address and port, such as 127.0.0.1:8080; the demo has no login", d.HTTP)
	}
	tuneRuntime(c)
	options := demo.Options{Speed: d.Speed, For: time.Duration(length) * time.Millisecond, Past: past, Seed: d.Seed, Serial: d.Link == "serial", Modbus: d.Link == "modbus", Story: out.stdout, Log: newLog(out.stderr, config.Log{Level: slog.LevelError})}
	if d.JSON {
		options.Story = out.stderr
	}
	summary, err := demo.Run(ctx, c, options)
	if err != nil {
		return err
	}
	if d.JSON {
		return out.printJSON(summary)
	}
	return summary.Print(out.stdout)
}
