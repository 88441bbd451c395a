package lagrange

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// FittedAfter is the campaign relaxation with multipliers that suit the jobs after the first done of a sequence.
// Those of the whole problem are too low there, since a real prefix takes longer than the relaxation allows for.
// Like any multipliers, they give a bound after every prefix. It is nil if the jobs left have no campaigns.
func (m *TimeIndexed) FittedAfter(whole *shop.Instance, sequence []int, done int, run *anytime.Run) *TimeIndexed {
	rest, part := restOf(whole, sequence, done), run.Part(anytime.NewIncumbent(), math.MaxInt64)
	part.Offer(rest.Identity(), rest.Cost(rest.Identity()), "")
	fitted := raiseCampaigns(rest, part, m.machines[1].periods()/2)
	if part.Over(); fitted == nil || !m.hasLevels() {
		return nil
	}
	result := *m
	result.campaigns = &campaigns{mounted: m.campaigns.mounted, least: m.campaigns.least, levels: slices.Clone(m.campaigns.levels)}
	for i, t := range m.machines {
		own := *t
		own.rates, own.sums = make([]float64, len(t.rates)), make([]float64, len(t.sums))
		own.average(fitted.machines[i])
		result.machines[i] = &own
		result.campaigns.ideal[i], result.campaigns.options[i] = make([]int, len(m.in.Jobs)), make([][]option, len(m.in.Jobs))
	}
	if slices.EqualFunc(result.campaigns.levels, fitted.campaigns.levels, func(a, b level) bool { return a.machine == b.machine }) {
		for i, l := range fitted.campaigns.levels {
			result.campaigns.levels[i].share, result.campaigns.levels[i].rent = l.share, l.rent
		}
	}
	return &result
}

// restOf is the problem of the jobs after the first done of a sequence, in their order.
func restOf(whole *shop.Instance, sequence []int, done int) *shop.Instance {
	walk := whole.Walk()
	for _, j := range sequence[:done] {
		walk.Step(j)
	}
	return walk.Rest(sequence[done:])
}

// average sets each rate to the mean of other's rates over its period. Before other's origin, its first rate counts.
func (t *periodMultipliers) average(other *periodMultipliers) {
	upTo := func(worked shop.Time) float64 {
		return other.upTo(other.locate(worked)) - float64(max(0, other.origin-worked))*other.rates[0]
	}
	for k := range t.periods() {
		from := t.origin + shop.Time(k)<<t.shift
		t.rates[k] = max(0, upTo(from+t.period())-upTo(from)) / float64(t.period())
	}
	t.sumUp()
}
