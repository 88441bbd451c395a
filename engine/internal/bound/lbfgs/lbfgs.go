// Package lbfgs maximises a smooth concave function by the limited-memory BFGS method, which estimates the
// function's curvature from how the gradient changed over the latest steps.
package lbfgs

import (
	"slices"

	"example.com/tandem/engine/internal/bound/volume"
)

// Function returns the value at x. It fills in the gradient. It may give up, and then finished is false.
type Function func(x, gradient []float64) (value float64, finished bool)

// Maximiser holds the latest steps. They stay useful if the next function has about the same shape.
type Maximiser struct {
	Memory int // the most steps that it keeps
	// Guess turns a gradient into a step, in place. It is a first guess at the inverse of the curvature, and must be
	// linear, symmetric and positive.
	Guess   func(gradient []float64)
	steps   []step
	guessed []float64
}

// longestStep is the most units that a variable moves at once. The curvature says little about places further away.
const longestStep = 6

// step is a change of the variables, and the fall of the gradient that came with it.
type step struct {
	moved, fell []float64
	curvature   float64 // their scalar product
	weight      float64 // only within direction
}

// point is a place at which the function was evaluated.
type point struct {
	x, gradient []float64
	value       float64
}

// Maximise improves x in place with at most so many evaluations. Steps are measured in multiples of unit.
func (m *Maximiser) Maximise(f Function, x []float64, unit float64, evaluations int) (finished bool) {
	n := len(x)
	best := point{x: slices.Clone(x), gradient: make([]float64, n)}
	tried := point{x: make([]float64, n), gradient: make([]float64, n)}
	defer func() { copy(x, best.x) }()
	if best.value, finished = f(best.x, best.gradient); !finished {
		return false
	}
	direction := make([]float64, n)
	length := m.direction(best.gradient, direction)
	for range evaluations - 1 {
		rise := length * volume.Dot(direction, best.gradient) // the most that the step can gain, in units
		if rise <= 1e-4 {
			break
		}
		for i := range x {
			tried.x[i] = best.x[i] + length*unit*direction[i]
		}
		if tried.value, finished = f(tried.x, tried.gradient); !finished {
			return false
		}
		if tried.value < best.value { // go to the top of the parabola through both points
			length *= max(0.1, rise/(2*(rise+(best.value-tried.value)/unit)))
			continue
		}
		m.remember(direction, length, best.gradient, tried.gradient)
		best, tried = tried, best
		length = m.direction(best.gradient, direction)
	}
	return true
}

func (m *Maximiser) remember(direction []float64, length float64, before, after []float64) {
	var s step
	if len(m.steps) >= m.Memory {
		s, m.steps = m.steps[0], slices.Delete(m.steps, 0, 1)
	} else {
		s = step{moved: make([]float64, len(direction)), fell: make([]float64, len(direction))}
	}
	for i := range direction {
		s.moved[i], s.fell[i] = length*direction[i], before[i]-after[i]
	}
	if s.curvature = volume.Dot(s.moved, s.fell); s.curvature > 1e-9 {
		m.steps = append(m.steps, s)
	}
}

// direction fills into with the gradient, times the inverse of the estimated curvature. It returns how much of
// that to try, so that no variable moves by more than longestStep.
func (m *Maximiser) direction(gradient, into []float64) (length float64) {
	copy(into, gradient)
	for k := len(m.steps) - 1; k >= 0; k-- {
		s := &m.steps[k]
		s.weight = volume.Dot(s.moved, into) / s.curvature
		addTimes(into, -s.weight, s.fell)
	}
	factor := 0.5
	if len(m.steps) > 0 {
		latest := &m.steps[len(m.steps)-1]
		m.guessed = append(m.guessed[:0], latest.fell...)
		m.Guess(m.guessed)
		factor = latest.curvature / volume.Dot(latest.fell, m.guessed)
	}
	m.Guess(into)
	for i := range into {
		into[i] *= factor
	}
	for _, s := range m.steps {
		addTimes(into, s.weight-volume.Dot(s.fell, into)/s.curvature, s.moved)
	}
	return longestStep / max(longestStep, slices.Max(into), -slices.Min(into))
}

func addTimes(sum []float64, factor float64, vector []float64) {
	for i := range sum {
		sum[i] += factor * vector[i]
	}
}
