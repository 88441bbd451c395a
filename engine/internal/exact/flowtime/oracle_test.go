package flowtime

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// plain draws n jobs that Solve must solve exactly, with ties, identical jobs and empty operations.
func plain(random *rand.Rand, n int) *shop.Instance {
	longest := []int64{2, 4, 10, 10, 100, 100, 3_600_000}[random.IntN(7)]
	upTo := func(limit int64) shop.Time { return shop.Time(random.Int64N(limit + 1)) }
	objective := [][2]shop.Cost{{1, 0}, {1, 0}, {1, 0}, {1, 1}, {3, 70}, {0, 1}}[random.IntN(6)]
	in := &shop.Instance{Makespan: objective[1]}
	if random.IntN(2) == 0 {
		in.Ready = shop.State{Free1: upTo(longest), Free2: upTo(4 * longest)}
	}
	longest2 := []int64{longest, longest, 2 * longest, longest / 2}[random.IntN(4)]
	repeats := random.IntN(3)
	for j := range n {
		job := shop.Job{P1: upTo(longest), P2: upTo(longest2), Due: shop.Never, Flow: objective[0]}
		if j > 0 && random.IntN(6) < repeats {
			job = in.Jobs[random.IntN(j)]
		}
		if job.P1+job.P2 == 0 {
			job.P2 = 1
		}
		job.Release = in.Ready.Free1 - upTo(3)
		in.Jobs = append(in.Jobs, job)
	}
	return in
}

// optimumBySubsets keeps every undominated timing of every set of jobs. It shares nothing with the network.
func optimumBySubsets(in *shop.Instance) shop.Cost {
	type timing struct {
		shop.State
		cost shop.Cost
	}
	noWorse := func(a, b timing) bool { return a.Free1 <= b.Free1 && a.Free2 <= b.Free2 && a.cost <= b.cost }
	timings := make([][]timing, 1<<len(in.Jobs))
	timings[0] = []timing{{State: in.Ready}}
	for set := 1; set < len(timings); set++ {
		for rest := uint(set); rest != 0; rest &= rest - 1 {
			j := bits.TrailingZeros(rest)
			for _, before := range timings[set&^(1<<j)] {
				state := in.Step(before.State, &in.Jobs[j])
				after := timing{state, before.cost + in.Jobs[j].Cost(state.Free2)}
				if !slices.ContainsFunc(timings[set], func(old timing) bool { return noWorse(old, after) }) {
					timings[set] = append(slices.DeleteFunc(timings[set], func(old timing) bool { return noWorse(after, old) }), after)
				}
			}
		}
	}
	best := shop.Infinite
	for _, t := range timings[len(timings)-1] {
		best = min(best, t.cost+in.Makespan*shop.Cost(t.Free2))
	}
	return best
}

func TestTheSubsetOracleAgreesWithBruteForce(t *testing.T) {
	for seed := range uint64(200) {
		in := shoptest.Random(seeded(seed), 1+int(seed%6))
		if got, want := optimumBySubsets(in), shoptest.Optimum(in); got != want {
			t.Fatalf("%d, not %d: %s", got, want, shoptest.Describe(in))
		}
	}
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 4)) }

func start(t *testing.T, limits anytime.Limits) *anytime.Run {
	return anytime.Start(t.Context(), limits)
}

// draws is how many problems a test tries.
func draws(full uint64) uint64 {
	if testing.Short() {
		return full / 10
	}
	return full
}

// checkSound fails unless the incumbent holds a true sequence, and a bound no higher than the optimum.
func checkSound(t *testing.T, in *shop.Instance, run *anytime.Run, optimum shop.Cost) {
	t.Helper()
	sequence, _ := run.Best()
	if !slices.Equal(slices.Sorted(slices.Values(sequence)), in.Identity()) || in.Cost(sequence) != run.Cost() {
		t.Fatalf("sequence %v at cost %d: %s", sequence, run.Cost(), shoptest.Describe(in))
	}
	if run.Bound() > optimum {
		t.Fatalf("bound %d above the optimum %d: %s", run.Bound(), optimum, shoptest.Describe(in))
	}
}

func checkProven(t *testing.T, in *shop.Instance, run *anytime.Run, optimum shop.Cost) {
	t.Helper()
	checkSound(t, in, run, optimum)
	if !run.Proven() {
		t.Fatalf("cost %d and bound %d, for the optimum %d: %s", run.Cost(), run.Bound(), optimum, shoptest.Describe(in))
	}
}
