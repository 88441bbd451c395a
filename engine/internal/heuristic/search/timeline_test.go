package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// plainCost uses only the kernel's plain form.
func plainCost(in *shop.Instance, sequence []int) shop.Cost {
	state, cost := in.Ready, shop.Cost(0)
	for _, j := range sequence {
		_, state = in.Advance(state, &in.Jobs[j])
		cost += in.Jobs[j].Cost(state.Free2)
	}
	return cost + in.Makespan*shop.Cost(state.Free2)
}

func TestMovesCostWhatThePlainTimingGives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		n := 2 + random.IntN(25)
		in, sequence := shoptest.Random(random, n), random.Perm(n)
		a := newAnnealer(in, anytime.Start(t.Context(), anytime.Limits{}))
		a.load(sequence)
		a.evaluateAll()
		for range 30 {
			at := random.IntN(n - 1)
			m := a.draw(at, 1+random.IntN(n-1-at), random.Uint32())
			moved := slices.Concat(sequence[:m.from], sequence[m.right:m.to], sequence[m.left:m.right], sequence[m.from:m.left], sequence[m.to:])
			want, limit := plainCost(in, moved)-plainCost(in, sequence), shop.Cost(random.IntN(200)-20)
			if got := a.evaluate(m, exactly(limit)); got != want && (got <= limit || want <= limit) {
				t.Fatalf("%+v of %v with limit %d: got %d, want %d: %s", m, sequence, limit, got, want, shoptest.Describe(in))
			}
			a.apply(m)
			if a.store(sequence); !slices.Equal(sequence, moved) {
				t.Fatalf("%+v gave %v, want %v", m, sequence, moved)
			}
		}
		if got, want := a.evaluateAll(), plainCost(in, sequence); got != want {
			t.Fatalf("the cost has drifted to %d from %d: %s", got, want, shoptest.Describe(in))
		}
	}
}

func TestASweepDoesNotAllocate(t *testing.T) {
	in := shoptest.Random(rand.New(rand.NewPCG(2, 2)), 300)
	a := newAnnealer(in, anytime.Start(t.Context(), anytime.Limits{}))
	a.load(in.Identity())
	if allocations := testing.AllocsPerRun(5, func() { a.evaluateAll(); a.sweep(1) }); allocations > 0 {
		t.Errorf("a sweep allocates %v times", allocations)
	}
}

func TestAnEstimateKnowsTheIdleTimeThatAMoveAdds(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 2000 {
		n := 3 + random.IntN(20)
		line := newTimeline(shoptest.Random(random, n))
		line.load(random.Perm(n))
		line.evaluateAll()
		total := func() (idle shop.Time) {
			for at := range n {
				idle += line.idle(at-1, at)
			}
			return idle
		}
		left := random.IntN(n)
		right := left + 1 + random.IntN(n-left)
		m := move{random.IntN(left + 1), left, right, right + random.IntN(n-right+1)}
		front, back := line.addedIdle(m)
		before := total()
		if line.apply(m); total()-before != front+back {
			t.Fatalf("%+v added %d, not %d and %d", m, total()-before, front, back)
		}
	}
}
