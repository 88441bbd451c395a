package flowtime

import (
	"math"

	"example.com/tandem/engine/internal/bound/volume"
)

const (
	firstStride   = 0.05 // of the step that would close the gap
	newestShare   = 0.05 // of the latest subgradient in the direction
	patience      = 8    // steps without gain before the steps shrink
	stepsInRound  = 25   // between filters
	leastProgress = 0.01 // of the gap; a round that gains no more has stalled
)

// ascend raises the bound until it stalls, and filters the graph as it goes. It leaves the graph
// measured, and reports whether there is more to do.
func (s *solver) ascend() bool {
	if !s.settle() {
		return false
	}
	o := volume.Optimiser{Value: float64(s.value()), Mean: s.subgradient(nil), StepFactor: firstStride, Patience: patience}
	for kind := range s.kinds {
		o.Best = append(o.Best, float64(s.tolls[kind]))
	}
	var gradient []float64
	tried, limit := make([]float64, len(s.kinds)), float64(s.mostToll())
	for stalls := 0; stalls < 2; {
		before := o.Value
		for range stepsInRound {
			o.Step(tried, o.Mean, max(float64(s.target())-o.Value, 1), max(volume.Dot(o.Mean, o.Mean), 0.01), -limit, limit)
			s.setTolls(tried)
			if !s.graph.measure(&s.tolls, s.run) {
				return false
			}
			gradient = s.subgradient(gradient)
			o.Record(tried, float64(s.value()), volume.Dot(gradient, o.Mean) > 0)
			o.Blend(gradient, newestShare)
		}
		s.setTolls(o.Best)
		if !s.settle() {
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

func (s *solver) setTolls(to []float64) {
	for kind, toll := range to {
		s.tolls[kind] = length(math.Round(toll))
	}
}

// subgradient is how many jobs of each kind the shortest path lacks. A path that lacks none is an order.
func (s *solver) subgradient(lacks []float64) []float64 {
	lacks = lacks[:0]
	for _, kind := range s.kinds {
		lacks = append(lacks, float64(len(kind.jobs)))
	}
	s.path = s.graph.shortestPath(s.path[:0], &s.tolls)
	for _, kind := range s.path {
		lacks[kind]--
	}
	if volume.Dot(lacks, lacks) == 0 {
		s.offer(s.path)
	}
	return lacks
}
