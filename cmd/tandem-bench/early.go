package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"example.com/tandem/cmd/internal/weeks"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

type earlyCommand struct {
	Scenario []weeks.Scenario `default:"plain,changeovers" enum:"plain,changeovers" help:"The scenarios to run."`
	Weeks    int              `default:"40" help:"Weeks of each scenario. Each has its own products and a new cell."`
	Seed     uint64           `default:"1" help:"The first week's seed."`
	Work     int64            `default:"1000" help:"Steps of search after each change."`
	Limit    time.Duration    `default:"20h" help:"Each machine's running time between two services."`
	Takes    time.Duration    `default:"1h" help:"The length of a service."`
	Early    float64          `default:"0.2" help:"The share of the limit by which a service may be early."`
}

func (e *earlyCommand) Validate() error {
	if e.Weeks < 2 || e.Work < 1 || e.Limit < time.Hour || e.Limit > 72*time.Hour || e.Takes < time.Minute || e.Early <= 0 || e.Early > 0.5 {
		return errors.New("give at least 2 --weeks, a --work of 1 or more, a --limit from 1h to 72h, --takes of 1m or more, and an --early above 0 and up to 0.5")
	}
	return nil
}

func (e *earlyCommand) Run(ctx context.Context) error {
	collectRarely()
	for _, scenario := range e.Scenario {
		if err := e.compare(ctx, scenario); err != nil {
			return fmt.Errorf("%s: %w", scenario, err)
		}
	}
	return nil
}

// compare plays three policies: stopping at the limit, going early, and stopping at a lower limit that gives as many services as going early.
func (e *earlyCommand) compare(ctx context.Context, scenario weeks.Scenario) error {
	drawn := make([]*weeks.Week, e.Weeks)
	for i := range drawn {
		drawn[i] = weeks.Draw(scenario, 0, e.Seed+uint64(i))
	}
	var all []played
	for run := range 3 {
		wear := weeks.Wear{Limit: engine.Time(e.Limit.Milliseconds()), Takes: engine.Time(e.Takes.Milliseconds())}
		switch run {
		case 1:
			wear.Early = e.Early
		case 2:
			wear.Limit = wear.Limit * engine.Time(all[0].Sum().Services) / engine.Time(max(1, all[1].Sum().Services))
		}
		policy := weeks.Serviced(ctx, weeks.Options{Work: e.Work, ReorderGain: cell.DefaultSettings().ReorderGain}, wear)
		results, err := weeks.Play(ctx, drawn, policy)
		if err != nil {
			return err
		}
		all = append(all, played{policy, results})
	}
	fmt.Printf("\nScenario %s, %d weeks, services of %v\n\n", scenario, e.Weeks, e.Takes)
	fmt.Println("| Services | In a week | Cost against the first | Mean flow time | Mean tardiness | Late jobs |\n|---|---|---|---|---|---|")
	for _, p := range all {
		sum := p.Sum()
		jobs := float64(sum.Jobs)
		fmt.Printf("| %s | %.2f | %s | %.0f min | %.1f min | %.1f%% |\n", p.Name, float64(sum.Services)/float64(e.Weeks), against(p.Results, all[0].Results),
			sum.FlowTime/jobs, sum.Tardiness/jobs, 100*float64(sum.Late)/jobs)
	}
	fmt.Printf("\nCost of going early against the last, which has about as many services: %s\n", against(all[1].Results, all[2].Results))
	return nil
}
