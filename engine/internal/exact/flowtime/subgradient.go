package flowtime

import "math"

// ascent moves the tolls so that the shortest path comes closer to running each job once.
// It is the volume algorithm: subgradient steps from the best tolls so far, along a running
// mean of the subgradients. Floating point only steers; each bound is found in whole numbers.
type ascent struct {
	best      []float64
	value     length // the Lagrangian bound at best
	direction []float64
	stride    float64
	failures  int
}

const (
	firstStride   = 0.05 // of the step that would close the gap
	newestShare   = 0.05 // of the latest subgradient in the direction
	stepsInRound  = 25   // between filters
	leastProgress = 0.01 // of the gap; a round that gains no more has stalled
)

// ascend raises the bound until it stalls, and filters the graph as it goes. It leaves the graph
// measured, and reports whether there is more to do.
func (s *solver) ascend() bool {
	if !s.settle() {
		return false
	}
	a := ascent{value: s.value(), stride: firstStride, direction: s.subgradient(nil)}
	for kind := range s.kinds {
		a.best = append(a.best, float64(s.tolls[kind]))
	}
	var gradient []float64
	for stalls := 0; stalls < 2; {
		before := a.value
		for range stepsInRound {
			tried := a.propose(s.target(), float64(s.mostToll()))
			s.setTolls(tried)
			if !s.graph.measure(&s.tolls, s.run) {
				return false
			}
			gradient = s.subgradient(gradient)
			a.learn(tried, s.value(), gradient)
		}
		s.setTolls(a.best)
		if !s.settle() {
			return false
		}
		if float64(a.value-before) <= leastProgress*float64(s.target()-before) {
			stalls++
		} else {
			stalls = 0
		}
		a.value = s.value()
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
	if dot(lacks, lacks) == 0 {
		s.offer(s.path)
	}
	return lacks
}

// propose takes a step whose size is in proportion to the gap.
func (a *ascent) propose(target length, most float64) []float64 {
	size := a.stride * float64(max(target-a.value, 1)) / max(dot(a.direction, a.direction), 0.01)
	tried := make([]float64, len(a.best))
	for kind := range tried {
		tried[kind] = min(max(a.best[kind]+float64(size*a.direction[kind]), -most), most)
	}
	return tried
}

func (a *ascent) learn(tried []float64, value length, gradient []float64) {
	if value > a.value {
		a.best, a.value, a.failures = tried, value, 0
		if dot(gradient, a.direction) > 0 {
			a.stride = min(2, a.stride*1.1)
		}
	} else if a.failures++; a.failures%8 == 0 {
		a.stride *= 0.66
	}
	for kind := range gradient {
		a.direction[kind] += float64(newestShare * (gradient[kind] - a.direction[kind]))
	}
}

// dot rounds each product, as do the other sums here, so that no processor fuses it
// with the addition and takes another course from the same seed.
func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += float64(a[i] * b[i])
	}
	return sum
}
