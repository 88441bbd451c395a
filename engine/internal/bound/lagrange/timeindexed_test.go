package lagrange

import (
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestTimePricesAgreeWithBruteForce(t *testing.T) {
	random, stronger := rand.New(rand.NewPCG(2, 2)), 0
	for round := range 1000 {
		in := shoptest.Stretch(random, shoptest.Random(random, 1+random.IntN(6)))
		run := anytime.Start(t.Context(), anytime.Limits{Work: 100_000})
		RaiseTimePrices(in, run)
		if optimum := shoptest.Optimum(in); run.Bound() > optimum {
			t.Fatalf("round %d: %d is above %d: %s", round, run.Bound(), optimum, shoptest.Describe(in))
		}
		if run.Bound() > bound.Quick(in) {
			stronger++
		}
	}
	if stronger < 250 {
		t.Errorf("prices raised only %d bounds", stronger)
	}
}

// The options are right if no slot that the kernel can give a job is cheaper than its purchase.
func TestNoSlotIsCheaperThanThePurchase(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for round := range 1000 {
		in := shoptest.Stretch(random, shoptest.Random(random, 1+random.IntN(4)))
		start, end := spanOf(in, in.Identity())
		m := newMarket(in, start, end, 1+random.IntN(40))
		m.listOptions(anytime.Start(t.Context(), anytime.Limits{}))
		for _, tariff := range m.tariffs {
			for k := range tariff.periods() {
				tariff.prices[k] = 100 * random.Float64() * float64(tariff.periods()-k)
			}
			tariff.sumUp()
		}
		price := func(t *tariff, from, to shop.Time) float64 {
			return t.upTo(t.locate(t.Worked(to))) - t.upTo(t.locate(t.Worked(from)))
		}
		job, span := &in.Jobs[0], 2*int64(m.options[0][len(m.options[0])-1].at)+1
		bought, _ := m.buy(m.options[0], nil)
		for range 500 {
			slot := in.Place(shop.State{Free1: in.Ready.Free1 + shop.Time(random.Int64N(span)), Free2: in.Ready.Free2 + shop.Time(random.Int64N(span))}, job)
			paid := float64(job.Cost(slot.End2)) + price(m.tariffs[0], slot.Start1, in.Rules.Leaves1(slot)) + price(m.tariffs[1], slot.Start2, slot.End2)
			if paid < bought.paid-1e-3 {
				t.Fatalf("round %d: %+v pays %v, less than %v: %s", round, slot, paid, bought.paid, shoptest.Describe(in))
			}
		}
	}
}
