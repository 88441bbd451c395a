package main

import (
	"context"
	"fmt"
	"regexp"
	"time"

	"example.com/tandem/engine"
)

type solveCommand struct {
	Set     string         `arg:"" enum:"small,bicriteria,nowait,completion,release,shifts,line-small,line" help:"The problem set: ${enum}."`
	Match   *regexp.Regexp `help:"Only the cases whose names match."`
	Method  string         `default:"auto" help:"The method to run."`
	Time    time.Duration  `help:"The time box for each case."`
	Work    int64          `help:"Limit each thread by steps, which other load on the machine does not change."`
	Threads int            `help:"Default: every core."`
	Memory  int64          `help:"The memory cap, in MB."`
	Seed    uint64         `help:"The seed of the search."`
}

func (s *solveCommand) Run(ctx context.Context) error {
	cases, err := loadCases(s.Set)
	if err != nil {
		return err
	}
	var all tally
	var excesses []float64
	for _, c := range cases {
		if s.Match != nil && !s.Match.MatchString(c.Name) {
			continue
		}
		plan, err := engine.Solve(ctx, c.Problem, engine.Options{
			Method: s.Method, Time: s.Time, Work: s.Work, Threads: s.Threads, Memory: s.Memory * 1e6, Seed: s.Seed})
		if err == nil {
			err = c.check(plan)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		fmt.Printf("%-14s cost %13.1f  excess %7.3f%%  gap %7.3f%%  %8.3f s  %s\n", c.Name, plan.Cost, c.excess(plan), 100*plan.Gap(), plan.Elapsed.Seconds(), plan.Method)
		all.add(plan)
		excesses = append(excesses, c.excess(plan))
	}
	if len(excesses) == 0 {
		return fmt.Errorf("--match: no case's name matches %s", s.Match)
	}
	fmt.Printf("mean excess %.4f%%, mean gap %.3f%%, mean time %.3f s, proven %s\n", average(excesses), average(all.gaps), average(all.seconds), all)
	return nil
}

// check refuses a plan that contradicts what is known of the case.
func (c *benchCase) check(plan *engine.Plan) error {
	const rounding = 1e-6
	if plan.LowerBound > c.Best+rounding {
		return fmt.Errorf("the bound %v is above the known cost %v", plan.LowerBound, c.Best)
	}
	if c.Proven && plan.Cost < c.Best-rounding {
		return fmt.Errorf("the cost %v is below the optimum %v", plan.Cost, c.Best)
	}
	return nil
}

// excess is how far a plan is above the best known cost, in percent.
func (c *benchCase) excess(plan *engine.Plan) float64 {
	return 100 * (plan.Cost - c.Best) / max(c.Best, 1)
}
