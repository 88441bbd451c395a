package firmwaresim

import (
	"context"
	"io"
	"math/rand/v2"
	"time"

	"example.com/tandem/adapters/serial"
)

// Serial says how machines reach Tandem over a serial line, and how that line misbehaves.
type Serial struct {
	Port serial.Port
	// Create makes a pseudo-terminal, and a symbolic link to it at Port.Path, in place of opening a port there.
	Create bool
	// Pace makes bytes take their time at Port's baud rate, as a pseudo-terminal does not.
	Pace     bool
	Machines []int // default: both
	Faults   Faults
	Ready    func() // called each time the port is open
}

// Faults are chances, drawn from the shop's seed.
type Faults struct {
	// For each byte, in either direction: one bit flips; it is lost; a stray byte follows it.
	Flip, Drop, Insert float64
	// LostAcks is for each acknowledgement, in either direction.
	LostAcks float64
	// For each order, at some moment of its work: the controller resets while the machine works on;
	// both lose power, which fails the operation; the cable is out for a moment.
	Resets, PowerCuts, Unplugs float64
	// BootNoise sends a boot loader's chatter and line garbage at each start of the controller.
	BootNoise bool
}

// Tally counts the faults that have struck on serial lines.
type Tally struct {
	Bytes, Damaged, LostAcks, Resets, PowerCuts, Unplugs int64
}

// Tally is the count so far.
func (s *Shop) Tally() Tally {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.tally
}

func (s *Shop) count(counter *int64, more int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	*counter += int64(more)
}

const unpluggedFor = 300 * time.Millisecond

// ServeSerial runs one controller for the given machines. It returns an error at once if the port
// cannot be opened, and otherwise the Verdict, when ctx ends or at the first wrong order.
func (s *Shop) ServeSerial(ctx context.Context, link Serial) error {
	machines, changed, err := s.attach(link.Machines)
	if err != nil {
		return err
	}
	device, err := link.open()
	if err != nil {
		return err
	}
	stream := func(n uint64) *rand.Rand {
		return rand.New(rand.NewPCG(s.options.Seed, 16*uint64(machines[0].number)+n))
	}
	c := &controller{shop: s, link: link, changed: changed, random: stream(0),
		inbound: wire{shop: s, link: link, random: stream(1)}, outbound: wire{shop: s, link: link, random: stream(2)}}
	c.boot(machines)
	for {
		if device != nil {
			if link.Ready != nil {
				link.Ready()
			}
			c.serve(ctx, device)
		}
		if !s.pause(ctx, unpluggedFor) {
			return s.Verdict()
		}
		if device, err = link.open(); err != nil {
			s.options.Log.Warn("no port; trying again", "error", err)
		}
	}
}

func (link Serial) open() (io.ReadWriteCloser, error) {
	if link.Create {
		return createTerminal(link.Port)
	}
	return link.Port.Open()
}
