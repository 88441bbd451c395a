package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestOnALineTheIncumbentIsCompleteAndHasItsTrueCost(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for round := range 60 {
		in := shoptest.AddLine(random, shoptest.Random(random, 1+random.IntN(2*lineHorizon)))
		run := anytime.Start(t.Context(), anytime.Limits{Work: 1 + random.Int64N(1_000_000), Threads: 1 + round%2})
		Solve(in, run)
		if sequence, _ := run.Best(); !slices.Equal(slices.Sorted(slices.Values(sequence)), in.Identity()) || in.Cost(sequence) != run.Cost() {
			t.Fatalf("round %d: %v at %d: %s", round, sequence, run.Cost(), shoptest.Describe(in))
		}
	}
}

func TestAMoveOnALineThatIsTimedToTheEndHasItsTrueCost(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for range 300 {
		in := shoptest.AddLine(random, shoptest.Random(random, 2+random.IntN(30)))
		a, n := newLineAnnealer(in, anytime.Start(t.Context(), anytime.Limits{})), len(in.Jobs)
		a.load(in.Identity())
		a.evaluateAll()
		for range 50 {
			m, ok := a.draw(random.IntN(n), 1+random.IntN(n), random.Uint64())
			if !ok {
				continue
			}
			var tr lineTrial
			a.begin(&tr, m)
			delta, exact := a.delta(&tr, n)
			before := a.cost()
			a.apply(m)
			a.store(a.best)
			if a.timeUntil(n); !exact || a.cost() != in.Cost(a.best) || delta != float64(a.cost()-before) {
				t.Fatalf("%+v changes the cost from %d to %d, not by %v: %s", m, before, in.Cost(a.best), delta, shoptest.Describe(in))
			}
		}
	}
}

// lineOf is a line without stops on which job j makes products[j], and each operation takes 10.
func lineOf(places int, products []shop.Product, changeover func(machine int, from, to shop.Product) shop.Time) *shop.Instance {
	count := int(slices.Max(products)) + 1
	in := &shop.Instance{Line: &shop.Line{Places: places}}
	in.Line.Changeovers = shop.NewChangeovers(len(products), count, count, 100, func(machine int, from shop.Product, kind int32) shop.Time {
		return changeover(machine, from, shop.Product(kind))
	})
	for _, product := range products {
		in.Jobs = append(in.Jobs, shop.Job{P1: 10, P2: 10, Due: shop.Never, Flow: 1})
		in.Line.Jobs = append(in.Line.Jobs, shop.LineJob{Product: product, Kind: int32(product), MaxWait: shop.Never})
	}
	return in
}

// checkEstimates compares the estimate with the true change in cost, for every move that reaches the last job.
func checkEstimates(t *testing.T, in *shop.Instance) {
	t.Helper()
	timeline, n := newLineTimeline(in), len(in.Jobs)
	timeline.load(in.Identity())
	timeline.evaluateAll()
	for right := range n {
		for left := range right + 1 {
			for from := range left {
				jobs, m := in.Identity(), move{from, left, right, n}
				want := in.Cost(slices.Concat(jobs[:from], jobs[right:], jobs[left:right], jobs[from:left])) - in.Cost(jobs)
				if got := timeline.estimate(m); math.Abs(got-float64(want)) > 1e-6 {
					t.Fatalf("%+v is estimated at %v, and costs %d: %+v", m, got, want, in.Jobs)
				}
			}
		}
	}
}

func TestUnderBlockingTheEstimateKnowsIdleTimeAndDueDates(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for range 50 {
		in := lineOf(0, []shop.Product{1, 1, 2, 3, 3, 3, 1, 2, 2}, func(machine int, from, to shop.Product) shop.Time {
			return shop.Time((3*int(from) + 5*int(to) + 7*machine) % 11)
		})
		for j := range in.Jobs {
			in.Jobs[j] = shop.Job{P1: shop.Time(1 + random.IntN(20)), P2: shop.Time(1 + random.IntN(20)), Due: shop.Time(random.IntN(200)), Flow: 1, Late: shop.Cost(random.IntN(9))}
		}
		checkEstimates(t, in)
	}
}

func TestTheEstimateKnowsThatReleasesHoldJobsAndAbsorbDelays(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for range 50 {
		in := lineOf(0, make([]shop.Product, 9), func(int, shop.Product, shop.Product) shop.Time { return 0 })
		for j := range in.Jobs {
			in.Jobs[j].Release = shop.Time(15*j + random.IntN(30))
		}
		checkEstimates(t, in)
	}
}

func TestFamiliesComeFromTheChangeoversUnlessTheyAreNamed(t *testing.T) {
	in := lineOf(0, []shop.Product{1, 2, 3, 4, 5, 0, 1}, func(_ int, from, to shop.Product) shop.Time {
		if from%3 == to%3 {
			return 2
		}
		return 20
	})
	if got, _ := familiesOf(in.Line); !slices.Equal(got, []int32{0, 1, 2, 3, 1, 2}) {
		t.Errorf("from the changeovers: %v", got)
	}
	in.Line.Jobs[1].Family, in.Line.Jobs[2].Family = 1, 1
	if got, _ := familiesOf(in.Line); !slices.Equal(got, []int32{0, 0, 1, 1, 0, 0}) {
		t.Errorf("named: %v", got)
	}
}
