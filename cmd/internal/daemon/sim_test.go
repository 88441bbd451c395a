package daemon

import (
	"errors"
	"flag"
	"fmt"
	"runtime/debug"
	"testing"
	"time"

	"example.com/tandem/engine/cell"
)

var (
	simEvents = flag.Int("sim.events", 30_000, "how many events to simulate")
	simFirst  = flag.Uint64("sim.first", 1, "the first seed")
	simReplay = flag.Uint64("sim.replay", 0, "play only this seed, and print all that happens")
)

// plantedFault is a fault in the simulation's own wiring, which the judge must catch.
type plantedFault string

const (
	noFault            plantedFault = ""
	sendBeforeCommit   plantedFault = "send before the commit"
	ignoreFailedCommit plantedFault = "ignore a failed commit"
	dropQueries        plantedFault = "never ask after a lost report"
	finishEarly        plantedFault = "take a start for a finish"
	hideWindows        plantedFault = "acknowledge a window without passing it on"
)

func TestSimulation(t *testing.T) {
	if *simReplay != 0 {
		s := newSimulation(*simReplay)
		s.trace = func(format string, args ...any) {
			fmt.Printf("%s %d %s\n", s.now.Time().Format("Mon 15:04:05.000"), s.now, fmt.Sprintf(format, args...))
		}
		if err := s.run(); err != nil {
			t.Fatal(err)
		}
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(1000)) // the heap is tiny, so collecting would take half of the time
	wanted := *simEvents
	if testing.Short() {
		wanted /= 10
	}
	var events, orders, failures int
	began, seed := time.Now(), *simFirst
	for ; events < wanted && failures < 20; seed++ {
		s := newSimulation(seed)
		if err := runOrPanic(s, seed); err != nil {
			failures++
			t.Errorf("replay with -run 'TestSimulation$' -sim.replay %d: %v", seed, err)
		}
		events, orders = events+s.events, orders+len(s.judge.orders)
	}
	t.Logf("%d seeds, %d events and %d orders in %s", seed-*simFirst, events, orders, time.Since(began).Round(time.Second))
}

// runOrPanic names the seed that hangs, which would otherwise stall a soak in silence.
func runOrPanic(s *simulation, seed uint64) error {
	defer time.AfterFunc(5*time.Minute, func() {
		debug.SetTraceback("all")
		panic(fmt.Sprintf("seed %d hangs", seed))
	}).Stop()
	return s.run()
}

func TestSimulationRepeatsFromItsSeed(t *testing.T) {
	play := func(seed uint64) string {
		s := newSimulation(seed)
		if err := s.run(); err != nil {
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

func TestSimulationCatchesPlantedFaults(t *testing.T) {
	for _, planted := range []struct {
		fault  plantedFault
		breaks promise
	}{
		{sendBeforeCommit, promiseKept},
		{sendBeforeCommit, promiseOnce},
		{ignoreFailedCommit, promiseKept},
		{finishEarly, promiseOnce},
		{hideWindows, promiseMaintenance},
		{hideWindows, promiseWindows},
		{dropQueries, promiseEnds},
	} {
		t.Run(string(planted.fault), func(t *testing.T) {
			for seed := range uint64(300) {
				s := newSimulation(seed)
				s.plant = planted.fault
				if broken, is := errors.AsType[*violation](s.run()); is && broken.promise == planted.breaks {
					t.Logf("seed %d: %v", seed, broken)
					return
				}
			}
			t.Errorf("no seed shows that it breaks the promise that %s", planted.breaks)
		})
	}
}

// passedOn is what the core gets to see of a step's events.
func (s *simulation) passedOn(events []cell.Event) []cell.Event {
	passed := make([]cell.Event, len(events))
	for i, event := range events {
		passed[i] = event
		if _, is := event.(cell.AddWindow); is && s.plant == hideWindows {
			passed[i] = cell.Delivered{}
		}
	}
	return passed
}
