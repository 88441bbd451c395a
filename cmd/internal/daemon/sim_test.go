package daemon

import (
	"flag"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var (
	simSeeds   = flag.Uint64("sim.seeds", 100, "how many seeds to play")
	simFirst   = flag.Uint64("sim.first", 1, "the first seed")
	simWorkers = flag.Int("sim.workers", 1, "how many goroutines play them")
	simReplay  = flag.Uint64("sim.replay", 0, "play only this seed, and print all that happens")
)

func TestSimulation(t *testing.T) {
	if *simReplay != 0 {
		s := newRecordingSimulation(*simReplay)
		s.trace = func(format string, args ...any) {
			fmt.Printf("%s %d %s\n", s.now.Time().Format("Mon 15:04:05.000"), s.now, fmt.Sprintf(format, args...))
		}
		if err := s.runRecording(); err != nil {
			t.Fatal(err)
		}
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(1000)) // the heap is tiny, so collecting would take half of the time
	wanted := *simSeeds
	if testing.Short() {
		wanted /= 10
	}
	const mostFailures = 20
	var drawn, played, events, orders, failures atomic.Uint64
	var workers sync.WaitGroup
	began := time.Now()
	for range *simWorkers {
		workers.Go(func() {
			for n := drawn.Add(1); n <= wanted && failures.Load() < mostFailures; n = drawn.Add(1) {
				seed := *simFirst + n - 1
				s := newRecordingSimulation(seed)
				started := time.Now()
				if err := runOrPanic(s, seed); err != nil {
					failures.Add(1)
					t.Errorf("replay with -run 'TestSimulation$' -sim.replay %d: %v", seed, err)
				}
				if took := time.Since(started); took > 3*time.Second {
					t.Logf("seed %d takes %s for %d events", seed, took.Round(time.Second), s.events)
				}
				played.Add(1)
				events.Add(s.events)
				orders.Add(uint64(len(s.judge.orders)))
			}
		})
	}
	workers.Wait()
	t.Logf("%d seeds from %d, of which %d failed: %d events and %d orders in %s",
		played.Load(), *simFirst, failures.Load(), events.Load(), orders.Load(), time.Since(began).Round(time.Second))
}

// TestSimulationOfRareCases plays seeds beyond the usual ones, each of which reaches a case that few others do.
func TestSimulationOfRareCases(t *testing.T) {
	for name, seed := range map[string]uint64{
		"pins with overtaking": 1480,
		"a stop ends soon after an outage, with an order still open": 1490,
		"the clock is set back during a stop by use":                 1754,
		"the cell is opened anew while a covered stop waits":         1799,
		"a learned time decides when a no-wait job may start":        300638,
		"a rush job tries to overtake one that may not wait":         301449,
		"a job fits before maintenance only by its learned time":     400100,
		"overtime is forgotten while the cell is still closed":       400878,
		"a movable window can only overlap a stop by use":            401177,
		"a priced change lets a job start, which moves a window":     403184,
		"a change is priced just after a stop was announced":         413333,
		"a quoted job starts at once, and another then goes ahead":   413456,
		"a max_wait passes while the cell is otherwise idle":         416856,
	} {
		t.Run(name, func(t *testing.T) {
			if err := runOrPanic(newRecordingSimulation(seed), seed); err != nil {
				t.Errorf("replay with -run 'TestSimulation$' -sim.replay %d: %v", seed, err)
			}
		})
	}
}

// runOrPanic names the seed that hangs, which would otherwise stall a soak in silence.
func runOrPanic(s *simulation, seed uint64) error {
	defer time.AfterFunc(5*time.Minute, func() {
		debug.SetTraceback("all")
		panic(fmt.Sprintf("seed %d hangs", seed))
	}).Stop()
	return s.runRecording()
}

func TestSimulationRepeatsFromItsSeed(t *testing.T) {
	play := func(seed uint64) string {
		s := newRecordingSimulation(seed)
		if err := s.runRecording(); err != nil {
			t.Fatal(err)
		}
		return fmt.Sprint(s.events, s.Uint64(), s.disk.stored())
	}
	for seed := range uint64(3) {
		if first, again := play(seed), play(seed); first != again {
			t.Errorf("seed %d plays out in two ways", seed)
		}
	}
}
