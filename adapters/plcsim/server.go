//go:build !noplc

package plcsim

import (
	"context"
	"math/rand/v2"
	"net"
	"sync"
	"time"
)

// serveTCP serves each connection to an address until ctx ends, and returns the address that it listens on.
func serveTCP(ctx context.Context, address string, serving *sync.WaitGroup, serve func(net.Conn)) (string, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return "", err
	}
	serving.Go(func() {
		<-ctx.Done()
		listener.Close()
	})
	serving.Go(func() {
		for {
			connection, err := listener.Accept()
			if err != nil {
				return
			}
			serving.Go(func() { serve(connection) })
		}
	})
	return listener.Addr().String(), nil
}

// faultSource draws the faults of a PLC's server.
type faultSource struct {
	owner  *PLC
	faults Faults

	drawing sync.Mutex
	random  *rand.Rand
}

func (p *PLC) newFaultSource(faults Faults, machines []Machine) *faultSource {
	return &faultSource{owner: p, faults: faults, random: rand.New(rand.NewPCG(p.Seed, 64+uint64(machines[0].Number)))}
}

// misbehave carries out one request, with the faults that strike it. Divisible says that it writes more than
// one value, and carryOut must then be able to write only half of them. If it is not answered, the caller must hang up.
func (f *faultSource) misbehave(ctx context.Context, divisible bool, carryOut func(half bool)) (answered bool) {
	tally := &f.owner.tally
	if f.strikes(f.faults.LateRequests, &tally.LateRequests) {
		pause(ctx, f.faults.Delay)
	}
	if f.strikes(f.faults.Cuts, &tally.Cuts) {
		if divisible {
			carryOut(true)
		}
		return false
	}
	if divisible && f.strikes(f.faults.HalfWrites, &tally.HalfWrites) {
		carryOut(true)
		pause(ctx, 2*scanEvery)
	}
	carryOut(false)
	if f.strikes(f.faults.LateReplies, &tally.LateReplies) {
		pause(ctx, f.faults.Delay)
	}
	return true
}

func (f *faultSource) strikes(chance float64, counter *int64) bool {
	f.drawing.Lock()
	struck := f.random.Float64() < chance
	f.drawing.Unlock()
	if struck {
		f.owner.mu.Lock()
		*counter++
		f.owner.mu.Unlock()
	}
	return struck
}

// pause waits, and reports whether ctx has lasted.
func pause(ctx context.Context, length time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(length):
		return true
	}
}
