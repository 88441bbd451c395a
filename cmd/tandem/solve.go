package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/gantt"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

type solveCommand struct {
	searchFlags
	Method  string `xor:"method" placeholder:"NAME" help:"One of ${methods}. Default: auto."`
	Compare bool   `xor:"method,csv,gantt" help:"Run every method that applies, each within the time box, and show them side by side."`
	JSON    bool   `xor:"format" help:"Print JSON."`
	CSV     bool   `xor:"format,csv" help:"Print CSV, a row a job."`
	Gantt   string `xor:"gantt" placeholder:"OUT.svg" help:"Also draw the plan into this file."`
	DryRun  bool   `help:"Plan nothing; show how the file is read."`
	problemFile
}

func (*solveCommand) Help() string {
	return `It returns early once its plan is proven optimal. Ctrl-C prints the best plan so far.

Examples:

    tandem solve problem.json --time 10s --gantt plan.svg
    tandem solve jobs.csv --unit min --transfer no-wait --objective makespan
    tandem solve jobs.csv --config tandem.toml --csv > plan.csv
    tandem solve problem.json --compare`
}

func (s *solveCommand) Run(ctx context.Context, out *console) error {
	options, err := s.options()
	if err != nil {
		return err
	}
	if sameFile(s.Gantt, s.File) || sameFile(s.Gantt, s.Config) {
		return badInputf("--gantt: the chart would replace %s; name another file, such as plan.svg", s.Gantt)
	}
	file, err := s.read(out)
	if err != nil {
		return err
	}
	if s.DryRun && s.JSON {
		return out.printJSON(file.Reading)
	} else if s.DryRun {
		return out.print(readingText(term.Of(out.stdout), file.Reading, file.Problem.Start.Location()))
	}
	if s.Compare {
		return compare(ctx, out, file.Problem, options, s.JSON)
	}
	options.Method = strings.ToLower(s.Method)
	plan, err := solveLive(ctx, out, file.Problem, options)
	if err != nil {
		return err
	}
	if ctx.Err() != nil {
		fmt.Fprintln(out.stderr, "tandem: stopped; this is the best plan so far")
	}
	chart := chartOf(file, plan)
	switch {
	case s.JSON:
		err = file.WriteJSON(out.stdout, plan)
	case s.CSV:
		err = file.WriteCSV(out.stdout, plan)
	default:
		err = out.print(planText(term.Of(out.stdout), file, plan, chart))
	}
	if err != nil || s.Gantt == "" {
		return err
	}
	chart.Title = fmt.Sprintf("%s: %s, cost %s (%s)", filepath.Base(inputName(s.File)), term.Count(len(plan.Jobs), "job"), term.Number(plan.Cost), quality(plan))
	return os.WriteFile(s.Gantt, chart.SVG(), 0o666)
}

func sameFile(path, otherPath string) bool {
	file, err := os.Stat(path)
	other, otherErr := os.Stat(otherPath)
	return err == nil && otherErr == nil && os.SameFile(file, other)
}

// solveLive shows the search's progress, if a terminal is there to show it.
func solveLive(ctx context.Context, out *console, problem engine.Problem, options engine.Options) (*engine.Plan, error) {
	if term.Of(out.stderr).Live {
		const clearLine = "\r\x1b[K"
		began := time.Now()
		options.Progress = func(cost, bound float64) {
			fmt.Fprintf(out.stderr, clearLine+"%s  %.1f s  cost %s  bound %s  gap %s", cmp.Or(options.Method, "auto"),
				time.Since(began).Seconds(), term.Number(cost), term.Number(bound), percent((&engine.Plan{Cost: cost, LowerBound: bound}).Gap()))
		}
		defer fmt.Fprint(out.stderr, clearLine)
	}
	return engine.Solve(ctx, problem, options)
}

func chartOf(file *codec.File, plan *engine.Plan) *gantt.Chart {
	chart := &gantt.Chart{Jobs: plan.Jobs, Late: file.Late(plan), Windows: plan.Windows}
	if file.Dated {
		chart.Zero = file.Problem.Start
	}
	addLine(chart, &file.Problem, plan)
	return chart
}
