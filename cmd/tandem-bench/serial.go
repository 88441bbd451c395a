package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"example.com/tandem/cmd/internal/rig"
	firmwaresim "example.com/tandem/firmware-sim"
)

type serialCommand struct {
	Part []string `default:"latency,noise" enum:"latency,noise" help:"What to measure: ${enum}."`
	Jobs int      `default:"10000" help:"The jobs to run over the noisy line."`
	Seed uint64   `default:"1" help:"The seed of the faults."`
}

func (s *serialCommand) Run(ctx context.Context) error {
	defer rig.RemoveBinary()
	for _, part := range s.Part {
		measure := map[string]func(context.Context, rig.T){"latency": serialLatency, "noise": s.noise}[part]
		if err := rig.Run(func(t rig.T) { measure(ctx, t) }); err != nil {
			return err
		}
	}
	return nil
}

// serialLatency times machine 1, which always has a job waiting, from one operation's end to the next one's start.
func serialLatency(ctx context.Context, t rig.T) {
	const measured, open = 1000, 200
	shop, _ := rig.SerialTrial{Jobs: measured + open, Open: open, P1: 15 * time.Millisecond, P2: 5 * time.Millisecond,
		Progress: func(int) { rig.Must(t, ctx.Err()) }}.Run(t)
	gaps := gapsOnMachine1(shop, measured)
	fmt.Printf("finished to next order, %d open jobs, disk sync included, line time aside: median %.1f ms, p99 %.1f ms, worst %.1f ms (target 25 ms)\n",
		open, gaps[measured/2], gaps[measured*99/100], gaps[measured-1])
}

// gapsOnMachine1 gives the milliseconds from the end of each of machine 1's first operations to the start of its next, the shortest first.
func gapsOnMachine1(shop *firmwaresim.Shop, count int) []float64 {
	runs := slices.DeleteFunc(shop.Runs(), func(run firmwaresim.Run) bool { return run.Machine != 1 })
	gaps := make([]float64, count)
	for i := range gaps {
		gaps[i] = 1000 * runs[i+1].Start.Sub(runs[i].End).Seconds()
	}
	slices.Sort(gaps)
	return gaps
}

func (s *serialCommand) noise(ctx context.Context, t rig.T) {
	rig.Binary(t)
	began, shown := time.Now(), 0
	shop, kills := rig.SerialTrial{Jobs: s.Jobs, Open: 100, P1: 3 * time.Millisecond, P2: 3 * time.Millisecond,
		Seed: s.Seed, Pace: true, Faults: rig.NoisyLine(0.005), KillEvery: 200,
		Progress: func(done int) {
			if rig.Must(t, ctx.Err()); done/1000 > shown {
				shown = done / 1000
				fmt.Fprintf(os.Stderr, "%d of %d jobs\n", done, s.Jobs)
			}
		}}.Run(t)
	tally := shop.Tally()
	fmt.Printf("%d jobs at 115200 baud in %.0f s: each operation finished exactly once; %d were cut by a power cut and ordered anew\n",
		s.Jobs, time.Since(began).Seconds(), len(shop.Runs())-2*s.Jobs)
	fmt.Printf("%d of %d bytes damaged, %d acks lost, %d controller resets, %d power cuts, %d unpluggings, %d kills of the daemon\n",
		tally.Damaged, tally.Bytes, tally.LostAcks, tally.Resets, tally.PowerCuts, tally.Unplugs, kills)
}
