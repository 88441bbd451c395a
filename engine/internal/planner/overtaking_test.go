package planner

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
	"example.com/tandem/engine/internal/verify"
)

// bufferProblem is anyProblem with a buffer, which may have no place.
func bufferProblem(random *rand.Rand, jobs int) model.Problem {
	p := anyProblem(random, jobs)
	p.Transfer, p.Ready.Starts2 = model.Buffer, nil
	return p
}

func overtakingProblem(random *rand.Rand, jobs int) model.Overtaking {
	p := model.Overtaking{Problem: bufferProblem(random, jobs)}
	for j := range random.IntN(jobs + 1) {
		end := p.Ready.Free[0] - model.Time(random.IntN(3)*random.IntN(20))*model.Second/4
		first := model.Span{Start: end - p.Times(&p.Jobs[j])[0], End: end}
		p.Started, p.Jobs[j].Release = append(p.Started, first), min(p.Jobs[j].Release, first.Start)
	}
	p.Leading = min(random.IntN(4)/3, jobs-len(p.Started))
	for _, j := range random.Perm(jobs)[:random.IntN(2)*random.IntN(jobs)] {
		p.Urgent = append(p.Urgent, p.Jobs[j].ID)
	}
	return p
}

func shuffledIDs(random *rand.Rand, p *model.Problem) []string {
	ids := idsOf(p)
	random.Shuffle(len(ids), func(a, b int) { ids[a], ids[b] = ids[b], ids[a] })
	return ids
}

func TestWithOneSequenceOvertakingGivesTheTimesOfAConveyor(t *testing.T) {
	for seed := range uint64(shoptest.Rounds(1500)) {
		p := bufferProblem(rand.New(rand.NewPCG(seed, 1)), 1+int(seed%7))
		want, err := Repair(p, idsOf(&p))
		got, fault := TimeOvertaking(model.Overtaking{Problem: p}, Sequences{Second: idsOf(&p)})
		if err != nil || fault != nil || !slices.Equal(got.Jobs, want.Jobs) || got.Cost != want.Cost {
			t.Fatalf("seed %d: %v, %v\n%+v\n%+v", seed, err, fault, got, want)
		}
	}
}

func TestEveryPairOfSequencesHasAVerifiedPlan(t *testing.T) {
	overtaken := 0
	for seed := range uint64(shoptest.Rounds(4000)) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := overtakingProblem(random, 1+int(seed%10))
		second := shuffledIDs(random, &p.Problem)
		plan, err := TimeOvertaking(p, Sequences{shuffledIDs(random, &p.Problem), second[random.IntN(2):]})
		if err != nil || plan.LowerBound > plan.Cost+1e-6 {
			t.Fatalf("seed %d: %v, %+v", seed, err, plan)
		}
		if !slices.IsSorted(plan.Second) {
			overtaken++
		}
	}
	if overtaken < shoptest.Rounds(4000)/3 {
		t.Errorf("only %d plans have overtaking", overtaken)
	}
}

// The cell stores the sequences of a plan, and times them again after a restart.
func TestAPlanWithOvertakingFollowsFromItsOwnSequences(t *testing.T) {
	for seed := range uint64(shoptest.Rounds(2500)) {
		random := rand.New(rand.NewPCG(seed, 4))
		p := overtakingProblem(random, 2+int(seed%7))
		sequences := Sequences{shuffledIDs(random, &p.Problem), shuffledIDs(random, &p.Problem)}
		plan, err := TimeOvertaking(p, sequences)
		if err != nil {
			t.Fatal(err)
		}
		for k, position := range plan.Second {
			sequences.Second[k] = plan.Jobs[position].ID
		}
		if again, err := TimeOvertaking(p, sequences); err != nil || !slices.Equal(again.Second, plan.Second) || !slices.Equal(again.Jobs, plan.Jobs) {
			t.Fatalf("seed %d: %v\n%+v\n%+v", seed, err, plan, again)
		}
	}
}

func TestAStartIsNotPutOffForAnUrgentJobThatDoesNotOvertake(t *testing.T) {
	const s = model.Second
	// Machine 2 is free at 10 s. B can overtake A only if A waits too long, so A ends just in time for that.
	p := model.Overtaking{Urgent: []string{"B"}, Problem: model.Problem{Transfer: model.Buffer, Ready: model.State{Free: [2]model.Time{0, 10 * s}},
		Jobs: []model.Job{{ID: "A", P1: 2 * s, P2: s, MaxWait: new(3 * s)}, {ID: "B", P1: s, P2: 30 * s}}}}
	plan, err := TimeOvertaking(p, Sequences{Second: []string{"A", "B"}})
	if err != nil || !slices.IsSorted(plan.Second) || plan.Jobs[0].Start1 != 5*s || plan.Jobs[0].Start2 != 10*s {
		t.Errorf("%v, %+v", err, plan)
	}
}

// permutations calls visit with each arrangement of a list, in place.
func permutations(list []int, visit func()) {
	if len(list) < 2 {
		visit()
		return
	}
	for i := range list {
		list[0], list[i] = list[i], list[0]
		permutations(list[1:], visit)
		list[0], list[i] = list[i], list[0]
	}
}

func TestNoPairOfSequencesUndercutsTheBound(t *testing.T) {
	rounds, found, proven := shoptest.Rounds(400), 0, 0
	for seed := range uint64(rounds) {
		p := overtakingProblem(rand.New(rand.NewPCG(seed, 3)), 2+int(seed%4))
		c, _, err := fitOvertaking(p, Sequences{})
		if err != nil {
			t.Fatal(err)
		}
		schedule, pair, best, cheapest := c.kernel.NewSchedule(), shop.Sequences{First: c.Identity(), Second: c.Identity()}, shop.Score{Excess: shop.Never}, shop.Infinite
		permutations(pair.First[len(p.Started)+p.Leading:], func() {
			permutations(pair.Second, func() {
				score := schedule.Time(pair)
				if cheapest = min(cheapest, score.Cost); score.Less(best) {
					best = score
				}
			})
		})
		if quick := QuickBoundOvertaking(p); quick > c.lowerBound(cheapest)+1e-6 {
			t.Fatalf("seed %d: the quick bound is %g, but a plan costs %g", seed, quick, c.lowerBound(cheapest))
		}
		// Too little work to try every pair leaves the bound to the relaxation with one sequence.
		for _, work := range []int64{int64(4 * len(p.Jobs)), 3000, 400_000} {
			result, err := SolveOvertaking(t.Context(), p, Options{Work: work, Threads: 1}, Sequences{})
			if err != nil || result.LowerBound > c.lowerBound(cheapest)+1e-6 {
				t.Fatalf("seed %d with work %d: %v, %+v, but a plan costs %g", seed, work, err, result, c.lowerBound(cheapest))
			}
			if work > 3000 && schedule.Time(shop.Sequences{First: c.indices(result.First), Second: c.indices(result.Second)}) == best {
				if found++; result.LowerBound >= c.lowerBound(best.Cost)-1e-6 {
					proven++
				}
			}
		}
	}
	if found < rounds*97/100 || proven < rounds/2 {
		t.Errorf("of %d optima, %d are found and %d proven", rounds, found, proven)
	}
}

func TestTheVerifierFindsFaultsInAPlanWithOvertaking(t *testing.T) {
	const s = model.Second
	p := model.Overtaking{Started: []model.Span{{Start: -2 * s, End: 0}}, Problem: model.Problem{Transfer: model.Buffer, BufferSize: new(1),
		Jobs: []model.Job{{ID: "A", P1: 2 * s, P2: 5 * s, Release: -2 * s}, {ID: "B", P1: s, P2: s, Setup2: new(2 * s)}, {ID: "C", P1: s, P2: s, MaxWait: new(s)}}}}
	for fault, spoil := range map[string]func(*model.OvertakingPlan){
		"":                     func(*model.OvertakingPlan) {},
		"each job once":        func(plan *model.OvertakingPlan) { plan.Second[0] = plan.Second[1] },
		"leaves machine 1":     func(plan *model.OvertakingPlan) { plan.Jobs[1].Leaves1 = plan.Jobs[1].End1 },
		"busy machine":         func(plan *model.OvertakingPlan) { plan.Jobs[2].Start2 -= s / 2 },
		"longer than it may":   func(plan *model.OvertakingPlan) { plan.Jobs[2].Start2 += s },
		"lacks its changeover": func(plan *model.OvertakingPlan) { plan.Changeovers = nil },
		"it was started":       func(plan *model.OvertakingPlan) { plan.Jobs[0].Start1 -= s },
		"it costs":             func(plan *model.OvertakingPlan) { plan.Cost++ },
	} {
		plan, err := TimeOvertaking(p, Sequences{Second: []string{"B", "A", "C"}})
		if err != nil || !slices.Equal(plan.Second, []int{1, 0, 2}) {
			t.Fatalf("%v, %+v", err, plan)
		}
		spoil(plan)
		if err := verify.Overtaking(&p, plan, []int{0, 1, 2}); (err == nil) != (fault == "") || err != nil && !strings.Contains(err.Error(), fault) {
			t.Errorf("want %q, got %v", fault, err)
		}
	}
}

func TestTheBoundHoldsWhereverAMovableWindowGoes(t *testing.T) {
	const s = model.Second
	p := model.Overtaking{Movable: []string{"W"}, Problem: model.Problem{Transfer: model.Buffer, Jobs: []model.Job{{ID: "A", P1: 2 * s, P2: 3 * s}},
		Calendar: model.Calendar{Windows: []model.Window{{ID: "W", Kind: model.Maintenance, Start: s, Duration: 10 * s}}}}}
	plan, err := TimeOvertaking(p, Sequences{})
	result, fault := SolveOvertaking(t.Context(), p, Options{Work: 1000}, Sequences{})
	if err != nil || fault != nil || plan.Cost != 16 || plan.LowerBound != 5 || result.LowerBound != 5 || QuickBoundOvertaking(p) != 5 {
		t.Errorf("%v, %v, %+v, %+v", err, fault, plan, result)
	}
}

// A clock that is set back can put a started job's release after its end.
func TestAPlanWithOvertakingMayCostLessThanNothing(t *testing.T) {
	p := model.Overtaking{Started: []model.Span{{Start: -100, End: 0}}, Problem: model.Problem{Transfer: model.Buffer,
		Jobs: []model.Job{{ID: "A", P1: 100, P2: 333, Release: 549_749}}}}
	if plan, err := TimeOvertaking(p, Sequences{}); err != nil || plan.Cost != -549.416 {
		t.Errorf("%v, %+v", err, plan)
	}
}

func TestPricesRankPlansAndLeaveTheBoundAlone(t *testing.T) {
	const s = model.Second
	// The short job first is cheaper by 1, and takes one more changeover of 1 s.
	p := model.Overtaking{Started: make([]model.Span, 2), Problem: model.Problem{Transfer: model.Buffer, Ready: model.State{Mounted: [2]string{"", "red"}},
		Catalogue: mustCatalogue(nil, []model.Changeover{{Duration: s}}),
		Jobs:      []model.Job{{ID: "long", Product: "red", P2: 4 * s, Cycle1: new(model.Time)}, {ID: "short", Product: "blue", P2: s, Cycle1: new(model.Time)}}}}
	for price, first := range map[float64]string{0: "short", 0.9: "long"} {
		p.Prices = model.Prices{End: price, Changeover: [2]float64{0, price}}
		result, err := SolveOvertaking(t.Context(), p, Options{Work: 10_000}, Sequences{})
		if err != nil || result.Second[0] != first || result.LowerBound != 9 {
			t.Errorf("at a price of %g: %v, %+v", price, err, result)
		}
	}
}
