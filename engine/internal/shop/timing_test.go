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
			ok = in.Rules == shop.Buffer || in.Rules == shop.Blocking && (!stopped || stop.Break)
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
			if next != in.Rules.After(state, slot) {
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
		if a, b := in.Step(early, &in.Jobs[0]), in.Step(late, &in.Jobs[0]); !a.Dominates(b) {
			t.Fatalf("%s\n%v leads to %v, but %v leads to %v", shoptest.Describe(in), early, a, late, b)
		}
	}
}

func TestCostDoesNotAllocate(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 20 {
		in := shoptest.Random(random, 30)
		sequence := in.Identity()
		if allocations := testing.AllocsPerRun(5, func() { in.Cost(sequence) }); allocations != 0 {
			t.Fatalf("%v allocations", allocations)
		}
	}
}

func TestEachHoldNamesAConstraintThatIsTight(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(7, 7)), map[shop.Cause]bool{}
	for range 20000 {
		in := shoptest.Random(random, 1)
		job := &in.Jobs[0]
		slot := in.Place(in.Ready, job)
		starts, free := []shop.Time{slot.Start1, slot.Start2}, []shop.Time{in.Ready.Free1, in.Ready.Free2}
		walk := in.Walk()
		for i, hold := range walk.Holds(0) {
			var tight bool
			switch seen[hold.Cause] = true; hold.Cause {
			case shop.MachineFree:
				tight = starts[i] == free[i]
			case shop.Released:
				tight = i == 0 && slot.Start1 == job.Release
			case shop.FirstOperation:
				tight = i == 1 && slot.Start2 == slot.End1
			case shop.Handover:
				tight = i == 0 && !in.Rules.HasBuffer() && slot.End1 == in.Ready.Free2
			case shop.Stopped:
				stop, _ := stopAt([]*shop.Calendar{in.Calendar1, in.Calendar2}[hold.Machine-1], hold.Until-1)
				tight = stop.End == hold.Until && starts[hold.Machine-1] == hold.Until
			}
			if !tight {
				t.Fatalf("%+v does not hold operation %d of %v: %s", hold, i+1, slot, shoptest.Describe(in))
			}
		}
	}
	if len(seen) != 5 {
		t.Errorf("only these causes came up: %v", seen)
	}
}

func TestTheWorkClockCountsTheTicksOutsideStops(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for range 500 {
		calendar := shoptest.Random(random, 3).Calendar1
		clock := shop.NewWorkClock(calendar)
		var worked shop.Time
		var cursor int32
		for now := range shop.Time(300) {
			cursor = clock.Seek(cursor, now)
			if clock.Worked(now) != worked || clock.WorkedAt(cursor, now) != worked || clock.First(worked) > now || clock.Worked(clock.First(worked)) != worked {
				t.Fatalf("at %d the working time is %d, with stops %v", now, worked, calendar.Stops())
			}
			if _, stopped := stopAt(calendar, now); !stopped {
				if clock.Last(worked) != now {
					t.Fatalf("working time %d lasts until %d, with stops %v", worked, now, calendar.Stops())
				}
				worked++
			}
		}
	}
}
