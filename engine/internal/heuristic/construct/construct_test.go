package construct

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestCompleteKeepsTheGivenSequence(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 300 {
		n := 1 + random.IntN(30)
		if round%50 == 0 {
			n = 2000
		}
		in := shoptest.Random(random, n)
		given := random.Perm(n)[:random.IntN(n+1)]
		sequence := Complete(in, slices.Clone(given))
		if !slices.Equal(slices.Sorted(slices.Values(sequence)), in.Identity()) {
			t.Fatalf("round %d: %v is not a sequence of %d jobs", round, sequence, n)
		}
		if kept := slices.DeleteFunc(sequence, func(j int) bool { return !slices.Contains(given, j) }); !slices.Equal(kept, given) {
			t.Fatalf("round %d: %v became %v", round, given, kept)
		}
	}
}

func TestOneJobGoesToItsLastCheapestPlace(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		in := shoptest.Random(random, 1+random.IntN(60))
		all := random.Perm(len(in.Jobs))
		want := all
		for at := range all {
			if sequence := slices.Insert(slices.Clone(all[1:]), at, all[0]); in.Cost(sequence) <= in.Cost(want) {
				want = sequence
			}
		}
		if got := Complete(in, all[1:]); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v\n%s", got, want, shoptest.Describe(in))
		}
	}
}

func TestEqualJobsKeepTheirOrderOfArrival(t *testing.T) {
	for _, n := range []int{5, 3000} {
		in := &shop.Instance{}
		for j := range n {
			in.Jobs = append(in.Jobs, shop.Job{P1: 3, P2: 4, Release: shop.Time(j - n), Due: shop.Never, Flow: 1})
		}
		for _, sequence := range [][]int{Dispatch(in), Complete(in, nil), Complete(in, []int{0, 1})} {
			if !slices.IsSorted(sequence) {
				t.Errorf("%d jobs begin %v", n, sequence[:5])
			}
		}
	}
}

func TestDispatchKnowsDueDatesWeightsAndWindows(t *testing.T) {
	plain := shop.Job{P1: 10, P2: 10, Due: shop.Never, Flow: 2}
	for name, in := range map[string]*shop.Instance{
		"due date": {Jobs: []shop.Job{plain, {P1: 12, P2: 12, Due: 25, Flow: 2, Late: 20}}},
		"weight":   {Jobs: []shop.Job{plain, {P1: 12, P2: 12, Due: shop.Never, Flow: 6}}},
		"window":   {Jobs: []shop.Job{plain, {P1: 8, P2: 8, Due: shop.Never, Flow: 1}}, Calendar1: shop.NewCalendar([]shop.Stop{{Start: 9, End: 50}})},
	} {
		if sequence := Dispatch(in); sequence[0] != 1 {
			t.Errorf("%s: %v", name, sequence)
		}
	}
}

func BenchmarkComplete(b *testing.B) {
	for _, size := range [][2]int{{200, 1}, {200, 200}, {10_000, 1}, {10_000, 15}, {10_000, 10_000}} {
		random := rand.New(rand.NewPCG(3, 3))
		in := &shop.Instance{}
		var nights []shop.Stop
		for j := range shop.Time(size[0]) {
			release := shop.Time(random.IntN(size[0] * 50))
			in.Jobs = append(in.Jobs, shop.Job{P1: 1 + shop.Time(random.IntN(99)), P2: 1 + shop.Time(random.IntN(99)), Release: release, Due: release + 900, Flow: 1, Late: 10})
			nights = append(nights, shop.Stop{Start: j*1000 + 700, End: j*1000 + 1000, Break: true})
		}
		in.Calendar1, in.Calendar2 = shop.NewCalendar(nights), shop.NewCalendar(nights)
		given := slices.DeleteFunc(Dispatch(in), func(j int) bool { return j < size[1] })
		b.Run(fmt.Sprintf("%d new of %d", size[1], size[0]), func(b *testing.B) {
			for b.Loop() {
				Complete(in, given)
			}
		})
	}
}
