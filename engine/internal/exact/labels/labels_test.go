package labels

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestSolveAgreesWithBruteForce(t *testing.T) {
	shoptest.CheckSolver(t, Solve, shoptest.WithRepeats)
}

func TestSolveAgreesWithBruteForceOnALine(t *testing.T) {
	shoptest.CheckSolver(t, Solve, shoptest.OnLine)
}

// Each prefix of a random sequence is a label, and its estimate must not be above its best completion.
func TestTheRelaxationsEstimatesAreLowerBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var stronger, fitted, chained int
	for round := range shoptest.Rounds(500) {
		in := shoptest.WithFamilies(random)
		switch round % 5 {
		case 0:
			in = shoptest.WithoutBuffer(random)
		case 1:
			in = shoptest.Stretch(random, shoptest.WithRepeats(random))
		}
		n, rest := len(in.Jobs), newWithRelaxations(in)
		start := func(work int64) *anytime.Run {
			run := anytime.Start(t.Context(), anytime.Limits{Work: work, Memory: 1 << (17 + random.IntN(4))})
			run.Offer(in.Identity(), in.Cost(in.Identity()), "")
			return run
		}
		rest.relax(start(200_000), 1000, 1<<random.IntN(20))
		if round%2 == 0 {
			rest.fitCampaigns(start(100_000), 1<<random.IntN(20))
		}
		if rest.addChains(start(500_000), 0, 1<<20); rest.chains != nil {
			chained++
		}
		fitted += min(len(rest.campaigns)/2, 1)
		sequence, walk, record := random.Perm(n), in.Walk(), firstRecord(in)
		for k, j := range sequence[:n-1] {
			if in.Line != nil {
				record[1], record[2] = uint32(walk.Mounted[0]), uint32(walk.Mounted[1])
			}
			rest.Focus(record)
			walk.Step(j)
			record.Flip(j)
			estimate, _ := rest.After(Move{j, walk.State}, shop.Infinite)
			prefixCost := walk.Cost() - in.Makespan*shop.Cost(walk.Free2)
			if least := shoptest.OptimumAfter(in, sequence[:k+1]) - prefixCost; estimate > least {
				t.Fatalf("round %d, after %v: %d is above %d: %s", round, sequence[:k+1], estimate, least, shoptest.Describe(in))
			}
			if plain, _ := rest.general.After(Move{j, walk.State}, shop.Infinite); estimate > plain {
				stronger++
			}
		}
	}
	if least := shoptest.Rounds(500) / 20; stronger < 4*least || fitted < least || chained < least {
		t.Errorf("the relaxations raised %d estimates; %d problems had fitted campaigns, and %d had chains", stronger, fitted, chained)
	}
}

// Eleven jobs are too many for brute force, but not for a pass without bounds, which only drops dominated labels.
// Passes of every width must stay below its optimum, whether or not they search for better sequences.
func TestPassesThatDropLabelsAboveACutProveOnlyWhatIsTrue(t *testing.T) {
	random, cut := rand.New(rand.NewPCG(9, 10)), 0
	for round := range shoptest.Rounds(20) {
		in := shoptest.AddLine(random, shoptest.Random(random, 11))
		exact := anytime.Start(t.Context(), anytime.Limits{})
		newBeam(in, exact, Name, noEstimate{}).pass(widest)
		run := anytime.Start(t.Context(), anytime.Limits{})
		b := newBeam(in, run, Name, noEstimate{})
		if b.pass(searchingWidth + 1); run.Bound() > exact.Cost() || !exact.Proven() {
			t.Fatalf("round %d: %d is above %d: %s", round, run.Bound(), exact.Cost(), shoptest.Describe(in))
		}
		if b.leastCut < shop.Infinite {
			cut++
		}
	}
	if cut == 0 {
		t.Error("no pass cut a label")
	}
}

type noEstimate struct{}

func (noEstimate) Focus(JobSet)                           {}
func (noEstimate) After(Move, shop.Cost) (shop.Cost, int) { return 0, 0 }

func withReducedCosts(t *testing.T, in *shop.Instance) *general {
	g := newGeneral(in)
	if relaxation := lagrange.RaiseTimeIndexed(in, anytime.Start(t.Context(), anytime.Limits{Work: 40_000})); relaxation != nil {
		g.reducedCosts = relaxation.ReducedCosts(int64(len(in.Jobs)) << (2 * len(in.Jobs)))
	}
	return g
}

func TestLargeProblemsOfTheRightKindAreProven(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	spread := shoptest.Busy(random, 1000)
	for j := range spread.Jobs {
		spread.Jobs[j].Release, spread.Jobs[j].Flow = shop.Time(random.IntN(150_000)), 1
	}
	shoptest.ProvenCost(t, Solve, spread, 5_000_000)

	identical := &shop.Instance{Jobs: slices.Repeat([]shop.Job{{P1: 7, P2: 9, Due: 500, Flow: 1, Late: 10}}, 200)}
	identical.Calendar2 = shop.NewCalendar([]shop.Stop{{Start: 100, End: 130}})
	shoptest.ProvenCost(t, Solve, identical, 5_000_000)
}

func TestEstimatesAreLowerBounds(t *testing.T) {
	afterFirstJob := func(g *general, after shop.State) shop.Cost {
		g.Focus(FullSet(len(g.in.Jobs)))
		estimate, _ := g.After(Move{0, after}, shop.Infinite)
		return estimate
	}
	shoptest.CheckEstimates(t, 10_000, shoptest.WithRepeats, func(in *shop.Instance, after shop.State) shop.Cost {
		return afterFirstJob(newGeneral(in), after)
	})
	stretched := func(random *rand.Rand) *shop.Instance { return shoptest.Stretch(random, shoptest.WithRepeats(random)) }
	shoptest.CheckEstimates(t, 1000, stretched, func(in *shop.Instance, after shop.State) shop.Cost {
		return afterFirstJob(withReducedCosts(t, in), after)
	})
}

func TestNoRulePrunesUnderAnUndeclaredFeature(t *testing.T) {
	// Job 1 repeats job 0, and job 2 is released long after both could have run.
	in := &shop.Instance{Jobs: []shop.Job{{P1: 1, P2: 1, Flow: 1}, {P1: 1, P2: 1, Flow: 1}, {P1: 2, P2: 1, Release: 50, Flow: 1}}}
	plain, marked := NewBrancher(in), NewBrancher(shoptest.WithUndeclared(in))
	if moves := plain.Next(in.Ready, FullSet(3)); len(moves) != 1 || plain.rate() == unbounded {
		t.Errorf("without the feature: moves %v, and a delay costs %d", moves, plain.rate())
	}
	if moves := marked.Next(in.Ready, FullSet(3)); len(moves) != 3 || marked.rate() != unbounded {
		t.Errorf("with the feature: moves %v, and a delay costs %d", moves, marked.rate())
	}
	var sizes []int
	SolveInBlocks(shoptest.WithUndeclared(in), anytime.Start(t.Context(), anytime.Limits{}), Name, func(block *shop.Instance, _ int64) Stages {
		sizes = append(sizes, len(block.Jobs))
		return func(*anytime.Run) bool { return false }
	})
	if !slices.Equal(sizes, []int{3}) {
		t.Errorf("the jobs were split into blocks of %v", sizes)
	}
}
