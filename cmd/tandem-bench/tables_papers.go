package main

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"example.com/tandem/engine"
)

var (
	releaseSets  = []string{"A1", "A2", "A3", "A4"}
	releaseRules = []string{"H1", "H2", "H3", "H4", "H5", "H6", "H7", "H8"}
	noWaitSets   = []string{"G1", "G2", "G3", "G4", "G5", "G6", "G7", "G8"}
	noWaitRules  = averages(1, "H1", "H2", "GA", "greedy")
	largest      = slices.Max[[]float64]
	least        = slices.Min[[]float64]
)

var paperTables = []table{
	{"release-gaps", "Rakrouki and Ladhari, table 1: total completion time above the best of their bounds, in %.",
		releaseSets, []int{20, 100, 300, 1000}, 30, append(averages(2, releaseRules...), averages(3, "H8 seconds")...), releaseGaps},
	{"release-deviations", "Rakrouki and Ladhari, table 1: total completion time above the best of the eight rules, in %.",
		releaseSets, []int{20, 100}, 30, averages(2, releaseRules...), releaseDeviations},
	{"release-gls", "Rakrouki and Ladhari, table 2: `gls-paper` above the best of their bounds, and H8 above it, in %.",
		releaseSets, []int{20, 50}, 10, averages(2, "gap", "H8 above GLS", "seconds"), releaseGLS},
	{"release-small", "Rakrouki and Ladhari, table 3: how often the optimum is missed, and by how many % H8 then misses it.",
		releaseSets, []int{10}, 30, []column{{"H8 misses %", 0, average}, {"largest miss", 2, largest}, {"mean miss", 2, average},
			{"least miss", 2, least}, {"GLS misses %", 0, average}, {"proven %", 0, average}}, releaseSmall},
	{"bicriteria", "Chou and Lee, table 2: quality, which is 100 less the % above the optimum. Alpha weighs flow time.",
		[]string{"alpha 1.0", "alpha 0.7", "alpha 0.5", "alpha 0.3", "alpha 0.0"}, []int{6, 9, 15}, 30,
		[]column{{"lookahead", 2, average}, {"its worst", 2, least}, {"spt", 2, average}, {"proven %", 0, average}}, bicriteriaQuality},
	{"nowait-bounds", "Ben Chihaoui et al., tables 2 to 5: the bounds, and the heuristics above the best of them in %.",
		noWaitSets, []int{10, 20}, 10, append(averages(0, "LB1", "LB2", "LB3", "LB5"), noWaitRules...), noWaitBounds},
	{"nowait-exact", "Ben Chihaoui et al., tables 7 to 10: `nowait-bb`, and the best heuristic above it in %.",
		noWaitSets, []int{10, 15}, 10, slices.Concat(averages(0, "best heuristic", "optimum"), averages(1, "gap"), averages(0, "proven %"), averages(3, "seconds")), noWaitExact},
	{"nowait-large", "Ben Chihaoui et al., table 11: the heuristics above the best bound, in %.",
		[]string{"G5"}, []int{30, 40, 50}, 10, append(averages(0, "best bound"), noWaitRules...), noWaitLarge},
	{"completion", "Detienne, Sadykov and Tanaka, section 4: `network-bb`, by the longest operation.",
		[]string{"up to 10", "up to 100"}, []int{20, 40}, 5,
		[]column{{"proven %", 0, average}, {"mean seconds", 2, average}, {"most seconds", 2, largest}}, completionProofs},
}

// trial is one random problem for one row of a table. After its first error, its figures mean nothing.
type trial struct {
	ctx       context.Context
	set, jobs int
	seed      uint64
	proofTime time.Duration
	err       error
}

func (t *trial) solve(p engine.Problem, options engine.Options) *engine.Plan {
	options.Seed = t.seed
	plan, err := engine.Solve(t.ctx, p, options)
	t.err = cmp.Or(t.err, err)
	return cmp.Or(plan, &engine.Plan{})
}

func (t *trial) heuristic(p engine.Problem, method string) *engine.Plan {
	return t.solve(p, engine.Options{Method: method, Work: math.MaxInt64})
}

func (t *trial) proof(p engine.Problem, method string) *engine.Plan {
	return t.solve(p, engine.Options{Method: method, Time: t.proofTime})
}

func (t *trial) costs(p engine.Problem, methods ...string) (costs []float64) {
	for _, method := range methods {
		costs = append(costs, t.heuristic(p, method).Cost)
	}
	return costs
}

// bounds gives the named bounds. The work is ample for the papers' own, and cuts the others short.
func (t *trial) bounds(p engine.Problem, names ...string) []float64 {
	bounds, err := engine.Bounds(t.ctx, p, engine.Options{Work: 4_000_000})
	t.err = cmp.Or(t.err, err)
	values := make([]float64, len(names))
	for _, bound := range bounds {
		if i := slices.Index(names, bound.Name); i >= 0 {
			values[i] = bound.Value
		}
	}
	return values
}

// percentsAbove compares each value with base.
func percentsAbove(base float64, values ...float64) (percents []float64) {
	for _, value := range values {
		percents = append(percents, 100*(value-base)/base)
	}
	return percents
}

func percentIf(condition bool) float64 {
	if condition {
		return 100
	}
	return 0
}

func (t *trial) release() engine.Problem { return drawRelease(t.seed, t.jobs, t.set+1) }

// completionBound is a lower bound on total completion time, which is flow time plus the releases.
func (t *trial) completionBound() float64 {
	p := t.release()
	bound := slices.Max(t.bounds(p, "release-lb1", "release-lb2", "release-lb3"))
	for _, job := range p.Jobs {
		bound += job.Release.Seconds()
	}
	return bound
}

func (t *trial) ruleCompletions() (totals []float64, h8Seconds float64) {
	for _, method := range []string{"h1", "h2", "h3", "h4", "h5", "h6", "h7", "h8"} {
		plan := t.heuristic(t.release(), method)
		totals, h8Seconds = append(totals, plan.TotalCompletion), plan.Elapsed.Seconds()
	}
	return totals, h8Seconds
}

func releaseGaps(t *trial) []float64 {
	totals, seconds := t.ruleCompletions()
	return append(percentsAbove(t.completionBound(), totals...), seconds)
}

func releaseDeviations(t *trial) []float64 {
	totals, _ := t.ruleCompletions()
	return percentsAbove(slices.Min(totals), totals...)
}

func releaseGLS(t *trial) []float64 {
	gls, h8 := t.heuristic(t.release(), "gls-paper"), t.heuristic(t.release(), "h8")
	return slices.Concat(percentsAbove(t.completionBound(), gls.TotalCompletion),
		percentsAbove(gls.TotalCompletion, h8.TotalCompletion), []float64{gls.Elapsed.Seconds()})
}

func releaseSmall(t *trial) []float64 {
	p := t.release()
	best := t.proof(p, "auto")
	misses := percentsAbove(best.TotalCompletion, t.heuristic(p, "h8").TotalCompletion, t.heuristic(p, "gls-paper").TotalCompletion)
	miss := misses[0]
	if miss <= 0 {
		miss = math.NaN()
	}
	return []float64{percentIf(misses[0] > 0), miss, miss, miss, percentIf(misses[1] > 0), percentIf(best.Optimal)}
}

func bicriteriaQuality(t *trial) []float64 {
	p := drawBicriteria(t.seed, t.jobs, []float64{1, 0.7, 0.5, 0.3, 0}[t.set])
	best := t.proof(p, "auto")
	excess := percentsAbove(best.Cost, t.costs(p, "lookahead", "spt")...)
	return []float64{100 - excess[0], 100 - excess[0], 100 - excess[1], percentIf(best.Optimal)}
}

func (t *trial) noWaitFigures(p engine.Problem) (bounds, costs []float64) {
	return t.bounds(p, "nowait-lb1", "nowait-lb2", "nowait-lb3", "nowait-lb5"), t.costs(p, "nowait-h1", "nowait-h2", "nowait-ga", "nowait-greedy")
}

func noWaitBounds(t *trial) []float64 {
	bounds, costs := t.noWaitFigures(drawNoWait(t.seed, t.jobs, t.set+1))
	return append(bounds, percentsAbove(slices.Max(bounds), costs...)...)
}

func noWaitExact(t *trial) []float64 {
	p := drawNoWait(t.seed, t.jobs, t.set+1)
	_, costs := t.noWaitFigures(p)
	best, heuristic := t.proof(p, "nowait-bb"), slices.Min(costs)
	return []float64{heuristic, best.Cost, percentsAbove(best.Cost, heuristic)[0], percentIf(best.Optimal), best.Elapsed.Seconds()}
}

// noWaitLarge draws group 5: the paper names none, and its bounds of about 100 s a job fit that one.
func noWaitLarge(t *trial) []float64 {
	bounds, costs := t.noWaitFigures(drawNoWait(t.seed, t.jobs, 5))
	return append([]float64{slices.Max(bounds)}, percentsAbove(slices.Max(bounds), costs...)...)
}

func completionProofs(t *trial) []float64 {
	plan := t.proof(drawCompletion(t.seed, t.jobs, []int{10, 100}[t.set]), "network-bb")
	return []float64{percentIf(plan.Optimal), plan.Elapsed.Seconds(), plan.Elapsed.Seconds()}
}
