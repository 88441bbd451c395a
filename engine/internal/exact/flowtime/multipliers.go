package flowtime

import (
	"math"

	"example.com/tandem/engine/internal/bound/volume"
)

const (
	firstStepFactor = 0.05 // the share of the gap that the first step aims to close
	newestShare     = 0.05 // the weight of the latest subgradient in the running mean
	patience        = 8    // steps without gain before the steps shrink
	stepsInRound    = 25   // steps between two filters
	leastProgress   = 0.01 // a round that gains no more than this share of the gap has stalled
)

// optimiseMultipliers runs the volume algorithm until the bound stalls, and filters the graph as it goes. Floating
// point only guides the multipliers: each bound is computed in whole numbers. It leaves the graph measured, and
// reports whether there is more to do.
func (s *solver) optimiseMultipliers() bool {
	if !s.measureAndFilter() {
		return false
	}
	o := volume.Optimiser{Value: float64(s.value()), Mean: s.subgradient(nil), StepFactor: firstStepFactor, Patience: patience}
	for kind := range s.kinds {
		o.Best = append(o.Best, float64(s.multipliers[kind]))
	}
	var gradient []float64
	tried, limit := make([]float64, len(s.kinds)), float64(s.mostMultiplier())
	for stalls := 0; stalls < 2; {
		before := o.Value
		for range stepsInRound {
			o.Step(tried, o.Mean, max(float64(s.target())-o.Value, 1), max(volume.Dot(o.Mean, o.Mean), 0.01), -limit, limit)
			s.setMultipliers(tried)
			if !s.graph.measure(&s.multipliers, s.run) {
				return false
			}
			gradient = s.subgradient(gradient)
			o.Record(tried, float64(s.value()), volume.Dot(gradient, o.Mean) > 0)
			o.Blend(gradient, newestShare)
		}
		s.setMultipliers(o.Best)
		if !s.measureAndFilter() {
			return false
		}
		if o.Value-before <= leastProgress*(float64(s.target())-before) {
			stalls++
		} else {
			stalls = 0
		}
		o.Value = float64(s.value())
	}
	return true
}

func (s *solver) setMultipliers(to []float64) {
	for kind, multiplier := range to {
		s.multipliers[kind] = length(math.Round(multiplier))
	}
}

// subgradient is how many jobs of each kind the shortest path lacks. If it lacks none, it is a real sequence and
// is offered.
func (s *solver) subgradient(lacks []float64) []float64 {
	lacks = lacks[:0]
	for _, kind := range s.kinds {
		lacks = append(lacks, float64(len(kind.jobs)))
	}
	s.path = s.graph.shortestPath(s.path[:0], &s.multipliers)
	for _, kind := range s.path {
		lacks[kind]--
	}
	if volume.Dot(lacks, lacks) == 0 {
		s.offer(s.path)
	}
	return lacks
}
