// Package volume is Barahona and Anbil's volume algorithm, which maximises a Lagrangian dual function.
// It steps from the best multipliers so far along a running mean of the subgradients.
//
// Every product is rounded before it is added. Otherwise some processors would fuse the two operations,
// and the same seed would take another course on them.
package volume

// Optimiser holds the state of the algorithm. The caller evaluates the dual function, and decides when to stop.
type Optimiser struct {
	Best  []float64 // the best multipliers so far
	Value float64   // the dual value at Best
	Mean  []float64 // the running mean of the subgradients
	// StepFactor is the share of the gap that a step would close if the dual function were linear.
	StepFactor float64
	// Patience is the number of evaluations without gain after which StepFactor shrinks.
	Patience int

	failures int
}

const (
	growth        = 1.1
	shrinkage     = 0.66
	maxStepFactor = 2
)

// Record takes the dual value at the tried multipliers, and reports whether it is the best so far.
// After a gain the steps get longer, if mayGrow is set.
func (o *Optimiser) Record(tried []float64, value float64, mayGrow bool) (gained bool) {
	if value <= o.Value {
		if o.failures++; o.failures == o.Patience {
			o.StepFactor, o.failures = shrinkage*o.StepFactor, 0
		}
		return false
	}
	copy(o.Best, tried)
	o.Value, o.failures = value, 0
	if mayGrow {
		o.StepFactor = min(growth*o.StepFactor, maxStepFactor)
	}
	return true
}

// Blend moves Mean towards the latest subgradient, by a weight between 0 and 1.
func (o *Optimiser) Blend(subgradient []float64, weight float64) {
	for i := range o.Mean {
		o.Mean[i] += float64(weight * (subgradient[i] - o.Mean[i]))
	}
}

// Step fills next with the multipliers to try, each kept between low and high. The direction is Mean or is
// derived from it, slope is how fast the dual value rises along it, and gap is how far the target is above Value.
func (o *Optimiser) Step(next, direction []float64, gap, slope, low, high float64) {
	size := o.StepFactor * gap / slope
	for i := range next {
		next[i] = min(max(o.Best[i]+float64(size*direction[i]), low), high)
	}
}

// Dot is the scalar product of two vectors.
func Dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += float64(a[i] * b[i])
	}
	return sum
}
