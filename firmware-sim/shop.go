// Package firmwaresim simulates a cell's two machines and their controllers. They speak the
// real protocols, misbehave on demand, and judge the orders that they are given.
package firmwaresim

import (
	"cmp"
	"errors"
	"log/slog"
	"math/rand/v2"
	"slices"
	"sync"
	"time"
)

// Options describe the machines. The zero value is two flawless machines in real time.
type Options struct {
	Speed  float64 // simulated seconds in a real one; default 1
	Seed   uint64
	Spread float64 // run times vary evenly by up to this share, either way

	// The chances, for each operation, of taking twice as long, of a breakdown on the way, and of failing.
	Overruns, Breakdowns, Failures float64
	// Repair is the mean simulated length of a drawn breakdown. Default: ten minutes.
	Repair time.Duration
	// NoBuffer says that a part stays on machine 1 until machine 2 starts it.
	NoBuffer bool
	// Now is the cell's clock, by default the computer's. If it is set, a machine that breaks down says when it will be back.
	Now func() time.Time

	Log *slog.Logger // default: none
}

// Run is one operation that a machine began.
type Run struct {
	Machine    int
	Order      uint64
	Job        string
	Start, End time.Time     // on the simulated clock; End is zero while it runs
	Work       time.Duration // its simulated running time, breakdowns aside
	Failed     bool
}

// Shop is the two machines, with a record of every wrong order. It is safe for concurrent use.
type Shop struct {
	options       Options
	began         time.Time
	gotWrongOrder chan struct{}

	mu          sync.Mutex
	machines    [2]machine
	runs        []*Run
	wrongOrders []error
	tally       Tally
}

// New makes two idle machines. ServeMQTT and ServeSerial connect them.
func New(options Options) *Shop {
	options.Speed = cmp.Or(options.Speed, 1)
	options.Repair = cmp.Or(options.Repair, 10*time.Minute)
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	s := &Shop{options: options, began: time.Now(), gotWrongOrder: make(chan struct{})}
	for i := range s.machines {
		s.machines[i] = machine{shop: s, number: i + 1, known: map[uint64]bool{}, latest: map[string]*Run{},
			random: rand.New(rand.NewPCG(options.Seed, uint64(i)))}
	}
	return s
}

// BreakDown stops a machine for a simulated length of time. Its operation resumes afterwards.
func (s *Shop) BreakDown(machine int, length time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.machines[machine-1].breakDown(length)
}

// Runs lists every operation so far, in the order of their starts.
func (s *Shop) Runs() []Run {
	s.mu.Lock()
	defer s.mu.Unlock()
	runs := make([]Run, len(s.runs))
	for i, run := range s.runs {
		runs[i] = *run
	}
	return runs
}

// Verdict is nil unless a machine was told to start an operation twice,
// to start while busy or occupied, or to work on a job out of turn.
func (s *Shop) Verdict() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return errors.Join(s.wrongOrders...)
}

func (s *Shop) recordWrongOrder(err error) {
	s.options.Log.Error("wrong order", "error", err)
	if s.wrongOrders = append(s.wrongOrders, err); len(s.wrongOrders) == 1 {
		close(s.gotWrongOrder)
	}
}

func (s *Shop) now() time.Time {
	if s.options.Now != nil {
		return s.options.Now()
	}
	return s.began.Add(s.simulated(time.Since(s.began)))
}

func (s *Shop) simulated(wall time.Duration) time.Duration {
	return time.Duration(float64(wall) * s.options.Speed)
}

func (s *Shop) wall(simulated time.Duration) time.Duration {
	return time.Duration(float64(simulated) / s.options.Speed)
}

// attach assigns machines to one link, and returns a channel that signals their changes. No numbers means both machines.
func (s *Shop) attach(numbers []int) ([]*machine, chan struct{}, error) {
	if len(numbers) == 0 {
		numbers = []int{1, 2}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	var machines []*machine
	changed := make(chan struct{}, 1)
	for _, number := range slices.Compact(slices.Sorted(slices.Values(numbers))) {
		if number != 1 && number != 2 {
			return nil, nil, errors.New("a machine's number is 1 or 2")
		}
		s.machines[number-1].changed = changed
		machines = append(machines, &s.machines[number-1])
	}
	return machines, changed, nil
}
