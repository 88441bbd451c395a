package lagrange

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// unbuffered draws an instance for chains. Half of them are on a line.
func unbuffered(random *rand.Rand, jobs int) *shop.Instance {
	for onLine := random.IntN(2) == 0; ; {
		in := shoptest.Stretch(random, shoptest.Random(random, jobs))
		if onLine {
			in = shoptest.WithoutBuffer(random)
		}
		if ChainsApply(in) {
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
	for round := range shoptest.Rounds(400) {
		in := unbuffered(random, 2+random.IntN(5))
		limits := anytime.Limits{Work: 200_000, Memory: []int64{0, 0, 80_000, 100}[round%4]}
		chains, timeIndexed := startFrom(t, in, limits), startFrom(t, in, limits)
		RaiseChains(in, chains)
		if optimum := shoptest.Optimum(in); chains.Bound() > optimum {
			t.Fatalf("round %d: %d is above %d: %s", round, chains.Bound(), optimum, shoptest.Describe(in))
		}
		if RaiseTimeIndexed(in.WithoutLine(), timeIndexed); chains.Bound() > timeIndexed.Bound() {
			stronger++
		}
	}
	if stronger < shoptest.Rounds(400)/5 {
		t.Errorf("chains beat the time-indexed bound only %d times", stronger)
	}
}

// Multipliers just above each job's cost in some sequence make that sequence nearly the best chain. So the test
// sees a step that the grid wrongly forbids or overcharges, at the start and after each prefix.
func TestNoSequenceIsCheaperThanTheLeastChain(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for round := range shoptest.Rounds(4000) {
		in := unbuffered(random, 1+random.IntN(8))
		run := startFrom(t, in, anytime.Limits{})
		c := NewChains(in, run)
		if c == nil {
			continue
		}
		l := c.gridOf(random.IntN(8))
		c.network, c.multipliers = newNetwork(in, 1<<l.shift), nil
		c.guessMultipliers(1)
		l.network = c.network
		sequence, walk := random.Perm(len(in.Jobs)), in.Walk()
		nets, cells, classes := make([]float64, len(sequence)+1), make([]int, len(sequence)), slices.Repeat([]int{-1}, len(sequence))
		for k, job := range sequence {
			walk.Step(job)
			if j := slices.IndexFunc(c.members, func(m member) bool { return m.job == job }); j >= 0 {
				cost := float64(in.Jobs[job].Cost(walk.Free2))
				c.multipliers[j] = min(c.members[j].most, cost+math.Floor(random.Float64()*cost/4)+1)
				for earlier := range k + 1 {
					nets[earlier] += cost - c.multipliers[j]
				}
				cells[k], classes[k] = int(l.locate(walk.Free1)>>pointShift), slices.IndexFunc(c.classes, func(c class) bool { return j < c.to })
			}
		}
		if len(c.members) == 0 {
			continue
		}
		rests := make([]float64, l.cells*len(c.classes))
		if least, _ := leastChain(l, c.multipliers, 1<<random.IntN(24), anytime.Start(t.Context(), anytime.Limits{}), rests); least > nets[0] {
			t.Fatalf("round %d: %v is above %v for %v with cells of %d: %s", round, least, nets[0], sequence, 1<<l.shift, shoptest.Describe(in))
		}
		for k, class := range classes {
			if class >= 0 && cells[k] < l.cells && rests[cells[k]*len(c.classes)+class] > nets[k+1] {
				t.Fatalf("round %d: the rest after %d of %v is above %v with cells of %d: %s", round, k, sequence, nets[k+1], 1<<l.shift, shoptest.Describe(in))
			}
		}
	}
}

func TestTheFlowIsTheGradientOfTheSmoothDualValue(t *testing.T) {
	random, wrong, checked := rand.New(rand.NewPCG(6, 6)), 0, 0
	for range shoptest.Rounds(300) {
		in := unbuffered(random, 3+random.IntN(5))
		c := NewChains(in, startFrom(t, in, anytime.Limits{}))
		if c == nil {
			continue
		}
		run := anytime.Start(t.Context(), anytime.Limits{})
		soft := newSoftChains(c.gridOf(2), c.rates, run)
		soft.softness = newSoftness(c.jobCost)
		gradient, j, step := make([]float64, len(c.members)), random.IntN(len(c.members)), 1e-6*c.jobCost
		before, _ := soft.dualValue(c.multipliers, gradient, run)
		slope := gradient[j]
		c.multipliers[j] += step
		after, _ := soft.dualValue(c.multipliers, gradient, run)
		if checked++; math.Abs((after-before)/step-slope) > 0.01 {
			wrong++
		}
	}
	if checked == 0 || wrong > checked/100 { // a job may enter a shortlist between the two points
		t.Errorf("%d of %d slopes differ from the gradient", wrong, checked)
	}
}

// Job 1 is too short for a cell. Between the other two, it saves the long changeover from product 1 to product 3.
func TestAJobOutsideTheChainsStillShortensAChangeover(t *testing.T) {
	in := &shop.Instance{Rules: shop.Blocking, Line: &shop.Line{Features: shop.FeatureChangeovers, Mounted: [2]shop.Product{1, 1}}}
	for j, length := range []shop.Time{1000, 1, 1000} {
		in.Jobs = append(in.Jobs, shop.Job{P1: length, P2: length, Due: shop.Never, Flow: 1})
		in.Line.Jobs = append(in.Line.Jobs, shop.LineJob{Product: shop.Product(j + 1), Kind: int32(j + 1), MaxWait: shop.Never})
	}
	in.Line.Changeovers = shop.NewChangeovers(3, 4, 4, 5000, func(_ int, from shop.Product, kind int32) shop.Time {
		if step := kind - int32(from); step == 0 || step == 1 {
			return 0
		}
		return 5000
	})
	run := anytime.Start(t.Context(), anytime.Limits{Work: 2_000_000})
	run.Offer([]int{2, 1, 0}, in.Cost([]int{2, 1, 0}), "")
	RaiseChains(in, run)
	if optimum := shoptest.Optimum(in); run.Bound() > optimum || run.Bound() < optimum/2 {
		t.Errorf("the bound is %d, and the optimum %d", run.Bound(), optimum)
	}
}
