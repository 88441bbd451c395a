package search

import (
	"context"
	"slices"
	"time"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

const (
	fewJobs  = 12 // up to so many waiting jobs, the search with two sequences needs no start from the search with one
	manyJobs = 50 // above that, the search with one sequence gains more in the same time, and gets most of it
)

// overtaking fills in a result for a cell with overtaking. The problem and the options are those for one sequence.
func (s Start) overtaking(ctx context.Context, problem model.Problem, options planner.Options, result *Result) error {
	f, second, began := s.Forecast, s.Second, time.Now()
	if options.Time == 0 && options.Work == 0 {
		options.Time = time.Second
	}
	if second == nil {
		second = f.Sequence2()
	}
	starts := []planner.Sequences{{First: f.Sequence(), Second: f.Sequence2()}, {First: options.Order, Second: second}}
	result.sequence, result.second = options.Order, second
	planned := f.Free.Overtaking
	// Only the search with one sequence moves windows, and finds room for a job that has none.
	if planned == nil || len(f.Placed) > 0 || len(problem.Jobs) > min(fewJobs, len(planned.Jobs)-len(planned.Started)-planned.Leading) {
		part, quarters := options, int64(1)
		if len(problem.Jobs) > manyJobs {
			quarters = 3
		}
		part.Time, part.Work = (options.Time*time.Duration(quarters)+3)/4, (options.Work*quarters+3)/4
		plan, err := planner.Solve(ctx, problem, part)
		if err != nil {
			return err
		}
		one := planner.Sequences{First: plan.Sequence(), Second: endingWith(second, plan.Sequence())}
		result.sequence, result.second, result.places, result.proof.Method = one.First, one.Second, forecast.PlacesIn(problem, plan), plan.Method
		if planned == nil || len(plan.Jobs) > len(planned.Jobs)-len(planned.Started)-planned.Leading {
			return nil
		}
		starts, planned = append(starts, one), s.withBetterPlaces(planned, result, starts[0], one)
		if options.Work -= options.Work * quarters / 4; options.Time > 0 {
			options.Time = max(options.Time-time.Since(began), time.Millisecond)
		}
	}
	found, err := planner.SolveOvertaking(ctx, *planned, options, starts...)
	if err != nil {
		return err
	}
	result.sequence, result.second, result.Proven = found.First[len(planned.Started):], found.Second, found.Exhausted
	result.proof.Bound, result.proof.Method = max(result.proof.Bound, f.Bound(found.LowerBound)), found.Method
	return nil
}

// withBetterPlaces is the problem with its windows at the result's places, if one of the given starts then matches the forecast.
// Otherwise it takes the places out of the result.
func (s Start) withBetterPlaces(planned *model.Overtaking, result *Result, starts ...planner.Sequences) *model.Overtaking {
	f, moved := s.Forecast, *planned
	moved.Windows = slices.Clone(moved.Windows)
	for i, w := range moved.Windows {
		if start, placed := result.places[w.ID]; placed {
			moved.Windows[i].Start = start.Sub(f.Now)
		}
	}
	matches := func(start planner.Sequences) bool {
		plan, err := planner.TimeOvertaking(moved, start)
		return err == nil && plan.Cost+plan.Price <= f.Cost+f.Price-f.Free.OtherCost+forecast.Noise(f.Cost)
	}
	if len(result.places) > 0 && slices.ContainsFunc(starts, matches) {
		return &moved
	}
	result.places = nil
	return planned
}

// endingWith is a sequence with the jobs of another moved to its end.
func endingWith(sequence, last []string) []string {
	moved := make(map[string]bool, len(last))
	for _, id := range last {
		moved[id] = true
	}
	return append(slices.DeleteFunc(slices.Clone(sequence), func(id string) bool { return moved[id] }), last...)
}
