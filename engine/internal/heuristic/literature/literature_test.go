package literature

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func unlimited(t *testing.T) *anytime.Run { return anytime.Start(t.Context(), anytime.Limits{}) }

// Chou and Lee's example. Its weights of 0.5 are 1 here, so costs are twice theirs.
func TestLookaheadFollowsTheWorkedExample(t *testing.T) {
	in := &shop.Instance{Ready: shop.State{Free1: 4, Free2: 7}, Makespan: 1}
	for _, job := range [][3]shop.Time{{11, 22, 3}, {9, 17, 6}, {3, 2, 4}, {13, 9, 0}} {
		in.Jobs = append(in.Jobs, shop.Job{P1: job[0], P2: job[1], Release: job[2], Due: shop.Never, Flow: 1})
	}
	l, weight := newLookahead(in, unlimited(t))
	state := in.Ready
	for number, stage := range []struct {
		indices map[int]float64 // by job number
		chosen  int
		then    shop.State
	}{
		{map[int]float64{1: 79, 2: 66.5, 3: 45, 4: 51.5}, 3, shop.State{Free1: 7, Free2: 9}}, // 79 is misprinted as 71
		{map[int]float64{1: 75.5, 2: 61.5, 4: 65.5}, 2, shop.State{Free1: 16, Free2: 33}},
		{map[int]float64{1: 42, 4: 35.5}, 4, shop.State{Free1: 29, Free2: 42}},
	} {
		for job, want := range stage.indices {
			if got := float64(l.index(state, weight, job-1, shop.Infinite)) / 2; got != want {
				t.Errorf("stage %d: the index of J%d is %v, want %v", number+1, job, got, want)
			}
		}
		ties := l.choices(state, weight)
		chosen := l.left[ties[0]]
		state, weight, l.left = in.Step(state, &in.Jobs[chosen]), weight-1, slices.Delete(l.left, ties[0], ties[0]+1)
		if len(ties) != 1 || chosen+1 != stage.chosen || state != stage.then {
			t.Fatalf("stage %d: J%d of %d choices leads to %v, want J%d and %v", number+1, chosen+1, len(ties), state, stage.chosen, stage.then)
		}
	}
	if sequence := Lookahead(in, unlimited(t)); !slices.Equal(sequence, []int{2, 1, 3, 0}) || in.Cost(sequence) != 135+64 {
		t.Errorf("sequence %v costs %d, want J3, J2, J4, J1 at 199", sequence, in.Cost(sequence))
	}
}

func TestLookaheadBoundsItsBacktracking(t *testing.T) {
	in := &shop.Instance{Jobs: slices.Repeat([]shop.Job{{P1: 5, P2: 7, Due: shop.Never, Flow: 1}}, 200)}
	check := func(kind string, limit int64) {
		run := anytime.Start(t.Context(), anytime.Limits{Work: 2 * limit})
		if sequence := Lookahead(in, run); len(sequence) != 200 || run.Spent() > limit {
			t.Errorf("%s: %d jobs planned in %d steps, want 200 in at most %d", kind, len(sequence), run.Spent(), limit)
		}
	}
	check("identical jobs", 200*200)
	for j := range in.Jobs {
		in.Jobs[j].Due, in.Jobs[j].Late = shop.Time(j), 1
	}
	check("jobs that tie but differ", 2*backtrackingWork)
}

func TestLookaheadTakesTheBestOfItsTies(t *testing.T) {
	// Only tardiness counts, so every index is zero and backtracking tries every sequence.
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		in := shoptest.Random(random, 5)
		in.Makespan = 0
		for j := range in.Jobs {
			in.Jobs[j].Flow = 0
		}
		if got, want := in.Cost(Lookahead(in, unlimited(t))), shoptest.Optimum(in); got != want {
			t.Fatalf("cost %d, want %d for %s", got, want, shoptest.Describe(in))
		}
	}
}

func TestInsertionMatchesTimingEveryPosition(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		in := shoptest.Random(random, 1+random.IntN(14))
		var want []int
		for j := range in.Jobs {
			best := member{cost: shop.Infinite}
			for at := range len(want) + 1 {
				if sequence := slices.Insert(slices.Clone(want), at, j); in.Cost(sequence) <= best.cost {
					best = member{sequence, in.Cost(sequence)}
				}
			}
			want = best.sequence
		}
		if got := neh(in, unlimited(t), in.Identity()); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v for %s", got, want, shoptest.Describe(in))
		}
	}
}

func TestPRTCTEndsWithP2(t *testing.T) {
	job := &shop.Job{P1: 3, P2: 5, Release: 4}
	starved, queued := prtct(&shop.Instance{}, shop.State{Free1: 2, Free2: 6}, job), prtct(&shop.Instance{}, shop.State{Free1: 2, Free2: 9}, job)
	if starved != 2*7+5 || queued != 2*9+5 {
		t.Errorf("got %d and %d, want 19 and 23", starved, queued)
	}
}

// plainLookahead is the cost that the paper's steps reach from every first job, with no short cut and no limit.
func plainLookahead(in *shop.Instance, sequence, left []int) shop.Cost {
	if len(left) == 1 {
		return in.Cost(slices.Concat(sequence, left))
	}
	state, weight := after(in, in.Ready, sequence), shop.Cost(len(left))+in.Makespan
	indices := slices.Repeat([]shop.Cost{shop.Infinite}, len(left))
	for at, a := range left {
		for _, b := range slices.Concat(left[:at], left[at+1:]) {
			first, second := after(in, state, []int{a}).Free2, after(in, state, []int{a, b}).Free2
			indices[at] = min(indices[at], weight*shop.Cost(first-state.Free2)+(weight-1)*shop.Cost(second-first))
		}
	}
	best := shop.Infinite
	for at, index := range indices {
		if index == slices.Min(indices) || len(sequence) == 0 {
			best = min(best, plainLookahead(in, slices.Concat(sequence, left[at:at+1]), slices.Concat(left[:at], left[at+1:])))
		}
	}
	return best
}

func TestLookaheadMatchesThePlainSteps(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		in := shoptest.Random(random, 1+random.IntN(7))
		for j := range in.Jobs {
			in.Jobs[j].Flow = 1
		}
		if got, want := in.Cost(Lookahead(in, unlimited(t))), plainLookahead(in, nil, in.Identity()); got != want {
			t.Fatalf("cost %d, want %d for %s", got, want, shoptest.Describe(in))
		}
	}
}
