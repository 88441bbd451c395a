package lagrange

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// delayRates estimates from a sequence what a unit of machine time is worth at each moment: the cost of delaying the
// jobs from then on, up to the next that waits for its release. Multipliers that start there need fewer steps.
type delayRates struct {
	ends  []shop.Time // by position
	rates []float64   // by position, and then a zero
}

func newDelayRates(in *shop.Instance, sequence []int) *delayRates {
	d := &delayRates{make([]shop.Time, len(sequence)), make([]float64, len(sequence)+1)}
	walk, idle := in.Walk(), make([]bool, len(sequence)+1)
	for k, j := range sequence {
		idle[k] = in.Jobs[j].Release > walk.Free2
		walk.Step(j)
		d.ends[k] = walk.Free2
	}
	for k, j := range slices.Backward(sequence) {
		job := &in.Jobs[j]
		if d.rates[k] = float64(job.Flow); d.ends[k] > job.Due {
			d.rates[k] += float64(job.Late)
		}
		if !idle[k+1] {
			d.rates[k] += d.rates[k+1]
		}
	}
	return d
}

func (d *delayRates) at(t shop.Time) float64 {
	position, _ := slices.BinarySearch(d.ends, t)
	return d.rates[position]
}
