package rig

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"example.com/tandem/adapters/serial"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

// Serve runs one of a shop's links until stop is called or t ends. A wrong order fails t then.
func Serve(t T, link func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	verdict := make(chan error, 1)
	go func() { verdict <- link(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		Must(t, <-verdict)
	})
	t.Cleanup(stop)
	return stop
}

// Terminal is a link on a pseudo-terminal of its own, for the given machines.
func Terminal(t T, machines ...int) firmwaresim.Serial {
	return firmwaresim.Serial{Port: serial.Port{Path: filepath.Join(Dir(t), "tty")}, Create: true, Machines: machines}
}

// SerialTables are the settings for a link's machines.
func SerialTables(link firmwaresim.Serial) string {
	var tables strings.Builder
	for _, machine := range link.Machines {
		fmt.Fprintf(&tables, "[machine.%d]\nlink = \"serial\"\nport = %q\n", machine, link.Port.Path)
	}
	return tables.String()
}

// SerialTrial runs jobs through the real daemon, with both machines on one serial line.
type SerialTrial struct {
	Jobs, Open int           // in all, and kept waiting
	P1, P2     time.Duration // each job's
	Seed       uint64
	Pace       bool
	Faults     firmwaresim.Faults
	KillEvery  int // the daemon gets kill -9 once in so many jobs; zero: never
	// Enough, if set, keeps more jobs coming until it holds. Which faults strike depends on timing, not on the seed alone.
	Enough   func(firmwaresim.Tally) bool
	Progress func(done int)
}

// NoisyLine returns faults that damage one byte in 1,000. Lost acknowledgements and resets
// have the given chance, and power cuts and unplugging a quarter of it.
func NoisyLine(chance float64) firmwaresim.Faults {
	const third = 0.001 / 3
	return firmwaresim.Faults{Flip: third, Drop: third, Insert: third, BootNoise: true,
		LostAcks: chance, Resets: chance, PowerCuts: chance / 4, Unplugs: chance / 4}
}

// Run fails t unless every operation is finished exactly once, and the daemon knows it.
func (s SerialTrial) Run(t T) (shop *firmwaresim.Shop, kills int) {
	shop, link := firmwaresim.New(firmwaresim.Options{Seed: s.Seed}), Terminal(t, 1, 2)
	link.Pace, link.Faults = s.Pace, s.Faults
	Serve(t, func(ctx context.Context) error { return shop.ServeSerial(ctx, link) })
	return shop, s.runJobs(t, shop, SerialTables(link))
}

// runJobs runs the trial's jobs on a shop that the given settings link the daemon to.
func (s SerialTrial) runJobs(t T, shop *firmwaresim.Shop, tables string) (kills int) {
	d := NewDaemon(t, Settings{Broker: NewMosquitto(t).Start().URL, Top: `on_failure = "redo"`, Tables: tables}).Start()
	client := Connect(t, Login{Broker: d.URL}, "reply/#", "state")
	random, most := rand.New(rand.NewPCG(s.Seed, 0)), 10*s.Jobs
	for sent, done := 0, 0; done < s.Jobs; {
		var jobs []Fields
		for ; sent < min(s.Jobs, done+s.Open); sent++ {
			jobs = append(jobs, Fields{"id": fmt.Sprint("J", sent), "p1": s.P1.Seconds(), "p2": s.P2.Seconds(), "data": Fields{"n": sent}})
		}
		if jobs != nil {
			client.Do("job/add", Fields{"jobs": jobs})
		}
		done = awaitDone(t, shop, min(s.Jobs, done+1+random.IntN(s.Open/4)))
		if s.KillEvery > 0 && done/s.KillEvery > kills {
			d.Kill()
			d.Start()
			kills++
		}
		if s.Progress != nil {
			s.Progress(done)
		}
		if done >= s.Jobs && s.Enough != nil && !s.Enough(shop.Tally()) {
			if s.Jobs += s.Open; s.Jobs > most {
				t.Fatalf("too few faults in %d jobs: %+v", done, shop.Tally())
			}
		}
	}
	AwaitLast(client, "state", func(state cell.State) bool { return state.OpenJobs == 0 })
	s.audit(t, shop.Runs())
	return kills
}

// awaitDone waits until machine 2 has finished enough jobs, and returns how many it has.
func awaitDone(t T, shop *firmwaresim.Shop, enough int) (done int) {
	Eventually(t, fmt.Sprint(enough, " jobs to be done"), func() bool {
		Must(t, shop.Verdict())
		time.Sleep(20 * time.Millisecond)
		done = 0
		for _, run := range shop.Runs() {
			if run.Machine == 2 && !run.End.IsZero() && !run.Failed {
				done++
			}
		}
		return done >= enough
	})
	return done
}

func (s SerialTrial) audit(t T, runs []firmwaresim.Run) {
	finished := map[string][2]int{}
	for _, run := range runs {
		if counts := finished[run.Job]; !run.Failed {
			counts[run.Machine-1]++
			finished[run.Job] = counts
		}
	}
	for i := range s.Jobs {
		if counts := finished[fmt.Sprint("J", i)]; counts != [2]int{1, 1} {
			t.Fatalf("job J%d was finished %d times on machine 1 and %d times on machine 2", i, counts[0], counts[1])
		}
	}
}
