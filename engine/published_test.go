package engine_test

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"strconv"
	"testing"

	"example.com/tandem/engine"
)

// drawFixed has a generator of its own, so that its problems stay the same when the model gains features.
func drawFixed(random *rand.Rand, transfer engine.Transfer) engine.Problem {
	upTo := func(limit int) engine.Time { return engine.Time(random.IntN(limit+1)) * engine.Second }
	p := engine.Problem{Transfer: transfer, Objective: engine.Objective{FlowTime: 1, Makespan: 2, Tardiness: 3}, Ready: [2]engine.Time{upTo(20), upTo(40)}}
	for j := range 12 {
		p.Jobs = append(p.Jobs, engine.Job{ID: strconv.Itoa(j), P1: engine.Second + upTo(30), P2: upTo(30), Release: upTo(80), Due: new(upTo(300))})
	}
	for _, kind := range []engine.WindowKind{engine.Maintenance, engine.Break}[:random.IntN(3)] {
		p.Windows = append(p.Windows, engine.Window{Machine: random.IntN(3), Kind: kind, Start: upTo(200), Duration: engine.Second + upTo(30)})
	}
	return p
}

// The published methods are defined by their papers, so their plans must never change. They choose in whole
// numbers, so the digests are the same on every processor. The first release gives these values.
func TestThePublishedMethodsGiveTheReleasedPlans(t *testing.T) {
	for method, want := range map[string]uint32{
		"h1":             0x3832995e,
		"h2":             0xffd4f6aa,
		"h3":             0x8d0434eb,
		"h4":             0x2edeedd2,
		"h5":             0xa3da9fe7,
		"h6":             0x8543ea10,
		"h7":             0x861f0f7f,
		"h8":             0x867b92aa,
		"gls-paper":      0xc4b37529,
		"lookahead":      0x9e3473d1,
		"spt":            0xacb39f19,
		"fifo":           0xd06fe83f,
		"johnson":        0x16062d97,
		"gilmore-gomory": 0xbb937799,
		"nowait-h1":      0x0dbd2cb6,
		"nowait-h2":      0xa6528b59,
		"nowait-ga":      0x951864d1,
		"nowait-greedy":  0xcd1a1c81,
	} {
		random, digest := rand.New(rand.NewPCG(1, 1)), fnv.New32a()
		for round := range 30 {
			p := drawFixed(random, []engine.Transfer{engine.Buffer, engine.NoWait, engine.Blocking}[round%3])
			if plan, err := engine.Solve(t.Context(), p, engine.Options{Method: method, Work: 100_000, Threads: 1}); err == nil {
				fmt.Fprint(digest, plan.Jobs)
			} else {
				fmt.Fprint(digest, "refused")
			}
		}
		if got := digest.Sum32(); got != want {
			t.Errorf("%s: the plans' digest is %#08x, want %#08x", method, got, want)
		}
	}
}
