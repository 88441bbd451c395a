package lagrange

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func unbuffered(random *rand.Rand, jobs int) *shop.Instance {
	for {
		if in := shoptest.Stretch(random, shoptest.Random(random, jobs)); ChainsApply(in) {
			return in
		}
	}
}

func startFrom(t *testing.T, in *shop.Instance, limits anytime.Limits) *anytime.Run {
	run := anytime.Start(t.Context(), limits)
	run.Offer(in.Identity(), in.Cost(in.Identity()), "")
	return run
}

func TestChainsAgreeWithBruteForce(t *testing.T) {
	random, stronger := rand.New(rand.NewPCG(4, 4)), 0
	for round := range 400 {
		in := unbuffered(random, 2+random.IntN(5))
		limits := anytime.Limits{Work: 300_000, Memory: []int64{0, 20_000, 100}[round%3]}
		chains, timeIndexed := startFrom(t, in, limits), startFrom(t, in, limits)
		RaiseChains(in, chains)
		if optimum := shoptest.Optimum(in); chains.Bound() > optimum {
			t.Fatalf("round %d: %d is above %d: %s", round, chains.Bound(), optimum, shoptest.Describe(in))
		}
		if RaiseTimeIndexed(in, timeIndexed); chains.Bound() > timeIndexed.Bound() {
			stronger++
		}
	}
	if stronger < 50 {
		t.Errorf("chains beat the time-indexed bound only %d times", stronger)
	}
}

// Multipliers just above each job's cost in some sequence make that sequence nearly the best chain. So the test
// sees a step that the grid wrongly forbids or overcharges.
func TestNoSequenceIsCheaperThanTheLeastChain(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for round := range 3000 {
		in := unbuffered(random, 1+random.IntN(8))
		run := startFrom(t, in, anytime.Limits{})
		s := newSubgradient(in, run)
		start, end := spanOf(in, in.Identity())
		relaxation := newTimeIndexed(in, nil, start, end, coarsest)
		relaxation.listBreakpoints(anytime.Start(t.Context(), anytime.Limits{}))
		s.initialise(relaxation, run.Cost())
		l := s.gridOf(random.IntN(8))
		for _, job := range l.in.Jobs {
			for job.P2>>l.shift == 0 {
				l.shift, l.cells = l.shift-1, 2*l.cells
			}
		}
		state, net := in.Ready, 0.0
		for _, j := range random.Perm(len(l.in.Jobs)) {
			state = in.Step(state, &l.in.Jobs[j])
			cost := float64(l.in.Jobs[j].Cost(state.Free2))
			s.multipliers[j] = min(s.members[j].most, cost+math.Floor(random.Float64()*cost/4)+1)
			net += cost - s.multipliers[j]
		}
		if least, _ := leastChain(l, s.multipliers, 1<<random.IntN(24), anytime.Start(t.Context(), anytime.Limits{})); least > net {
			t.Fatalf("round %d: %v is above %v with cells of %d: %s", round, least, net, 1<<l.shift, shoptest.Describe(in))
		}
	}
}
