package onemachine

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func unlimited(t *testing.T) *anytime.Run { return anytime.Start(t.Context(), anytime.Limits{}) }

func TestNoBoundIsAboveTheOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 6000 {
		in := shoptest.Random(random, 1+random.IntN(6))
		r, optimum := Relax(in), shoptest.Optimum(in)
		for name, bound := range map[string]shop.Cost{
			"ShortestFirst":      r.CostOfCompletion(r.ShortestFirst()),
			"ShortestFirstSplit": r.CostOfCompletion(r.ShortestFirstSplit()),
			"ShortestRemaining":  r.CostOfCompletion(r.ShortestRemaining()),
			"FirstCome":          r.CostOfMakespan(r.FirstCome()),
			"Jackson":            r.CostOfMakespan(r.Jackson()),
			"Carlier":            r.CostOfMakespan(r.Carlier(unlimited(t))),
			"Packed":             r.CostOfMakespan(r.Packed(unlimited(t))),
		} {
			if bound > optimum {
				t.Fatalf("%s is %d, above the optimum %d of %s", name, bound, optimum, shoptest.Describe(in))
			}
		}
	}
}

func TestCompletionBoundsByHand(t *testing.T) {
	r := Relax(&shop.Instance{Jobs: []shop.Job{{P1: 10, P2: 1}, {P1: 2, P2: 1, Release: 1}, {P1: 3, P2: 1, Release: 20}, {P1: 4, P2: 1, Release: 20}}})
	got := []shop.Time{r.ShortestFirst(), r.ShortestFirstSplit(), r.ShortestRemaining()}
	want := []shop.Time{2 + 5 + 9 + 19 + 4, (2 + 12) + (23 + 27) + 4, 3 + 12 + 23 + 27 + 4}
	if !slices.Equal(got, want) {
		t.Errorf("LB1, LB2 and LB3 are %v, want %v", got, want)
	}
}

func TestMakespanBoundsByHand(t *testing.T) {
	r := Relax(&shop.Instance{
		Rules:     shop.NoWait,
		Jobs:      []shop.Job{{P1: 2, P2: 6}, {P1: 3, P2: 7}, {P1: 2, P2: 4, Release: 9}},
		Calendar1: shop.NewCalendar([]shop.Stop{{Start: 10, End: 14}}),
		Calendar2: shop.NewCalendar([]shop.Stop{{Start: 11, End: 18}}),
	})
	if raised := r.machines[0][2].head; raised != 16 {
		t.Errorf("the last job's release is raised to %d, want 16", raised)
	}
	got := []shop.Time{r.FirstCome(), r.Jackson(), r.Carlier(unlimited(t)), r.Packed(unlimited(t))}
	if want := []shop.Time{26, 22, 22, 28}; !slices.Equal(got, want) {
		t.Errorf("LB1, LB2, LB3 and LB5 are %v, want %v", got, want)
	}
}

func randomOperations(random *rand.Rand) []operation {
	ops := make([]operation, 1+random.IntN(6))
	for i := range ops {
		ops[i] = operation{shop.Time(random.IntN(30)), 1 + shop.Time(random.IntN(12)), shop.Time(random.IntN(30))}
	}
	slices.SortFunc(ops, byHead)
	return ops
}

// bestEnd tries every sequence on one machine.
func bestEnd(ops []operation, calendar *shop.Calendar, now shop.Time) shop.Time {
	if len(ops) == 0 {
		return 0
	}
	best := shop.Never
	for i, op := range ops {
		_, end := calendar.Run(max(now, op.head), op.length)
		best = min(best, max(end+op.tail, bestEnd(slices.Concat(ops[:i], ops[i+1:]), calendar, end)))
	}
	return best
}

func TestCarlierIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 3000 {
		ops := randomOperations(random)
		if got, want := carlier(ops, unlimited(t)), bestEnd(ops, nil, 0); got != want {
			t.Fatalf("got %d, want %d for %v", got, want, ops)
		}
	}
}

func TestPackingIsExactAndStaysValidWhenNarrow(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 3000 {
		ops := randomOperations(random)
		for i := range ops {
			ops[i].tail = 0
		}
		window := shop.Stop{Start: shop.Time(random.IntN(50))}
		window.End = window.Start + 5
		calendar := shop.NewCalendar([]shop.Stop{window})
		wide, narrow := pack(ops, resumable(calendar), window, 100, unlimited(t)), pack(ops, resumable(calendar), window, 2, unlimited(t))
		if want := bestEnd(ops, calendar, 0); wide != want || narrow > want {
			t.Fatalf("got %d, and %d when narrow; want %d for %v around %v", wide, narrow, want, ops, window)
		}
	}
}
