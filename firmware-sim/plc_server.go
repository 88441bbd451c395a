//go:build !noplc

package firmwaresim

import (
	"context"
	"math/rand/v2"
	"net"
	"sync"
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
	shop   *Shop
	faults PLCFaults

	drawing sync.Mutex
	random  *rand.Rand
}

func (s *Shop) newFaultSource(faults PLCFaults, machines []*machine) *faultSource {
	return &faultSource{shop: s, faults: faults, random: rand.New(rand.NewPCG(s.options.Seed, 64+uint64(machines[0].number)))}
}

// misbehave carries out one request, with the faults that strike it. Divisible says that it writes more than
// one value, and carryOut must then be able to write only half of them. If it is not answered, the caller must hang up.
func (f *faultSource) misbehave(ctx context.Context, divisible bool, carryOut func(half bool)) (answered bool) {
	tally := &f.shop.plcTally
	if f.strikes(f.faults.LateRequests, &tally.LateRequests) {
		f.shop.pause(ctx, f.faults.Delay)
	}
	if f.strikes(f.faults.Cuts, &tally.Cuts) {
		if divisible {
			carryOut(true)
		}
		return false
	}
	if divisible && f.strikes(f.faults.HalfWrites, &tally.HalfWrites) {
		carryOut(true)
		f.shop.pause(ctx, 2*scanEvery)
	}
	carryOut(false)
	if f.strikes(f.faults.LateReplies, &tally.LateReplies) {
		f.shop.pause(ctx, f.faults.Delay)
	}
	return true
}

func (f *faultSource) strikes(chance float64, counter *int64) bool {
	f.drawing.Lock()
	struck := f.random.Float64() < chance
	f.drawing.Unlock()
	if struck {
		f.shop.count(counter, 1)
	}
	return struck
}
