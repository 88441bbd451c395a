package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"example.com/tandem/adapters/plcsim"
	"example.com/tandem/cmd/internal/rig"
	firmwaresim "example.com/tandem/firmware-sim"
)

type plcCommand struct {
	Link []string      `help:"The links to measure. Default: all."`
	Part []string      `default:"latency,faults" enum:"latency,faults" help:"What to measure: ${enum}."`
	Jobs int           `default:"1000" help:"The jobs to run through each link with faults."`
	Gaps int           `default:"100" help:"How many times to measure the wait for the next order."`
	Poll time.Duration `default:"100ms" help:"The setting poll, for that wait."`
	Baud int           `default:"115200" help:"The speed of the simulated serial line, for that wait."`
	Seed uint64        `default:"1" help:"The seed of the faults."`
}

// plcSetup is what a part of the benchmark asks of a link.
type plcSetup struct {
	poll, timeout time.Duration
	baud          int  // zero: bytes take no time on a serial line
	faulty        bool // connections are cut, and replies come after the timeout
}

func (s plcSetup) keys() string { return fmt.Sprintf("poll = %q\ntimeout = %q", s.poll, s.timeout) }

// plcWiring starts a PLC for a shop. It returns the settings of both machines, and a function that says which faults have struck.
type plcWiring func(t rig.T, shop *firmwaresim.Shop, setup plcSetup) (tables string, struck func() string)

var plcWirings = map[string]plcWiring{
	"modbus-tcp": func(t rig.T, shop *firmwaresim.Shop, setup plcSetup) (string, func() string) {
		return wireModbus(t, shop, rig.ModbusTCP(), setup, 0.005)
	},
	"modbus-rtu": func(t rig.T, shop *firmwaresim.Shop, setup plcSetup) (string, func() string) {
		plc := rig.ModbusRTU(t)
		plc.Port.Baud, plc.Pace = setup.baud, setup.baud > 0
		return wireModbus(t, shop, plc, setup, 0.0005) // each cut costs a second, while the port is gone
	},
	"opcua": func(t rig.T, shop *firmwaresim.Shop, setup plcSetup) (string, func() string) {
		faults := setup.faults(0.005)
		faults.Delay += rig.OPCUALeniency
		return rig.ServeOPCUA(t, shop, faults, setup.keys()), tallyOf(shop)
	},
}

func wireModbus(t rig.T, shop *firmwaresim.Shop, plc plcsim.Modbus, setup plcSetup, cuts float64) (tables string, struck func() string) {
	keys := setup.keys()
	if plc.Faults = setup.faults(cuts); plc.Pace {
		keys += fmt.Sprint("\nbaud = ", plc.Port.Baud)
	}
	return rig.ServeModbus(t, shop, plc, keys), tallyOf(shop)
}

func (s plcSetup) faults(cuts float64) plcsim.Faults {
	if !s.faulty {
		return plcsim.Faults{}
	}
	return plcsim.Faults{HalfWrites: 0.05, LateRequests: 0.001, LateReplies: 0.001, Delay: s.timeout * 3 / 2, Cuts: cuts}
}

func tallyOf(shop *firmwaresim.Shop) func() string {
	return func() string {
		n := shop.PLC().Tally()
		return fmt.Sprintf("%d cut connections, %d half-written blocks, %d late requests, %d late replies", n.Cuts, n.HalfWrites, n.LateRequests, n.LateReplies)
	}
}

func (p *plcCommand) Run(ctx context.Context) error {
	defer rig.RemoveBinary()
	known := slices.Sorted(maps.Keys(plcWirings))
	if len(p.Link) == 0 {
		p.Link = known
	}
	if p.Jobs < 1 || p.Gaps < 1 {
		return fmt.Errorf("--jobs and --gaps must be at least 1, not %d and %d", p.Jobs, p.Gaps)
	}
	for _, name := range p.Link {
		if plcWirings[name] == nil {
			return fmt.Errorf("--link: %q is not one of %s", name, strings.Join(known, ", "))
		}
		for _, part := range p.Part {
			measure := map[string]func(context.Context, rig.T, plcWiring) string{"latency": p.latency, "faults": p.faults}[part]
			if err := rig.Run(func(t rig.T) { fmt.Printf("%s: %s\n", name, measure(ctx, t, plcWirings[name])) }); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	return nil
}

// latency times machine 1, which always has a job waiting, from one operation's end to the next one's start.
func (p *plcCommand) latency(ctx context.Context, t rig.T, wire plcWiring) string {
	const target = 3
	shop, _ := rig.PLCTrial{Jobs: p.Gaps + 1, Open: p.Gaps + 4, P1: p.Poll, P2: p.Poll / 2, Spread: 0.5, Seed: p.Seed,
		Progress: func(int) { rig.Must(t, ctx.Err()) },
		Wire: func(t rig.T, shop *firmwaresim.Shop) string {
			tables, _ := wire(t, shop, plcSetup{poll: p.Poll, timeout: time.Second, baud: p.Baud})
			return tables
		}}.Run(t)
	gaps := gapsOnMachine1(shop, p.Gaps)
	poll := 1000 * p.Poll.Seconds()
	median, worst := gaps[p.Gaps/2], gaps[p.Gaps-1]
	return fmt.Sprintf("finished to next start, %d times, polled every %v: median %.0f ms (%.2f polls), worst %.0f ms (%.2f polls; target %d)",
		p.Gaps, p.Poll, median, median/poll, worst, worst/poll, target)
}

func (p *plcCommand) faults(ctx context.Context, t rig.T, wire plcWiring) string {
	rig.Binary(t)
	var struck func() string
	began := time.Now()
	shop, kills := rig.PLCTrial{Jobs: p.Jobs, Open: 40, P1: 3 * time.Millisecond, P2: 3 * time.Millisecond, Seed: p.Seed, KillEvery: 100,
		Progress: func(int) { rig.Must(t, ctx.Err()) },
		Wire: func(t rig.T, shop *firmwaresim.Shop) (tables string) {
			tables, struck = wire(t, shop, plcSetup{poll: 5 * time.Millisecond, timeout: 100 * time.Millisecond, faulty: true})
			return tables
		}}.Run(t)
	return fmt.Sprintf("%d jobs in %.0f s, with %d operations started and each finished exactly once; %d kills of the daemon, %s",
		p.Jobs, time.Since(began).Seconds(), len(shop.Runs()), kills, struck())
}
