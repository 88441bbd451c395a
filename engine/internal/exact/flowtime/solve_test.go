package flowtime

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestSolveBoundsEveryVariantAndProvesThoseItTakes(t *testing.T) {
	taken := 0
	for seed := range draws(3000) {
		in, run := shoptest.Random(seeded(seed), 1+int(seed%7)), start(t, anytime.Limits{})
		Solve(in, run)
		if Refuses(in) != nil {
			checkSound(t, in, run, shoptest.Optimum(in))
			continue
		}
		checkProven(t, in, run, shoptest.Optimum(in))
		taken++
	}
	if taken == 0 {
		t.Error("every problem was refused")
	}
}

func TestSolveProvesTheOptimum(t *testing.T) {
	for seed := range draws(150) {
		in, run := plain(seeded(seed), 10+int(seed%5)), start(t, anytime.Limits{})
		if err := Refuses(in); err != nil {
			t.Fatalf("%v: %s", err, shoptest.Describe(in))
		}
		Solve(in, run)
		checkProven(t, in, run, optimumBySubsets(in))
	}
}

// A wrong cut hides if the optimum has been found by other means. So this test builds the
// networks with no search between them, from a poor sequence or from a cost just above the
// optimum, where the filters are sharpest.
func TestNoCutLosesTheOptimum(t *testing.T) {
	for seed := range draws(3000) {
		random := seeded(seed)
		in := plain(random, 2+int(seed%10))
		if seed%3 == 0 { // so few jobs and so few ticks that the model loses nothing
			for j := range in.Jobs {
				in.Jobs[j].Release += shop.Time(random.Int64N(min(clockSteps-3, 1+2*int64(in.Jobs[0].P1+in.Jobs[0].P2))))
			}
		}
		optimum := optimumBySubsets(in)
		for _, sharp := range []bool{false, true} {
			run := start(t, anytime.Limits{})
			s := newSolver(in, run)
			if s == nil || run.Proven() {
				checkProven(t, in, run, optimum)
				continue
			}
			if sharp {
				s.best = min(s.best, int64(optimum-s.offset)+1)
			}
			more := s.begin()
			for cuts := random.IntN(6); more && cuts > 0; cuts-- {
				more = randomCut(s, random.IntN(5), 1+random.IntN(9))
			}
			if more {
				searchWithoutBeam(s, random)
			}
			checkProven(t, in, run, optimum)
		}
	}
}

// searchWithoutBeam turns depth first at a random width, and may lack detours or room in its memo.
func searchWithoutBeam(s *solver, random *rand.Rand) {
	x := s.newSearch()
	x.mostCandidates = []int{-1, 3, 1 << 20}[random.IntN(3)]
	if random.IntN(3) == 0 {
		x.detours, x.memo.most = nil, 0
	}
	x.deepen(math.MaxInt64)
}

func randomCut(s *solver, cut, digits int) bool {
	switch cut {
	case 0:
		s.graph = s.expand()
	case 1:
		return s.tighten()
	case 2:
		return s.optimiseMultipliers()
	default:
		s.graph = s.split(grid{int64(1) << digits, digits})
	}
	return s.measureAndFilter()
}

func TestBoundsHoldWithEarlyReleases(t *testing.T) {
	for seed := range draws(300) {
		random := seeded(seed)
		in, run := plain(random, 5+int(seed%6)), start(t, anytime.Limits{})
		for j := range in.Jobs {
			in.Jobs[j].Release = shop.Time(random.Int64N(1 + 3*int64(in.Jobs[0].P1+in.Jobs[0].P2)))
		}
		Solve(in, run)
		checkSound(t, in, run, optimumBySubsets(in))
	}
}

func TestBoundsHoldForHugeNumbers(t *testing.T) {
	for seed := range draws(300) {
		random := seeded(seed)
		in, run := plain(random, 1+int(seed%7)), start(t, anytime.Limits{})
		var span shop.Time
		for j := range in.Jobs {
			in.Jobs[j].P1 *= 701
			in.Jobs[j].P2 *= 353
			span += in.Jobs[j].P1 + in.Jobs[j].P2
		}
		weight := shop.Infinite / 32 / shop.Cost(span+in.Ready.Free1+in.Ready.Free2+3)
		for j := range in.Jobs {
			in.Jobs[j].Flow = weight + shop.Cost(random.IntN(2))
		}
		Solve(in, run)
		optimum := shoptest.Optimum(in)
		if checkSound(t, in, run, optimum); run.Bound() < optimum/100*99 {
			t.Fatalf("bound %d far below the optimum %d: %s", run.Bound(), optimum, shoptest.Describe(in))
		}
	}
}

func TestLimitsNeverBringAFalseProof(t *testing.T) {
	for seed := range draws(100) {
		in := plain(seeded(seed), 12)
		optimum := optimumBySubsets(in)
		for _, limits := range []anytime.Limits{
			{Memory: 1}, {Memory: 3000}, {Memory: 10_000}, {Memory: 30_000}, {Work: 1}, {Work: 20_000}, {Work: 60_000}, {Work: 100_000},
		} {
			run := start(t, limits)
			Solve(in, run)
			checkSound(t, in, run, optimum)
		}
	}
}

func TestSolveOffersASequenceWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	in, run := plain(seeded(1), 8), anytime.Start(ctx, anytime.Limits{})
	Solve(in, run)
	checkSound(t, in, run, shoptest.Optimum(in))
}

func TestRefusesSaysWhy(t *testing.T) {
	for reason, change := range map[string]func(*shop.Instance){
		"buffer":    func(in *shop.Instance) { in.Rules = shop.Blocking },
		"windows":   func(in *shop.Instance) { in.Calendar2 = shop.NewCalendar([]shop.Stop{{Start: 1, End: 2}}) },
		"released":  func(in *shop.Instance) { in.Jobs[1].Release = 1 },
		"weigh":     func(in *shop.Instance) { in.Jobs[1].Flow = 2 },
		"due dates": func(in *shop.Instance) { in.Jobs[1].Due, in.Jobs[1].Late = 8, 1 },
		"1000 jobs": func(in *shop.Instance) { in.Jobs = slices.Repeat(in.Jobs, 501) },
		"digits":    func(in *shop.Instance) { in.Makespan = 1 << 50 },
	} {
		in := &shop.Instance{Jobs: []shop.Job{{P1: 3, P2: 4, Due: 1000, Flow: 1, Late: 1}, {P1: 5, P2: 1, Due: shop.Never, Flow: 1}}}
		if err := Refuses(in); err != nil {
			t.Fatal(err)
		}
		change(in)
		if err := Refuses(in); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: %v", reason, err)
		}
	}
}

// uniform draws n jobs as the paper does, released up to the given time.
func uniform(seed uint64, n, lastRelease int) *shop.Instance {
	random, in := seeded(seed), &shop.Instance{}
	for range n {
		p1, p2, release := 1+random.IntN(100), 1+random.IntN(100), random.IntN(lastRelease+1)
		in.Jobs = append(in.Jobs, shop.Job{P1: shop.Time(p1), P2: shop.Time(p2), Release: shop.Time(release), Due: shop.Never, Flow: 1})
	}
	return in
}

// Too many jobs for an oracle, so searches that take different courses must agree.
func TestLargerProofsAgreeUnderAnyMemory(t *testing.T) {
	for seed := range draws(10) {
		in, free := uniform(seed, 30, 0), start(t, anytime.Limits{Work: 100e6})
		Solve(in, free)
		checkProven(t, in, free, free.Cost())
		tight, tiny := start(t, anytime.Limits{Work: 500e6, Memory: 600_000}), start(t, anytime.Limits{Work: 10e6, Memory: 100_000})
		Solve(in, tight)
		checkProven(t, in, tight, free.Cost())
		Solve(in, tiny)
		checkSound(t, in, tiny, free.Cost())
	}
}

func TestIdenticalJobsAreOneChoice(t *testing.T) {
	in, run := uniform(1, 4, 0), start(t, anytime.Limits{Work: 200e6})
	in.Jobs = slices.Repeat(in.Jobs, 30)
	if Solve(in, run); !run.Proven() {
		t.Errorf("cost %d, bound %d", run.Cost(), run.Bound())
	}
}

func TestEachBoundImprovesOnTheCheaperOne(t *testing.T) {
	in, assignment, full := uniform(1, 50, 100), start(t, anytime.Limits{}), start(t, anytime.Limits{Work: 50e6})
	RaiseAssignmentBound(in, assignment)
	Solve(in, full)
	ladder := []shop.Cost{full.Cost() * 95 / 100, VanDeVelde(in), assignment.Bound(), full.Cost() * 995 / 1000, full.Bound(), full.Cost()}
	if !slices.IsSorted(ladder) {
		t.Errorf("out of order: %v", ladder)
	}
}

func TestWorkIsCountedInsideLongPasses(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under emulation")
	}
	const slack = 200_000
	for _, n := range []int{100, 1000, 10_000} {
		for _, work := range []int64{1e6, 7e6, 30e6} {
			run := start(t, anytime.Limits{Work: work})
			if Solve(uniform(1, n, 0), run); run.Spent() > work+slack {
				t.Errorf("%d jobs: spent %d of %d", n, run.Spent(), work)
			}
		}
	}
}

// The rule for pairs keeps the later kind last in a tie. A memo that kept the first to
// arrive could drop the very sequence that the pairs spare.
func TestTheMemoBreaksTiesAsThePairsDo(t *testing.T) {
	m, set, p := newMemo(1, 1<<20), []uint64{0b111}, prefix{cost: 10, lag: 3}
	var entered []bool
	var dominated []int32
	for tag, last := range []int{1, 0, 1, 2} {
		entered = append(entered, m.enter(set, p, last, 5, int32(tag), func(tag int32) { dominated = append(dominated, tag) }))
	}
	if !slices.Equal(entered, []bool{true, false, false, true}) || !slices.Equal(dominated, []int32{0}) {
		t.Errorf("entered %v, beaten %v", entered, dominated)
	}
}
