package main

import (
	"fmt"
	"slices"
	"time"

	"example.com/tandem/engine"
)

func qualityRows() []qualityRow {
	const ms, s = time.Millisecond, time.Second
	rows := []qualityRow{
		{"proof-small", "all proven", "small", "", plans(10*s, allProven)},
		{"proof-line-small", "all proven, 2 s each", "line-small", "", plans(2*s, allProven)},
		{"proof-bicriteria", "all proven, 100 ms each", "bicriteria", "", plans(100*ms, allProven)},
		{"proof-nowait-20", "all proven, 5 s each, median 20 ms", "nowait", "-20", plans(5*s, func(t tally) (string, bool) {
			return t.String(), t.allProven() && t.median() <= 0.02
		})},
		{"proof-nowait-50", "3/4 proven in 10 s, the rest within 0.5%", "nowait", "-50", plans(10*s, func(t tally) (string, bool) {
			return fmt.Sprintf("%s, gap %.2f%%", t, slices.Max(t.gaps)), 4*t.proven >= 3*len(t.gaps) && slices.Max(t.gaps) <= 0.5
		})},
		{"proof-release-20", "all proven in 1 s", "release", "-20[a-z]", plans(s, allProven)},
		{"proof-release-100", "A3 and A4: all proven in 10 s", "release", "A[34]-100", plans(10*s, allProven)},
		{"proof-completion-40", "all proven in 10 s", "completion", "-40", plans(10*s, allProven)},
		{"proof-completion-60", "all proven in 60 s", "completion", "-60", plans(60*s, allProven)},
		{"proof-completion-100", "all proven, mean 250 s", "completion", "-100", plans(1500*s, func(t tally) (string, bool) {
			return fmt.Sprintf("%s, mean %.1f s", t, average(t.seconds)), t.allProven() && average(t.seconds) <= 250
		})},
		{"gap-release", "A1 and A2 from 50 jobs: mean 3% after 2 s", "release", "A[12]-(50|[0-9]{3})", plans(2*s, func(t tally) (string, bool) {
			return fmt.Sprintf("%.2f%% (worst %.2f%%)", average(t.gaps), slices.Max(t.gaps)), average(t.gaps) <= 3
		})},
	}
	for _, box := range []struct {
		time    time.Duration
		threads int
		note    string
		targets [3]float64
	}{
		{100 * ms, 0, "", [3]float64{0.3, 0.1, 0.5}},
		{250 * ms, 1, " on one thread", [3]float64{0.04, 0.01, 0.03}},
		{s, 0, "", [3]float64{0.01, 0.01, 0}},
	} {
		for i, set := range []string{"release", "completion", "nowait"} {
			target := fmt.Sprintf("mean excess %g%%%s", box.targets[i], box.note)
			rows = append(rows, qualityRow{fmt.Sprintf("excess-%v-%s", box.time, set), target, set, "", excessAfter(box.time, box.threads, box.targets[i])})
		}
	}
	return append(rows,
		qualityRow{"excess-100ms-shifts", "mean excess 1.5%", "shifts", "", excessAfter(100*ms, 0, 1.5)},
		qualityRow{"excess-250ms-shifts", "mean excess 5% on one thread", "shifts", "", excessAfter(250*ms, 1, 5)},
		qualityRow{"excess-1s-shifts", "mean excess 0.5%, worst 2%; mean gap 5%", "shifts", "", excessAndGapAfter(s, 0, qualityTarget{0.5, 2, 5})},
		qualityRow{"excess-100ms-line", "mean excess 5%", "line", "", excessAfter(100*ms, 0, 5)},
		qualityRow{"excess-1s-line", "mean excess 0%, worst 3%; mean gap 15%", "line", "", excessAndGapAfter(s, 0, qualityTarget{0, 3, 15})},
		qualityRow{"proof-line-30", "half proven in 10 s", "line", "-30[a-z]", plans(10*s, func(t tally) (string, bool) {
			return t.String(), 2*t.proven >= len(t.gaps)
		})},
		qualityRow{"gap-2000", "each calendar under 25% after 10 s", "", "", largeGaps(2000)},
		qualityRow{"gap-10000", "each calendar under 25% after 10 s", "", "", largeGaps(10_000)},
		qualityRow{"match-gls-paper", "its cost at 200 jobs in 1/100 of its time", "release", "-200", matchPaper},
		qualityRow{"first-plan", "10,000 jobs in 1 s", "", "", firstPlan},
	)
}

// tally sums up plans.
type tally struct {
	proven        int
	seconds, gaps []float64 // gaps are in percent
}

func (t *tally) add(plan *engine.Plan) {
	t.seconds, t.gaps = append(t.seconds, plan.Elapsed.Seconds()), append(t.gaps, 100*plan.Gap())
	if plan.Optimal {
		t.proven++
	}
}

func (t tally) allProven() bool { return t.proven == len(t.seconds) }

func (t tally) median() float64 {
	sorted := slices.Sorted(slices.Values(t.seconds))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func (t tally) String() string {
	return fmt.Sprintf("%d of %d, median %.3f s, most %.3f s", t.proven, len(t.seconds), t.median(), slices.Max(t.seconds))
}

func allProven(t tally) (string, bool) { return t.String(), t.allProven() }
