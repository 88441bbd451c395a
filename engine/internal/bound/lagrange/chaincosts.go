package lagrange

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// ChainCosts applies the chain relaxation's bound to the jobs left after a prefix. They follow its last job as a
// chain, so they cost at least their multipliers plus the least net cost of any chain after that job's handover.
type ChainCosts struct {
	grid
	makespan    shop.Cost
	multipliers []float64 // by job; an outsider has its own cost
	classOf     []int     // by job, or -1
	rests       []float64 // by cell and class
	magnitude   float64
}

// ChainCosts makes the table for the present multipliers, with at most about so many bytes. It is nil if that is too
// little, or if the run ends first.
func (c *Chains) ChainCosts(bytes int64, run *anytime.Run) *ChainCosts {
	l := c.proofGrid(coarsestProof + 2)
	for halvings := coarsestProof + 1; 8*int64(l.cells)*int64(len(c.classes)) > bytes; halvings-- {
		if halvings < coarsestProof {
			return nil
		}
		l = c.proofGrid(halvings)
	}
	n := len(c.in.Jobs)
	t := &ChainCosts{grid: l, makespan: c.makespan, multipliers: make([]float64, n), classOf: slices.Repeat([]int{-1}, n), rests: make([]float64, l.cells*len(c.classes))}
	if !c.prove(l, run, t.rests) {
		return nil
	}
	for _, job := range c.outside {
		t.multipliers[job.job] = job.cost
	}
	for k, class := range c.classes {
		for j := class.from; j < class.to; j++ {
			t.multipliers[c.members[j].job], t.classOf[c.members[j].job] = c.multipliers[j], k
		}
	}
	for _, multiplier := range t.multipliers {
		t.magnitude += math.Abs(multiplier) * float64(1+l.cells>>17)
	}
	return t
}

// Multiplier is what a job that is left adds to the bound.
func (t *ChainCosts) Multiplier(job int) float64 { return t.multipliers[job] }

// After bounds the cost of some jobs that follow job, which left the given state. It takes the sum of their
// multipliers, and includes the makespan.
func (t *ChainCosts) After(job int, state shop.State, multipliers float64) shop.Cost {
	class := t.classOf[job]
	if class < 0 {
		return 0
	}
	total := bound.Sum{Value: multipliers, Magnitude: t.magnitude}
	if cell := int(t.locate(state.Free1) >> pointShift); cell < t.cells {
		total.Add(t.rests[cell*len(t.classes)+class])
	}
	return total.Bound() + t.makespan
}
