// Package exact proves orders optimal for every variant of the problem, by a search over
// labels. docs/proofs.md gives the argument for each of its cuts.
package exact

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Name is the method that Solve offers its orders under.
const Name = "exact"

// Solve searches any instance on one thread. It returns with a proof, at the end of
// the run, or when a wider search would not fit the run's memory.
func Solve(in *shop.Instance, run *anytime.Run) {
	solveInBlocks(in, run, Name, func(in *shop.Instance, memory int64) stages {
		return beamStages(in, memory, Name, newGeneral(in))
	})
}
