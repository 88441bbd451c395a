package shop_test

import (
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func stopAt(c *shop.Calendar, t shop.Time) (shop.Stop, bool) {
	for _, s := range c.Stops() {
		if s.Start <= t && t < s.End {
			return s, true
		}
	}
	return shop.Stop{}, false
}

// tickThrough runs an operation from exactly start, one unit of time after another.
func tickThrough(c *shop.Calendar, start, length shop.Time) (end shop.Time, ok bool) {
	for end = start; length > 0; end++ {
		stop, stopped := stopAt(c, end)
		if stopped && (!stop.Break || end == start) {
			return 0, false
		}
		if !stopped {
			length--
		}
	}
	return end, true
}

// tryEveryStart finds the earliest slot from the model's definition alone.
func tryEveryStart(in *shop.Instance, state shop.State, job *shop.Job) shop.Slot {
	for start1 := max(state.Free1, job.Release); ; start1++ {
		end1, ok := tickThrough(in.Calendar1, start1, job.P1)
		for start2 := end1; ok; start2++ {
			if end2, fits := tickThrough(in.Calendar2, start2, job.P2); fits && start2 >= state.Free2 {
				return shop.Slot{Start1: start1, End1: end1, Start2: start2, End2: end2}
			}
			stop, stopped := stopAt(in.Calendar1, start2)
			ok = in.Transfer == shop.Buffer || in.Transfer == shop.Blocking && (!stopped || stop.Break)
		}
	}
}

func TestPlaceIsTheEarliestSlotAndStepAgrees(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		in := shoptest.Random(random, 6)
		state := in.Ready
		for j := range in.Jobs {
			job := &in.Jobs[j]
			slot := in.Place(state, job)
			if want := tryEveryStart(in, state, job); slot != want {
				t.Fatalf("%s\njob %d after %v: got %v, want %v", shoptest.Describe(in), j, state, slot, want)
			}
			next := in.Step(state, job)
			if next != in.After(slot) {
				t.Fatalf("%s\njob %d: Step gives %v, Place gives %v", shoptest.Describe(in), j, next, slot)
			}
			state = next
		}
	}
}

func TestLaterIsNeverBetter(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 20000 {
		in := shoptest.Random(random, 1)
		early := shop.State{Free1: shop.Time(random.IntN(60)), Free2: shop.Time(random.IntN(60))}
		late := shop.State{Free1: early.Free1 + shop.Time(random.IntN(9)), Free2: early.Free2 + shop.Time(random.IntN(9))}
		if a, b := in.Step(early, &in.Jobs[0]), in.Step(late, &in.Jobs[0]); a.Free1 > b.Free1 || a.Free2 > b.Free2 {
			t.Fatalf("%s\n%v leads to %v, but %v leads to %v", shoptest.Describe(in), early, a, late, b)
		}
	}
}

func TestCostDoesNotAllocate(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 20 {
		in := shoptest.Random(random, 30)
		order := in.Identity()
		if allocations := testing.AllocsPerRun(5, func() { in.Cost(order) }); allocations != 0 {
			t.Fatalf("%v allocations", allocations)
		}
	}
}
