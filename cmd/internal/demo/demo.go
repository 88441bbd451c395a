// Package demo runs a whole cell in one process: the real daemon and broker, simulated machines, and a sender of jobs.
package demo

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/adapters/serial"
	"example.com/tandem/cmd/internal/daemon"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

// Options steer the demonstration.
type Options struct {
	Speed  float64
	For    time.Duration
	Past   engine.Time // how long the cell has run before it begins
	Seed   uint64
	Serial bool
	Modbus bool
	Story  io.Writer // what happens, line by line
	Log    *slog.Logger
}

type demo struct {
	Options
	config *config.Config
	clock  daemon.Clock
	daemon *daemon.Daemon
	shop   *firmwaresim.Shop
	sender *mqtt.Session
	screen term.Screen

	plcAddress string
	plcEnded   chan error

	pastJobs int
	sent     []cell.Job // each with its arrival as Release
	stops    []cell.Window
}

// Run plays the demonstration until its time is up or ctx ends. It changes c to suit.
func Run(ctx context.Context, c *config.Config, options Options) (*Summary, error) {
	dir, err := os.MkdirTemp("", "tandem-demo-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	c.Cell, c.StateDir, c.MQTT.Listen = "demo", dir, "127.0.0.1:0"
	describeLine(&c.Settings)
	for i := range c.Machines {
		if options.Serial {
			c.Machines[i].Link, c.Machines[i].Port = config.LinkSerial, filepath.Join(dir, "tty")
		}
	}
	d := &demo{Options: options, config: c, screen: term.Of(options.Story)}
	now := cell.InstantOf(time.Now())
	if c.Settings.Windows = maintenance(now, c.Settings.Zone); options.Past > 0 {
		if d.pastJobs, err = livePast(ctx, c, options.Seed, options.Past, now); err != nil {
			return nil, fmt.Errorf("the cell's past: %w", err)
		}
	}
	d.clock = daemon.NewClock(options.Speed)
	// An idle machine should wait a simulated moment for the search, not minutes.
	c.Settings.Settle = max(1, min(c.Settings.Settle, engine.Time(3000/options.Speed)))
	d.shop = firmwaresim.New(firmwaresim.Options{Speed: options.Speed, Seed: options.Seed, Spread: spread, Now: func() time.Time { return d.clock.Now().Time() },
		// The simulator ends the demo on an order that overfills the buffer or meets the wrong setup. It never hears of machine 2's changeovers.
		BufferSize: bufferSize, NeedsChangeover: func(machine int, _, _ string) bool { return machine == 1 }})

	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	machines := c.Links()
	if options.Modbus {
		machines, err = d.startPLC(running, dir)
	}
	if err == nil {
		d.daemon, err = daemon.StartWithLinks(running, c, machines, d.clock, options.Log)
	}
	if err != nil {
		stop()
		return nil, err
	}
	defer d.daemon.Wait()
	defer stop()
	return d.simulate(ctx)
}

// simulate runs the machines and the sender of jobs, and stops them before the broker stops.
func (d *demo) simulate(ctx context.Context) (*Summary, error) {
	interrupted := ctx
	ctx, end := context.WithCancelCause(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer end(nil)

	ready := make(chan struct{})
	arrived := sync.OnceFunc(func() { close(ready) })
	running.Go(func() {
		switch {
		case d.Modbus:
			arrived()
			end(d.awaitPLC(ctx))
		case d.Serial:
			end(d.shop.ServeSerial(ctx, firmwaresim.Serial{Port: serial.Port{Path: d.config.Machines[0].Port}, Create: true, Ready: arrived}))
		default:
			end(d.shop.ServeMQTT(ctx, firmwaresim.MQTT{Broker: d.daemon.Broker, Cell: d.config.Cell, Ready: arrived}))
		}
	})
	d.sender = mqtt.New(mqtt.Options{Broker: d.daemon.Broker, ClientID: "demo-sender", Subscribe: d.config.Topic() + "/reply/#", MaxPayload: 1 << 20,
		Receive: func(m mqtt.Message) { m.Ack() }, Changed: func(error) {}, Log: d.Log})
	running.Go(func() { d.sender.Run(ctx) })

	fmt.Fprintf(d.Story, "Two simulated machines, at %g times real speed, for %s. Ctrl-C ends it early.\n"+
		"They make %d products, with %d buffer places between them. Machine 1 changes over by order, and machine 2 on a timer.\n  Dashboard  %s\n  MQTT       %s, topics %s/#\n",
		d.Speed, term.Seconds(d.For.Seconds()), len(products), bufferSize, d.screen.Paint(term.Bold, d.daemon.Dashboard), d.daemon.Broker, d.config.Topic())
	if d.pastJobs > 0 {
		fmt.Fprintf(d.Story, "  History    %s of simulated work before this, with %s\n", term.Duration(d.Past), term.Count(d.pastJobs, "job"))
	}
	if d.Modbus {
		fmt.Fprintf(d.Story, "  Modbus TCP %s, unit 1, registers from 0 and from %d\n", d.plcAddress, secondBlock)
	}
	fmt.Fprintln(d.Story)
	select {
	case <-ready:
	case <-ctx.Done():
	}
	for len(d.daemon.Problems()) > 0 && ctx.Err() == nil {
		time.Sleep(10 * time.Millisecond)
	}
	d.play(ctx)
	if err := context.Cause(ctx); err != nil && interrupted.Err() == nil {
		return nil, fmt.Errorf("the simulated machines: %w", err)
	}
	return d.summarise()
}
