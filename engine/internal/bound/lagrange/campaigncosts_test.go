package lagrange

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// An estimate is far below the optimum for most multipliers, and so a comparison with brute force hides small errors.
// Here it must equal its definition, with every choice of campaigns tried, for random multipliers, shares and rents.
func TestTheEstimateAfterAPrefixMatchesItsDefinition(t *testing.T) {
	random, positive := rand.New(rand.NewPCG(9, 9)), 0
	for round := range shoptest.Rounds(1500) {
		in := shoptest.WithFamilies(random)
		for j := range in.Jobs {
			in.Jobs[j].Flow, in.Jobs[j].Release = 200*in.Jobs[j].Flow, in.Jobs[j].Release-100*shop.Time(random.IntN(2))
		}
		m := withRandomRates(t, random, in, 6)
		for i := range m.campaigns.levels {
			m.campaigns.levels[i].share = 0.05 + 0.2*random.Float64()
		}
		costs := m.CampaignCosts(1 << random.IntN(16))
		if costs == nil {
			continue
		}
		sequence, walk, left := random.Perm(len(in.Jobs)), in.Walk(), uint64(1)<<len(in.Jobs)-1
		for k, j := range sequence[:len(sequence)-1] {
			costs.Focus(left)
			costs.After(sequence[k+1], walk.State, walk.Mounted) // it must leave no trace
			walk.Step(j)
			left &^= 1 << j
			got, _ := costs.After(j, walk.State, walk.Mounted)
			want := max(0, definedEstimate(m, sequence[k+1:], &walk.LineState))
			if math.Abs(float64(got-m.makespan)-want) > 1.01 {
				t.Fatalf("round %d, after %v: got %d, want %v: %s", round, sequence[:k+1], got-m.makespan, want, shoptest.Describe(in))
			}
			if want > 0 {
				positive++
			}
		}
	}
	if positive < shoptest.Rounds(1500)/2 {
		t.Errorf("only %d estimates were above zero", positive)
	}
}

// definedEstimate is the least reduced costs of the jobs left, plus the cheapest campaigns of each group from the
// state on, less the charge for the time after the state and the rent of the periods that lie wholly after it.
func definedEstimate(m *TimeIndexed, left []int, state *shop.LineState) (total float64) {
	for _, j := range left {
		least, _ := m.campaigns.listOptions(m, j)
		total += least
	}
	free := [2]shop.Time{state.Free1, state.Free2}
	for machine, t := range m.machines {
		total -= t.total() - t.upTo(t.locate(t.Worked(free[machine])))
	}
	for i := range m.campaigns.levels {
		l := &m.campaigns.levels[i]
		t := m.machines[l.machine]
		now := t.Worked(free[l.machine])
		period := int(t.locate(now).period)
		for k := period + 1; k < t.periods(); k++ {
			total -= l.rent * t.rates[k] * float64(t.period())
		}
		for _, g := range l.groups {
			var options [][]option
			for _, j := range g.jobs {
				if slices.Contains(left, j) {
					options = append(options, m.campaigns.options[l.machine][j])
				}
			}
			if !g.open[state.Mounted[l.machine]] {
				soonest := slices.MinFunc(g.entries, func(a, b entry) int { return int(a.far - b.far) }).far
				total += cheapestCampaigns(options, l, t, g.entries, int(t.locate(now+soonest).period), 0)
				continue
			}
			least := cheapestCampaigns(options, l, t, g.entries, period, 0)
			for last := period; last <= t.periods(); last++ { // the campaign under way needs no entry
				least = min(least, rentOf(l, t, period, last)+cheapestCampaigns(options, l, t, g.entries, last, 2<<last-1<<period))
			}
			total += least
		}
	}
	return total
}
