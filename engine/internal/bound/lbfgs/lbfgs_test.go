package lbfgs

import (
	"math"
	"testing"
)

// The curvatures span a factor of 10,000, so steps along the gradient alone would need thousands of evaluations.
func TestItFindsTheTopOfANarrowParaboloid(t *testing.T) {
	x := make([]float64, 5)
	m := Maximiser{Memory: 8, Guess: func([]float64) {}}
	m.Maximise(func(x, gradient []float64) (value float64, finished bool) {
		for i := range x {
			curvature, off := math.Pow(10, float64(i)), x[i]-float64(10*i+20)
			value, gradient[i] = value-curvature*off*off/2, -curvature*off
		}
		return value, true
	}, x, 1, 150)
	for i := range x {
		if math.Abs(x[i]-float64(10*i+20)) > 0.1 {
			t.Fatalf("it ended at %v", x)
		}
	}
}

func TestItKeepsTheBestPointIfTheFunctionGivesUp(t *testing.T) {
	x, calls, best := []float64{0}, 0, 0.0
	m := Maximiser{Memory: 8, Guess: func([]float64) {}}
	finished := m.Maximise(func(x, gradient []float64) (float64, bool) {
		if calls++; calls == 2 {
			best = x[0]
		}
		gradient[0] = 100 - x[0]
		return -gradient[0] * gradient[0] / 2, calls <= 2
	}, x, 1, 10)
	if finished || best <= 0 || x[0] != best {
		t.Errorf("finished %v at %v, and the best point was %v", finished, x[0], best)
	}
}
