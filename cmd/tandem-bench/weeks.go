package main

import (
	"context"
	"fmt"

	"example.com/tandem/cmd/internal/weeks"
	"example.com/tandem/engine/cell"
)

type weeksCommand struct {
	Weeks int      `default:"10" help:"Weeks at each load."`
	Work  int64    `default:"200000" help:"Steps of search after each change."`
	Gain  *float64 `help:"The share of the cost that a reordering must gain; default as in the daemon."`
	Seed  uint64   `default:"1" help:"The first week's seed."`
}

func (w *weeksCommand) Run(ctx context.Context) error {
	gain := cell.DefaultSettings().ReorderGain
	if w.Gain != nil {
		gain = *w.Gain
	}
	names := []string{"first-come-first-served", "shortest-first", "earliest-due-date", "Tandem"}
	fmt.Println("| Load | Policy | Mean flow time | Mean tardiness | Late jobs | Cost against first come | Moves per event |\n|---|---|---|---|---|---|---|")
	for _, load := range []float64{0.70, 0.85, 0.95} {
		results := make([]weeks.Result, len(names))
		for seed := w.Seed; seed < w.Seed+uint64(w.Weeks); seed++ {
			tandem, err := weeks.Tandem(ctx, gain, w.Work)
			if err != nil {
				return err
			}
			week := weeks.Draw(load, seed)
			for i, policy := range []weeks.Policy{weeks.FirstCome(), weeks.ShortestFirst(), weeks.EarliestDue(), tandem} {
				if err := week.Run(policy, &results[i]); err != nil {
					return fmt.Errorf("%s, seed %d: %w", names[i], seed, err)
				}
			}
		}
		for i, r := range results {
			jobs := float64(r.Jobs)
			fmt.Printf("| %.0f%% | %s | %.1f min | %.1f min | %.1f%% | %+.1f%% | %.3f |\n", 100*load, names[i],
				r.FlowTime/jobs/60, r.Tardiness/jobs/60, 100*float64(r.Late)/jobs, 100*(r.Cost/results[0].Cost-1), float64(r.Moves)/float64(r.Events))
		}
	}
	return nil
}
