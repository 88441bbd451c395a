// Package search runs the engine's search on a forecast, and decides whether the plant takes its result.
package search

import (
	"context"
	"slices"
	"strings"
	"time"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// Proof is a lower bound on a forecast's whole cost. The zero value is none.
// It stays valid as time passes and orders go out, since both only take choices away.
type Proof struct {
	Bound   float64
	AsOf    clock.Instant // the moment of the forecast that was searched
	Version uint64        // the plant's version at that moment
	Method  string
	Elapsed time.Duration

	leading string // that forecast's Leading.Key
}

// HoldsFor is false once a job may have gone ahead of the leading jobs that the proof took as given.
func (p Proof) HoldsFor(f *forecast.Forecast) bool {
	return p.leading == "" || strings.HasSuffix(p.leading, f.Leading.Key)
}

// BoundAt is the bound for a later forecast, whose makespan is counted from its own moment.
func (p Proof) BoundAt(f *forecast.Forecast, objective model.Objective) float64 {
	if p.AsOf == 0 {
		return 0
	}
	return p.Bound - objective.Makespan*f.Now.Sub(p.AsOf).Seconds()
}

// Result is the best that a search has found.
type Result struct {
	Proven bool // searching on is of no use

	sequence []string
	second   []string // machine 2's, with overtaking
	places   map[string]clock.Instant
	proof    Proof
	final    bool // the search has run its course
	// settings tell the plant from one that was opened anew, whose versions begin again.
	settings *plant.Settings
}

// Start is what a search begins from.
type Start struct {
	Settings *plant.Settings
	Version  uint64
	Forecast *forecast.Forecast
	Sequence []string
	Second   []string // with overtaking, machine 2's sequence, or nil for the forecast's
}

// Run searches. If ctx ends first, it returns its best so far. With interim
// set the caller means to search on from the result, which it then passes as from.
func (s Start) Run(ctx context.Context, options planner.Options, from *Result, interim bool) (*Result, error) {
	f := s.Forecast
	problem := f.Free.Problem
	options.Order = s.Sequence
	result := &Result{settings: s.Settings, proof: Proof{AsOf: f.Now, leading: f.Leading.Key, Version: s.Version}}
	if from != nil {
		s.Second = from.second
		options.Order, problem.Windows = from.sequence, slices.Clone(problem.Windows)
		for i, w := range problem.Windows {
			if start, placed := from.places[w.ID]; placed && w.Within != nil {
				problem.Windows[i].Start = start.Sub(f.Now)
			}
		}
		if from.proof.Version == s.Version && from.proof.AsOf == f.Now {
			result.proof = from.proof
		}
	}
	if f.NeedsQuickBound() {
		result.proof.Bound = max(result.proof.Bound, f.QuickBound())
	}
	if s.Settings.Overtaking {
		began := time.Now()
		err := s.overtaking(ctx, problem, options, result)
		result.final, result.proof.Elapsed = result.Proven || !interim && ctx.Err() == nil, result.proof.Elapsed+time.Since(began)
		return result, err
	}
	plan, err := planner.Solve(ctx, problem, options)
	if err != nil {
		return nil, err
	}
	result.sequence, result.places, result.Proven = plan.Sequence(), forecast.PlacesIn(problem, plan), plan.Optimal
	result.final = plan.Optimal || !interim && ctx.Err() == nil
	result.proof.Bound = max(result.proof.Bound, f.Bound(plan.LowerBound))
	result.proof.Method, result.proof.Elapsed = plan.Method, result.proof.Elapsed+plan.Elapsed
	return result, nil
}
