package exact

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

type solver func(*shop.Instance, *anytime.Run)

func rounds(full int) int {
	if testing.Short() {
		return full / 10
	}
	return full
}

// anyInstance repeats products with other dates and weights, as a shop does.
func anyInstance(random *rand.Rand) *shop.Instance {
	in := shoptest.Random(random, 1+random.IntN(7))
	for j := range in.Jobs {
		if twin := in.Jobs[random.IntN(len(in.Jobs))]; random.IntN(5) == 0 {
			in.Jobs[j].P1, in.Jobs[j].P2 = twin.P1, twin.P2
		}
	}
	return in
}

// checkAgainstBruteForce asks for a proof without limits, and for honest figures within tight ones.
func checkAgainstBruteForce(t *testing.T, solve solver, draw func(*rand.Rand) *shop.Instance) {
	t.Helper()
	random, unproven := rand.New(rand.NewPCG(1, 2)), 0
	for round := range rounds(2000) {
		in := draw(random)
		optimum := shoptest.Optimum(in)
		for _, limits := range []anytime.Limits{{}, {Memory: 1}, {Memory: 2000}, {Work: 1 + random.Int64N(5000)}} {
			run := anytime.Start(t.Context(), limits)
			solve(in, run)
			order, _ := run.Best()
			if !slices.Equal(slices.Sorted(slices.Values(order)), in.Identity()) || in.Cost(order) != run.Cost() {
				t.Fatalf("round %d, %+v: order %v does not cost %d: %s", round, limits, order, run.Cost(), shoptest.Describe(in))
			}
			if run.Bound() > optimum || limits == (anytime.Limits{}) && !run.Proven() {
				t.Fatalf("round %d, %+v: bound %d and cost %d, optimum %d: %s", round, limits, run.Bound(), run.Cost(), optimum, shoptest.Describe(in))
			}
			if !run.Proven() {
				unproven++
			}
		}
	}
	if unproven == 0 {
		t.Error("the limits never stopped a search")
	}
}

func TestSolveAgreesWithBruteForce(t *testing.T) { checkAgainstBruteForce(t, Solve, anyInstance) }

// noWaitInstance has up to six windows, often on both machines at about the same time.
func noWaitInstance(random *rand.Rand) *shop.Instance {
	in := anyInstance(random)
	in.Makespan = shop.Cost(1 + random.IntN(3))
	var work shop.Time
	least := shop.Time(min(random.IntN(8), 1))
	for j, job := range in.Jobs {
		in.Jobs[j] = shop.Job{P1: max(job.P1, least), P2: max(job.P2, least), Release: job.Release, Due: shop.Never}
		work += job.P1 + job.P2
	}
	if in.Transfer == shop.Blocking {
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
	in.Transfer, in.Calendar1, in.Calendar2 = shop.NoWait, shop.NewCalendar(stops[0]), shop.NewCalendar(stops[1])
	return in
}

func TestNoWaitAgreesWithBruteForce(t *testing.T) { checkAgainstBruteForce(t, NoWait, noWaitInstance) }

func pricedGeneral(t *testing.T, in *shop.Instance) *general {
	g := newGeneral(in)
	if market := bound.RaiseTimePrices(in, anytime.Start(t.Context(), anytime.Limits{Work: 40_000})); market != nil {
		g.bills = market.Bills(int64(len(in.Jobs)) << (2 * len(in.Jobs)))
	}
	return g
}

// A search can reach the optimum in spite of a wrong bound, so each is also checked on its own.
func TestEstimatesAreLowerBounds(t *testing.T) {
	for name, kind := range map[string]struct {
		estimate func(*shop.Instance) estimator
		draw     func(*rand.Rand) *shop.Instance
		rounds   int
	}{
		"general": {func(in *shop.Instance) estimator { return newGeneral(in) }, anyInstance, 10_000},
		"priced":  {func(in *shop.Instance) estimator { return pricedGeneral(t, in) }, func(random *rand.Rand) *shop.Instance { return shoptest.Stretch(random, anyInstance(random)) }, 1000},
		"no-wait": {func(in *shop.Instance) estimator { return newNoWait(in) }, noWaitInstance, 20_000},
	} {
		random, met := rand.New(rand.NewPCG(3, 4)), 0
		for round := range rounds(kind.rounds) {
			in := kind.draw(random)
			if len(in.Jobs) == 1 {
				continue
			}
			rest := *in
			rest.Jobs, rest.Ready = in.Jobs[1:], in.Step(in.Ready, &in.Jobs[0])
			e := kind.estimate(in)
			e.focus(fullSet(len(in.Jobs)))
			estimate, _ := e.after(move{0, rest.Ready}, shop.Infinite)
			if optimum := shoptest.Optimum(&rest); estimate > optimum {
				t.Fatalf("%s, round %d: %d is above %d: %s", name, round, estimate, optimum, shoptest.Describe(in))
			} else if estimate == optimum && len(in.Jobs) > 3 {
				met++
			}
		}
		if met < rounds(kind.rounds)/30 {
			t.Errorf("%s met only %d optima", name, met)
		}
	}
}

func TestDivesAloneAgreeWithBruteForce(t *testing.T) {
	checkAgainstBruteForce(t, func(in *shop.Instance, run *anytime.Run) {
		run.Offer(in.Identity(), in.Cost(in.Identity()), "given")
		newPincer(in, run, run.Memory).search(run)
	}, func(random *rand.Rand) *shop.Instance {
		for {
			if in := noWaitInstance(random); in.Transfer == shop.NoWait || !in.HasStops() {
				return in
			}
		}
	})
}

func busyInstance(random *rand.Rand, jobs int) *shop.Instance {
	in := &shop.Instance{}
	for range jobs {
		in.Jobs = append(in.Jobs, shop.Job{P1: shop.Time(1 + random.IntN(100)), P2: shop.Time(1 + random.IntN(100)), Release: shop.Time(random.IntN(200)), Due: shop.Never})
	}
	return in
}

func provenCost(t *testing.T, solve solver, in *shop.Instance, work int64) shop.Cost {
	t.Helper()
	run := anytime.Start(t.Context(), anytime.Limits{Work: work})
	if solve(in, run); !run.Proven() {
		t.Fatalf("bound %d and cost %d after %d steps: %s", run.Bound(), run.Cost(), run.Spent(), shoptest.Describe(in))
	}
	return run.Cost()
}

func TestBothMethodsAgreeBeyondBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range rounds(40) {
		in := busyInstance(random, 11)
		var stops [2][]shop.Stop
		for range 1 + random.IntN(3) {
			around := shop.Time(random.IntN(900))
			for m := range stops {
				start := around + shop.Time(random.IntN(80))
				stops[m] = append(stops[m], shop.Stop{Start: start, End: start + shop.Time(random.IntN(120))})
			}
		}
		in.Transfer, in.Makespan, in.Calendar1, in.Calendar2 = shop.NoWait, 1, shop.NewCalendar(stops[0]), shop.NewCalendar(stops[1])
		if general, special := provenCost(t, Solve, in, 0), provenCost(t, NoWait, in, 0); general != special {
			t.Fatalf("%d is not %d: %s", general, special, shoptest.Describe(in))
		}
	}
}

func TestLargeProblemsOfTheRightKindAreProven(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	spread := busyInstance(random, 1000)
	for j := range spread.Jobs {
		spread.Jobs[j].Release, spread.Jobs[j].Flow = shop.Time(random.IntN(150_000)), 1
	}
	provenCost(t, Solve, spread, 5_000_000)

	identical := &shop.Instance{Jobs: slices.Repeat([]shop.Job{{P1: 7, P2: 9, Due: 500, Flow: 1, Late: 10}}, 200)}
	identical.Calendar2 = shop.NewCalendar([]shop.Stop{{Start: 100, End: 130}})
	provenCost(t, Solve, identical, 5_000_000)

	late := busyInstance(random, 50)
	late.Transfer, late.Makespan = shop.NoWait, 1
	late.Calendar1, late.Calendar2 = shop.NewCalendar([]shop.Stop{{Start: 2500, End: 2600}}), shop.NewCalendar([]shop.Stop{{Start: 2525, End: 2650}})
	provenCost(t, NoWait, late, 50_000_000)
}
