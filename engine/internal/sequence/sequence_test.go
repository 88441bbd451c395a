package sequence

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func plainCost(in *shop.Instance, order []int) (cost shop.Cost) {
	state := in.Ready
	for _, j := range order {
		state = in.After(in.Place(state, &in.Jobs[j]))
		cost += in.Jobs[j].Cost(state.Free2)
	}
	return cost + in.Makespan*shop.Cost(state.Free2)
}

func TestChangesAgreeWithThePlainTiming(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		in := shoptest.Random(random, 1+random.IntN(16))
		s := New(in, nil)
		try := func(from, to int, jobs []int, apply func()) {
			want := plainCost(in, slices.Concat(s.Order[:from], jobs, s.Order[to:]))
			rise := want - s.Cost
			limit := rise + shop.Cost(random.IntN(9)-4)*shop.Cost(1+random.IntN(50))
			if got := s.Delta(from, to, jobs, limit); rise <= limit && got != rise || rise > limit && got <= limit {
				t.Fatalf("%v for [%d, %d) of %v under %d: %d, want %d\n%s", jobs, from, to, s.Order, limit, got, rise, shoptest.Describe(in))
			}
			if apply(); s.Cost != want {
				t.Fatalf("%v costs %d, want %d\n%s", s.Order, s.Cost, want, shoptest.Describe(in))
			}
		}
		for j := range in.Jobs {
			at := random.IntN(j + 1)
			try(at, at, []int{j}, func() { s.Insert(at, j) })
		}
		for round := range 20 {
			if round == 10 {
				s.Reset(random.Perm(len(in.Jobs)))
			}
			from := random.IntN(len(in.Jobs))
			jobs := slices.Clone(s.Order[from : from+1+random.IntN(len(in.Jobs)-from)])
			random.Shuffle(len(jobs), func(a, b int) { jobs[a], jobs[b] = jobs[b], jobs[a] })
			try(from, from+len(jobs), jobs, func() { s.Rearrange(from, jobs) })
		}
	}
}

func TestMovesDoNotAllocate(t *testing.T) {
	in := shoptest.Random(rand.New(rand.NewPCG(2, 2)), 50)
	s, jobs := New(in, in.Identity()), []int{12, 10, 11}
	if count := testing.AllocsPerRun(10, func() { s.Delta(10, 13, jobs, 0); s.Rearrange(10, jobs) }); count > 0 {
		t.Errorf("%v allocations a move", count)
	}
}
