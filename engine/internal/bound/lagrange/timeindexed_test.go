package lagrange

import (
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestTheTimeIndexedBoundAgreesWithBruteForce(t *testing.T) {
	random, stronger := rand.New(rand.NewPCG(2, 2)), 0
	for round := range 1000 {
		in := shoptest.Stretch(random, shoptest.Random(random, 1+random.IntN(6)))
		run := anytime.Start(t.Context(), anytime.Limits{Work: 100_000})
		RaiseTimeIndexed(in, run)
		if optimum := shoptest.Optimum(in); run.Bound() > optimum {
			t.Fatalf("round %d: %d is above %d: %s", round, run.Bound(), optimum, shoptest.Describe(in))
		}
		if run.Bound() > bound.Quick(in) {
			stronger++
		}
	}
	if stronger < 250 {
		t.Errorf("it raised only %d bounds", stronger)
	}
}

func drawRates(random *rand.Rand, m *TimeIndexed) {
	for _, machine := range m.machines {
		for k := range machine.periods() {
			machine.rates[k] = 100 * random.Float64() * float64(machine.periods()-k)
		}
		machine.sumUp()
	}
}

// The breakpoints are right if no slot that the kernel can give a job has a lower reduced cost than its
// subproblem's solution.
func TestNoSlotIsCheaperThanTheSubproblemsSolution(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for round := range 1000 {
		in := shoptest.Stretch(random, shoptest.Random(random, 1+random.IntN(4)))
		start, end := spanOf(in, in.Identity())
		m := newTimeIndexed(in, nil, start, end, 1+random.IntN(40))
		m.listBreakpoints(anytime.Start(t.Context(), anytime.Limits{}))
		drawRates(random, m)
		charge := func(t *periodMultipliers, from, to shop.Time) float64 {
			return t.upTo(t.locate(t.Worked(to))) - t.upTo(t.locate(t.Worked(from)))
		}
		job, span := &in.Jobs[0], 2*int64(m.breakpoints[0][len(m.breakpoints[0])-1].at)+1
		solved, _ := m.solveSubproblem(m.breakpoints[0], nil)
		for range 500 {
			slot := in.Place(shop.State{Free1: in.Ready.Free1 + shop.Time(random.Int64N(span)), Free2: in.Ready.Free2 + shop.Time(random.Int64N(span))}, job)
			reduced := float64(job.Cost(slot.End2)) + charge(m.machines[0], slot.Start1, in.Rules.Leaves1(slot)) + charge(m.machines[1], slot.Start2, slot.End2)
			if reduced < solved.reduced-1e-3 {
				t.Fatalf("round %d: %+v has a reduced cost of %v, less than %v: %s", round, slot, reduced, solved.reduced, shoptest.Describe(in))
			}
		}
	}
}
