package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"runtime/pprof"
	"slices"

	"example.com/tandem/cmd/internal/weeks"
	"example.com/tandem/engine/cell"
)

type weeksCommand struct {
	Scenario []weeks.Scenario `default:"plain,changeovers,biased" enum:"plain,changeovers,biased" help:"The scenarios to run."`
	Second   []string         `default:"free" enum:"free,sequence" help:"How Tandem runs machine 2: free (with overtaking), in sequence, or both."`
	Weeks    int              `default:"120" help:"Measured weeks of each scenario. Each has its own products and a new cell."`
	Learning int              `default:"1" help:"Weeks that the cell runs before each measured one."`
	Seed     uint64           `default:"1" help:"The first week's seed."`
	Work     int64            `default:"20000" help:"Steps of search after each change."`
	Gain     *float64         `help:"The share of the cost that a reordering must gain; default as in the daemon."`
	Tune     bool             `help:"Only tune ATC, on other weeks than any comparison uses, and print its constants."`
	Profile  string           `type:"path" help:"Write a CPU profile to this file."`
}

func (w *weeksCommand) Validate() error {
	if w.Weeks < 1 || w.Work < 1 || w.Learning < 0 {
		return errors.New("--weeks and --work must be at least 1, and --learning at least 0")
	}
	return nil
}

// collectRarely saves time in a simulation, since the cell makes much garbage and keeps little.
func collectRarely() {
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(256 << 20)
}

func (w *weeksCommand) Run(ctx context.Context) error {
	collectRarely()
	if w.Profile != "" {
		file, err := os.Create(w.Profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	run := w.compare
	if w.Tune {
		run = w.tune
	}
	for _, scenario := range w.Scenario {
		if err := run(ctx, scenario); err != nil {
			return fmt.Errorf("%s: %w", scenario, err)
		}
	}
	return nil
}

func (w *weeksCommand) tune(ctx context.Context, scenario weeks.Scenario) error {
	for _, overtaking := range []bool{false, true} {
		tuning, err := weeks.Tune(ctx, scenario, overtaking, w.Weeks)
		if err != nil {
			return err
		}
		fmt.Printf("%s, machine 2 %s: %+v\n", scenario, secondMachine(overtaking), tuning)
	}
	return nil
}

func secondMachine(overtaking bool) string {
	if overtaking {
		return "free"
	}
	return "in sequence"
}

// played is a policy and its weeks.
type played struct {
	weeks.Policy
	weeks.Results
}

// policies begins with the rival that all are measured against.
func (w *weeksCommand) policies(ctx context.Context, scenario weeks.Scenario) (policies []weeks.Policy) {
	for _, overtaking := range []bool{true, false} {
		policies = append(policies, weeks.ATC(scenario, overtaking), weeks.FirstCome(overtaking), weeks.EarliestDue(overtaking), weeks.WeightedShortest(overtaking))
	}
	options := weeks.Options{Work: w.Work, ReorderGain: cell.DefaultSettings().ReorderGain}
	if w.Gain != nil {
		options.ReorderGain = *w.Gain
	}
	for _, second := range w.Second {
		options.Overtaking, options.TrueMeans = second == "free", false
		policies = append(policies, weeks.Tandem(ctx, options))
		if options.TrueMeans = true; scenario == weeks.Biased {
			policies = append(policies, weeks.Tandem(ctx, options))
		}
	}
	return policies
}

func (w *weeksCommand) compare(ctx context.Context, scenario weeks.Scenario) error {
	drawn := make([]*weeks.Week, w.Weeks)
	for i := range drawn {
		drawn[i] = weeks.Draw(scenario, w.Learning, w.Seed+uint64(i))
	}
	fmt.Printf("\nScenario %s, %d weeks\n\n", scenario, w.Weeks)
	fmt.Println("| Policy | Machine 2 | Cost against ATC with machine 2 free | Mean flow time | Mean tardiness | Late jobs | Moves per event |\n|---|---|---|---|---|---|---|")
	var all []played
	for _, policy := range w.policies(ctx, scenario) {
		results, err := weeks.Play(ctx, drawn, policy)
		if err != nil {
			return err
		}
		all = append(all, played{policy, results})
		sum := results.Sum()
		jobs := float64(sum.Jobs)
		fmt.Printf("| %s | %s | %s | %.0f min | %.1f min | %.1f%% | %.2f |\n", policy.Name, secondMachine(policy.Overtaking), against(results, all[0].Results),
			sum.FlowTime/jobs, sum.Tardiness/jobs, 100*float64(sum.Late)/jobs, float64(sum.Moves)/float64(sum.Events))
	}
	cells := slices.DeleteFunc(all, func(p played) bool { return len(p.Sum().Forecasts) == 0 })
	for i, twin := range cells[1:] {
		if before := cells[i]; twin.Overtaking == before.Overtaking {
			fmt.Printf("\n%s against %s, machine 2 %s: %s\n", before.Name, twin.Name, secondMachine(twin.Overtaking), against(before.Results, twin.Results))
		}
	}
	printForecasts(cells)
	return nil
}

func against(results, rival weeks.Results) string {
	ratio, standardError := results.Against(rival)
	return fmt.Sprintf("%.3f ± %.3f", ratio, standardError)
}

func printForecasts(cells []played) {
	fmt.Println("\n| `end2` at a job's arrival | Machine 2 | Median error | 90th percentile | Jobs that end later |\n|---|---|---|---|---|")
	for _, c := range cells {
		median, ninetieth, later := c.Sum().Forecasts.Errors()
		fmt.Printf("| %s | %s | %.0f min | %.0f min | %.0f%% |\n", c.Name, secondMachine(c.Overtaking), median, ninetieth, 100*later)
	}
	fmt.Println("\n| `end2_p90` at a job's arrival | Machine 2 | Jobs given one | Ended by it | With weight 1, 3 and 10 | Mean width | Pinball loss | A fitted margin's width and loss | Mean `on_time`, and jobs on time | Brier score, and that of `end2` |")
	fmt.Println("|---|---|---|---|---|---|---|---|---|---|")
	for _, c := range cells {
		d := c.Sum().Forecasts.Dates()
		fmt.Printf("| %s | %s | %.0f%% | %.1f%% | %.0f%%, %.0f%%, %.0f%% | %.0f min | %.1f min | %.0f min, %.1f min | %.1f%%, %.1f%% | %.3f, %.3f |\n", c.Name, secondMachine(c.Overtaking),
			100*d.Given, 100*d.Held, 100*d.HeldByWeight[0], 100*d.HeldByWeight[1], 100*d.HeldByWeight[2], d.Width, d.Loss, d.MarginWidth, d.MarginLoss, 100*d.Chance, 100*d.OnTime, d.Brier, d.PlainBrier)
	}
}
