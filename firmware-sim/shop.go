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

	"example.com/tandem/adapters/plcsim"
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
	// BufferSize is the places between the machines. Zero: no limit, unless NoBuffer is set.
	BufferSize int
	// MinWait is the least simulated time between any job's end on machine 1 and its start on machine 2.
	MinWait time.Duration
	// NeedsChangeover, if set, says whether a machine must be changed over between two different products. A job on the wrong setup is
	// then a wrong order. A product that is not known is empty, as at the start. Shop.Mount tells of a changeover that had no order.
	NeedsChangeover func(machine int, from, to string) bool
	// NoChangeovers plays controllers that do not know changeover orders. To send them one is a wrong order.
	NoChangeovers bool
	// Now is the cell's clock, by default the computer's. If it is set, a machine that breaks down says when it will be back.
	Now func() time.Time

	Log *slog.Logger // default: none
}

// Run is one operation or changeover that a machine began.
type Run struct {
	Machine    int
	Order      uint64
	Job        string
	Start, End time.Time     // on the simulated clock; End is zero while it runs
	Work       time.Duration // its simulated running time, breakdowns aside
	Failed     bool

	Product    string
	Quantity   int  // zero if the order gave none
	Changeover bool // the machine was set up for Product, and did not work on the job
}

// Shop is the two machines, with a record of every wrong order. It is safe for concurrent use.
type Shop struct {
	options       Options
	began         time.Time
	gotWrongOrder chan struct{}

	plc plcsim.PLC

	mu          sync.Mutex
	machines    [2]machine
	runs        []*Run
	waitingAt   map[uint64]int // by order of machine 1: the parts known to have waited for machine 2 when it started
	wrongOrders []error
	tally       Tally
}

// New makes two idle machines. The methods named Serve connect them.
func New(options Options) *Shop {
	options.Speed = cmp.Or(options.Speed, 1)
	options.Repair = cmp.Or(options.Repair, 10*time.Minute)
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	s := &Shop{options: options, plc: plcsim.PLC{Seed: options.Seed}, began: time.Now(), gotWrongOrder: make(chan struct{}), waitingAt: map[uint64]int{}}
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

// Fail ends a machine's operation or changeover as failed, unless the machine is idle or down.
func (s *Shop) Fail(machine int) { s.machines[machine-1].losePower() }

// Mount sets a machine up for a product, as an operator does.
func (s *Shop) Mount(machine int, product string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.machines[machine-1].mounted = product
}

// Runs lists every operation so far, in the order of their starts.
func (s *Shop) Runs() []Run { return s.list(false) }

// Changeovers lists every changeover that was ordered so far, in the order of their starts.
func (s *Shop) Changeovers() []Run { return s.list(true) }

func (s *Shop) list(changeovers bool) []Run {
	s.mu.Lock()
	defer s.mu.Unlock()
	runs := make([]Run, 0, len(s.runs))
	for _, run := range s.runs {
		if run.Changeover == changeovers {
			runs = append(runs, *run)
		}
	}
	return runs
}

// Verdict is nil unless a machine was told to start an operation twice,
// to start while busy or occupied, or to work on a job out of turn, too soon or on the wrong setup.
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
