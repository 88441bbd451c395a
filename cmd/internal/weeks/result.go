package weeks

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"example.com/tandem/engine/cell"
)

// Result sums up the measured jobs of one or more weeks. Times are in minutes.
type Result struct {
	Jobs, Late, Events, Moves int
	FlowTime, Tardiness       float64
	Cost                      float64 // by the default objective, with the jobs' weights
	Forecasts                 Forecasts
	Services                  int // of maintenance by use
}

func (r *Result) count(j job) {
	flow, late := minutes(j.end.Sub(j.at)), max(0, minutes(j.end.Sub(j.due)))
	objective := cell.DefaultSettings().Objective
	r.Jobs++
	r.FlowTime += flow
	r.Tardiness += late
	r.Cost += j.weight * (objective.FlowTime*flow + objective.Tardiness*late)
	if late > 0 {
		r.Late++
	}
	if j.promise.End2 != 0 {
		r.Forecasts = append(r.Forecasts, j)
	}
}

// Results are one policy's, by week.
type Results []Result

// Play runs a policy through each of the weeks, on all cores.
func Play(ctx context.Context, weeks []*Week, policy Policy) (Results, error) {
	results, faults := make(Results, len(weeks)), make([]error, runtime.GOMAXPROCS(0))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for worker := range faults {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(weeks) && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				var err error
				if results[i], err = weeks[i].Run(policy); err != nil {
					faults[worker] = fmt.Errorf("%s, week %d: %w", policy.Name, i+1, err)
					return
				}
			}
		})
	}
	workers.Wait()
	return results, errors.Join(append(faults, ctx.Err())...)
}

// Sum is all the weeks together.
func (results Results) Sum() (sum Result) {
	for _, r := range results {
		sum = Result{sum.Jobs + r.Jobs, sum.Late + r.Late, sum.Events + r.Events, sum.Moves + r.Moves,
			sum.FlowTime + r.FlowTime, sum.Tardiness + r.Tardiness, sum.Cost + r.Cost, append(sum.Forecasts, r.Forecasts...), sum.Services + r.Services}
	}
	return sum
}

// Against is the ratio of the total cost to a rival's in the same weeks, and its standard error, which comes from the weeks' paired differences.
func (results Results) Against(rival Results) (ratio, standardError float64) {
	var own, other, squares float64
	for i, r := range results {
		own, other = own+r.Cost, other+rival[i].Cost
	}
	ratio = own / other
	for i, r := range results {
		residual := r.Cost - ratio*rival[i].Cost
		squares += residual * residual
	}
	n := float64(len(results))
	return ratio, math.Sqrt(squares*n/max(1, n-1)) / other
}
