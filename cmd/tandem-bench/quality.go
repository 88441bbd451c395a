package main

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"time"

	"example.com/tandem/engine"
)

type qualityCommand struct {
	Rows      *regexp.Regexp `help:"Only the rows whose names match."`
	Fresh     uint64         `help:"Draw new problems by the same recipes, from this seed. Default: the stored sets."`
	Reference time.Duration  `default:"5s" help:"With --fresh, the best known cost is that of auto in this time."`
	Threads   int            `default:"2" help:"For the rows that do not say one thread."`
	Seed      uint64         `help:"The seed of the search."`

	sets map[string][]benchCase
}

// qualityRow is a target, and the way to measure it.
type qualityRow struct {
	name, target string
	set, match   string // its cases: those of the set whose names match
	measure      measure
}

type measure func(ctx context.Context, q *qualityCommand, cases []*benchCase) (figure string, met bool, err error)

func (q *qualityCommand) Run(ctx context.Context) error {
	rows := slices.DeleteFunc(qualityRows(), func(row qualityRow) bool { return q.Rows != nil && !q.Rows.MatchString(row.name) })
	if len(rows) == 0 {
		return fmt.Errorf("--rows: no row's name matches %s", q.Rows)
	}
	const layout = "%-24s %-44s %-50s %s\n"
	fmt.Printf(layout, "row", "target", "measured", "verdict")
	for _, row := range rows {
		cases, err := q.cases(row)
		if err != nil {
			return err
		}
		figure, met, err := row.measure(ctx, q, cases)
		if err != nil {
			return fmt.Errorf("%s: %w", row.name, err)
		}
		fmt.Printf(layout, row.name, row.target, figure, map[bool]string{true: "met", false: "MISSED"}[met])
	}
	return nil
}

// cases returns a row's cases. Each set is loaded once, so that the best known cost of a fresh case is searched for only once.
func (q *qualityCommand) cases(row qualityRow) (cases []*benchCase, err error) {
	if q.sets == nil {
		q.sets = map[string][]benchCase{"": nil}
	}
	set, loaded := q.sets[row.set]
	if !loaded && q.Fresh != 0 {
		set = freshCases(row.set, q.Fresh)
	}
	if !loaded && set == nil {
		set, err = loadCases(row.set)
	}
	q.sets[row.set] = set
	match := regexp.MustCompile(row.match)
	for i := range set {
		if match.MatchString(set[i].Name) {
			cases = append(cases, &set[i])
		}
	}
	return cases, err
}

// solve solves a case, and returns an error if the plan contradicts what is known of it.
func (q *qualityCommand) solve(ctx context.Context, c *benchCase, options engine.Options) (*engine.Plan, error) {
	if options.Seed += q.Seed; options.Threads == 0 {
		options.Threads = q.Threads
	}
	plan, err := engine.Solve(ctx, c.Problem, options)
	if err == nil {
		err = c.check(plan)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.Name, err)
	}
	return plan, ctx.Err()
}

// plans is a measure that runs auto on each case, and judges the plans together.
func plans(box time.Duration, judge func(tally) (string, bool)) measure {
	return func(ctx context.Context, q *qualityCommand, cases []*benchCase) (string, bool, error) {
		var t tally
		for _, c := range cases {
			plan, err := q.solve(ctx, c, engine.Options{Time: box})
			if err != nil {
				return "", false, err
			}
			t.add(plan)
		}
		figure, met := judge(t)
		return figure, met, nil
	}
}

// excessAfter measures the mean excess over the best known cost, in percent.
func excessAfter(box time.Duration, threads int, target float64) measure {
	return excessAndGapAfter(box, threads, qualityTarget{target, math.Inf(1), math.Inf(1)})
}

// qualityTarget is the most that is allowed, in percent.
type qualityTarget struct{ meanExcess, worstExcess, meanGap float64 }

// excessAndGapAfter measures the excess over the best known cost, and the gap to the plan's own bound.
func excessAndGapAfter(box time.Duration, threads int, target qualityTarget) measure {
	return func(ctx context.Context, q *qualityCommand, cases []*benchCase) (string, bool, error) {
		var t tally
		var excesses []float64
		for _, c := range cases {
			if math.IsInf(c.Best, 1) {
				const otherSeed = 1000
				reference, err := q.solve(ctx, c, engine.Options{Time: q.Reference, Seed: otherSeed})
				if err != nil {
					return "", false, err
				}
				c.Best, c.Proven = reference.Cost, reference.Optimal
			}
			plan, err := q.solve(ctx, c, engine.Options{Time: box, Threads: threads})
			if err != nil {
				return "", false, err
			}
			t.add(plan)
			excesses = append(excesses, c.excess(plan))
		}
		mean, worst, gap := average(excesses), slices.Max(excesses), average(t.gaps)
		return fmt.Sprintf("%.4f%% (worst %.3f%%), gap %.1f%% (worst %.1f%%)", mean, worst, gap, slices.Max(t.gaps)),
			mean <= target.meanExcess+1e-9 && worst <= target.worstExcess && gap <= target.meanGap, nil
	}
}

// matchPaper runs gls-paper to its own end, and then gls in ever longer time boxes until it is as cheap.
func matchPaper(ctx context.Context, q *qualityCommand, cases []*benchCase) (string, bool, error) {
	var theirs, ours time.Duration
	worst := math.Inf(1)
	for _, c := range cases {
		paper, err := q.solve(ctx, c, engine.Options{Method: "gls-paper", Work: math.MaxInt64, Threads: 1})
		if err != nil {
			return "", false, err
		}
		for box := time.Millisecond; ; box += box / 2 {
			plan, err := q.solve(ctx, c, engine.Options{Method: "gls", Time: box, Threads: 1})
			if err != nil {
				return "", false, err
			}
			if plan.Cost <= paper.Cost {
				theirs, ours, worst = theirs+paper.Elapsed, ours+plan.Elapsed, min(worst, paper.Elapsed.Seconds()/plan.Elapsed.Seconds())
				break
			} else if box > paper.Elapsed {
				return "not matched on " + c.Name, false, nil
			}
		}
	}
	return fmt.Sprintf("1/%d of %.1f s (worst case 1/%.0f)", theirs/ours, theirs.Seconds(), worst), 100*ours <= theirs, nil
}

// largeGaps measures the certified gap on long calendars.
func largeGaps(jobs int) measure {
	return func(ctx context.Context, q *qualityCommand, _ []*benchCase) (string, bool, error) {
		var cases []*benchCase
		for _, problem := range calendarProblems(q.Fresh, jobs) {
			cases = append(cases, &benchCase{Name: fmt.Sprint(jobs, " jobs"), Best: math.Inf(1), Problem: problem})
		}
		return plans(10*time.Second, func(t tally) (string, bool) { return fmt.Sprintf("%.1f%%", t.gaps), slices.Max(t.gaps) < 25 })(ctx, q, cases)
	}
}

func calendarProblems(seed uint64, jobs int) []engine.Problem {
	return []engine.Problem{
		drawShifts(seed, jobs, engine.Buffer), drawShifts(seed, jobs, engine.NoWait), drawShifts(seed, jobs, engine.Blocking),
		drawLine(seed, jobs, "places"), drawLine(seed, jobs, "cooling"),
	}
}

// firstPlan measures how long the largest problems take with the shortest time limit.
func firstPlan(ctx context.Context, q *qualityCommand, _ []*benchCase) (string, bool, error) {
	const jobs = 10_000
	var slowest time.Duration
	for _, problem := range append(calendarProblems(q.Fresh, jobs),
		drawRelease(q.Fresh, jobs, 1), drawRelease(q.Fresh, jobs, 3), drawCompletion(q.Fresh, jobs, 100), drawNoWait(q.Fresh, jobs, 1),
	) {
		plan, err := q.solve(ctx, &benchCase{Name: "10,000 jobs", Best: math.Inf(1), Problem: problem}, engine.Options{Time: time.Millisecond})
		if err != nil {
			return "", false, err
		}
		slowest = max(slowest, plan.Elapsed)
	}
	return fmt.Sprintf("slowest %.3f s", slowest.Seconds()), slowest <= time.Second, nil
}
