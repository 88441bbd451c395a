package volume

import (
	"math"
	"testing"
)

// The function −|x − 3| − |y + 2| − |z − 9| is concave, and is −4 at its top if z may not pass 5.
func TestItClimbsAConcaveFunctionWithinItsLimits(t *testing.T) {
	top, tried, subgradient := []float64{3, -2, 9}, make([]float64, 3), make([]float64, 3)
	o := Optimiser{Best: make([]float64, 3), Mean: make([]float64, 3), Value: math.Inf(-1), StepFactor: 0.3, Patience: 8}
	for range 2000 {
		var value float64
		for i := range top {
			value, subgradient[i] = value-math.Abs(tried[i]-top[i]), math.Copysign(1, top[i]-tried[i])
		}
		o.Record(tried, value, true)
		o.Blend(subgradient, 0.1)
		o.Step(tried, o.Mean, -o.Value, Dot(o.Mean, o.Mean), -5, 5)
	}
	if o.Value < -4.05 || o.Value > -4 {
		t.Errorf("got %v at %v, want about -4", o.Value, o.Best)
	}
}
