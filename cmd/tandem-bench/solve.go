package main

import (
	"context"
	"fmt"
	"regexp"
	"time"

	"example.com/tandem/engine"
)

type solveCommand struct {
	Set     string         `arg:"" enum:"small,bicriteria,nowait,completion,release,shifts" help:"The problem set: ${enum}."`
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
	var count, proven, excess, gap, seconds float64
	for _, c := range cases {
		if s.Match != nil && !s.Match.MatchString(c.Name) {
			continue
		}
		plan, err := engine.Solve(ctx, c.Problem, engine.Options{
			Method: s.Method, Time: s.Time, Work: s.Work, Threads: s.Threads, Memory: s.Memory * 1e6, Seed: s.Seed})
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		if plan.LowerBound > c.Best+1e-6 {
			return fmt.Errorf("%s: the bound %v is above the known cost %v", c.Name, plan.LowerBound, c.Best)
		}
		over := 100 * (plan.Cost - c.Best) / max(c.Best, 1)
		fmt.Printf("%-14s cost %13.1f  excess %7.3f%%  gap %7.3f%%  %8.3f s  %s\n", c.Name, plan.Cost, over, 100*plan.Gap(), plan.Elapsed.Seconds(), plan.Method)
		count, excess, gap, seconds = count+1, excess+over, gap+100*plan.Gap(), seconds+plan.Elapsed.Seconds()
		if plan.Optimal {
			proven++
		}
	}
	fmt.Printf("mean excess %.4f%%, mean gap %.3f%%, mean time %.3f s, proven %.0f of %.0f\n", excess/count, gap/count, seconds/count, proven, count)
	return nil
}
