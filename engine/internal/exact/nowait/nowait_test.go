package nowait

import (
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// noWaitInstance has up to six windows, often on both machines at about the same time.
func noWaitInstance(random *rand.Rand) *shop.Instance {
	in := shoptest.WithRepeats(random)
	in.Makespan = shop.Cost(1 + random.IntN(3))
	var work shop.Time
	least := shop.Time(min(random.IntN(8), 1))
	for j, job := range in.Jobs {
		in.Jobs[j] = shop.Job{P1: max(job.P1, least), P2: max(job.P2, least), Release: job.Release, Due: shop.Never}
		work += job.P1 + job.P2
	}
	if in.Rules == shop.Blocking {
		return in
	}
	upTo := func(limit shop.Time) shop.Time { return shop.Time(random.Int64N(int64(limit) + 1)) }
	var stops [2][]shop.Stop
	for range random.IntN(4) {
		around, mean := upTo(work), work/shop.Time(len(in.Jobs))
		for m := range stops {
			if start := around + upTo(mean); random.IntN(4) > 0 {
				stops[m] = append(stops[m], shop.Stop{Start: start, End: start + 1 + upTo(2*mean)})
			}
		}
	}
	in.Rules, in.Calendar1, in.Calendar2 = shop.NoWait, shop.NewCalendar(stops[0]), shop.NewCalendar(stops[1])
	return in
}

func TestNoWaitAgreesWithBruteForce(t *testing.T) { shoptest.CheckSolver(t, Solve, noWaitInstance) }

func TestDivesAloneAgreeWithBruteForce(t *testing.T) {
	shoptest.CheckSolver(t, func(in *shop.Instance, run *anytime.Run) {
		run.Offer(in.Identity(), in.Cost(in.Identity()), "given")
		newBidirectional(in, run, run.Memory).search(run)
	}, func(random *rand.Rand) *shop.Instance {
		for {
			if in := noWaitInstance(random); mirrorable(in) {
				return in
			}
		}
	})
}

func TestBothMethodsAgreeBeyondBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range shoptest.Rounds(40) {
		in := shoptest.Busy(random, 11)
		var stops [2][]shop.Stop
		for range 1 + random.IntN(3) {
			around := shop.Time(random.IntN(900))
			for m := range stops {
				start := around + shop.Time(random.IntN(80))
				stops[m] = append(stops[m], shop.Stop{Start: start, End: start + shop.Time(random.IntN(120))})
			}
		}
		in.Rules, in.Makespan, in.Calendar1, in.Calendar2 = shop.NoWait, 1, shop.NewCalendar(stops[0]), shop.NewCalendar(stops[1])
		if general, special := shoptest.ProvenCost(t, labels.Solve, in, 0), shoptest.ProvenCost(t, Solve, in, 0); general != special {
			t.Fatalf("%d is not %d: %s", general, special, shoptest.Describe(in))
		}
	}
}

func TestFiftyJobsAroundALateWindowAreProven(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	late := shoptest.Busy(random, 50)
	late.Rules, late.Makespan = shop.NoWait, 1
	late.Calendar1, late.Calendar2 = shop.NewCalendar([]shop.Stop{{Start: 2500, End: 2600}}), shop.NewCalendar([]shop.Stop{{Start: 2525, End: 2650}})
	shoptest.ProvenCost(t, Solve, late, 50_000_000)
}

func TestEstimatesAreLowerBounds(t *testing.T) {
	shoptest.CheckEstimates(t, 20_000, noWaitInstance, func(in *shop.Instance, after shop.State) shop.Cost {
		e := newNoWait(in)
		e.Focus(labels.FullSet(len(in.Jobs)))
		estimate, _ := e.After(labels.Move{State: after}, shop.Infinite)
		return estimate
	})
}
