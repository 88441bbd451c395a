package lagrange

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/volume"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestTheCampaignBoundAgreesWithBruteForce(t *testing.T) {
	random, stronger := rand.New(rand.NewPCG(4, 4)), 0
	for round := range shoptest.Rounds(500) {
		in := shoptest.WithFamilies(random)
		if round%4 == 0 {
			in = shoptest.OnLine(random)
		}
		run := anytime.Start(t.Context(), anytime.Limits{Work: 200_000})
		RaiseCampaigns(in, run)
		if optimum := shoptest.Optimum(in); run.Bound() > optimum {
			t.Fatalf("round %d: %d is above %d: %s", round, run.Bound(), optimum, shoptest.Describe(in))
		}
		if run.Bound() > shoptest.Optimum(in.WithoutLine()) {
			stronger++
		}
	}
	if stronger < shoptest.Rounds(500)/3 {
		t.Errorf("only %d bounds were above the optimum without the line", stronger)
	}
}

func TestTheChangeoverPartsNeverExceedAChangeover(t *testing.T) {
	random, clustered := rand.New(rand.NewPCG(5, 5)), 0
	for round := range 3000 {
		in, machine := shoptest.WithFamilies(random), round%2
		parts, _ := splitChangeovers(in, machine, anytime.Start(t.Context(), anytime.Limits{}))
		clustered += len(parts.levels) / 2
		walk := in.Walk()
		for _, j := range random.Perm(len(in.Jobs)) {
			from, length := walk.Mounted[machine], walk.Slot(j).Changeover[machine]
			counted := parts.leads[j]
			for _, groups := range parts.levels {
				for _, g := range groups {
					if slices.Contains(g.jobs, j) && !g.open[from] {
						counted += g.shortestEntry()
					}
				}
			}
			if walk.Step(j); counted > length {
				t.Fatalf("round %d, job %d: %d counted of %d: %s", round, j, counted, length, shoptest.Describe(in))
			}
		}
	}
	if clustered < 300 {
		t.Errorf("only %d machines had both levels", clustered)
	}
}

// withRandomRates is a campaign relaxation whose multipliers and rents are drawn.
func withRandomRates(t *testing.T, random *rand.Rand, in *shop.Instance, mostPeriods int) *TimeIndexed {
	run := anytime.Start(t.Context(), anytime.Limits{})
	start, end := spanOf(in, in.Identity())
	m := newTimeIndexed(in.WithoutLine(), newCampaigns(in, run), start, end, 1+random.IntN(mostPeriods))
	m.listBreakpoints(run)
	drawRates(random, m)
	for i := range m.campaigns.levels {
		m.campaigns.levels[i].rent = random.Float64()
	}
	return m
}

func TestNoSlotOnALineIsCheaperThanItsCampaignOptions(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for round := range 1000 {
		in := shoptest.WithFamilies(random)
		m := withRandomRates(t, random, in, 40)
		least, _ := m.campaigns.listOptions(m, 0)
		leads, span := m.campaigns.least[0].leads, int64(m.breakpoints[0][len(m.breakpoints[0])-1].at)+2
		for range 200 {
			state := shop.State{Free1: in.Ready.Free1 + shop.Time(random.Int64N(span)), Free2: in.Ready.Free2 + shop.Time(random.Int64N(span))}
			slot := in.PlaceOnLine(state, 0, leads, 0)
			reduced, regret := float64(in.Jobs[0].Cost(slot.End2)), 0.0
			for i, used := range [2][2]shop.Time{{slot.Start1, in.Rules.Leaves1(slot.Slot)}, {slot.Start2, slot.End2}} {
				rates := m.machines[i]
				from := rates.locate(rates.Worked(used[0]) - leads[i])
				reduced += rates.upTo(rates.locate(rates.Worked(used[1]))) - rates.upTo(from)
				regret = max(regret, m.campaigns.options[i][0][from.period].regret)
			}
			if reduced < least+regret-1e-3 {
				t.Fatalf("round %d: %+v has a reduced cost of %v, less than %v + %v: %s", round, slot, reduced, least, regret, shoptest.Describe(in))
			}
		}
	}
}

// Jobs without costs leave only the charges, so whatever is paid or given back must show in the subgradient.
func TestTheCampaignsDualValueIsTheChargeForTheExcess(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for round := range 500 {
		in := shoptest.WithFamilies(random)
		for j := range in.Jobs {
			in.Jobs[j].Flow, in.Jobs[j].Late = 0, 0
		}
		m := withRandomRates(t, random, in, 40)
		excess, charge := m.perPeriod(), 0.0
		value, _ := m.dualValue(excess.machines, anytime.Start(t.Context(), anytime.Limits{}))
		for i, rates := range m.machines {
			charge += volume.Dot(rates.rates, excess.machines[i]) * float64(rates.period())
		}
		if math.Abs(value.Value-charge) > 1e-3 {
			t.Fatalf("round %d: the value is %v, and the charge %v: %s", round, value.Value, charge, shoptest.Describe(in))
		}
	}
}

// The dual value is far below the optimum for most multipliers, and so hides small errors. Here the planner must
// match a search over all campaigns, with random regrets and rates.
func TestThePlannerFindsTheCheapestCampaigns(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for round := range 1000 {
		rates := newPeriodMultipliers(nil, 0, 39, 5)
		for k := range rates.periods() {
			rates.rates[k] = 4 * math.Pow(random.Float64(), 4)
		}
		rates.sumUp()
		c, l := &campaigns{}, &level{share: random.Float64(), rent: random.Float64()}
		g := &group{entries: []entry{{shop.Time(4 + random.IntN(1+round%12)), shop.Time(random.IntN(4))}}}
		for j := range 1 + random.IntN(16) {
			options := make([]option, len(rates.rates))
			for k := range options {
				options[k].regret = 200 * random.Float64()
			}
			ideal, _ := toRegrets(options)
			g.jobs, c.options[0], c.ideal[0] = append(g.jobs, j), append(c.options[0], options), append(c.ideal[0], ideal)
		}
		c.planner.plan(c, l, rates, g, g.jobs)
		got := c.planner.trace(false, make([]float64, len(rates.rates)), func(int, *option) {})
		if want := cheapestCampaigns(c.options[0], l, rates, g.entries, 0, 0); math.Abs(got-want) > 1e-9 {
			t.Fatalf("round %d: got %v, want %v", round, got, want)
		}
	}
}

// cheapestCampaigns tries all campaigns from a period on. covered has a bit for each period of earlier ones.
func cheapestCampaigns(options [][]option, l *level, t *periodMultipliers, entries []entry, from int, covered uint) (least float64) {
	for _, own := range options {
		regret := math.Inf(1)
		for k, o := range own {
			if covered&(1<<k) != 0 {
				regret = min(regret, o.regret)
			}
		}
		least += l.share * regret
	}
	for first := from; first <= t.periods(); first++ {
		charge := 0.0
		if first < t.periods() {
			charge = math.Inf(1)
			for start := t.origin + shop.Time(first)*t.period(); start <= t.origin+shop.Time(first+1)*t.period(); start++ {
				for _, e := range entries {
					charge = min(charge, t.upTo(t.locate(start-e.near))-t.upTo(t.locate(start-e.far)))
				}
			}
		}
		for last := first; last <= t.periods(); last++ {
			if covered&(1<<last) == 0 {
				least = min(least, charge+rentOf(l, t, first, last)+cheapestCampaigns(options, l, t, entries, last, covered|(2<<last-1<<first)))
			}
		}
	}
	return least
}

// rentOf is the rent of the periods that lie between a campaign's first and last.
func rentOf(l *level, t *periodMultipliers, first, last int) float64 {
	return l.rent * (t.sums[last] - t.sums[min(first+1, last)])
}
