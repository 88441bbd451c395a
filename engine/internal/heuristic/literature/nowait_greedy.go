package literature

import (
	"math/bits"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/onemachine"
	"example.com/tandem/engine/internal/shop"
)

// NoWaitGreedy is Ben Chihaoui et al.'s greedy search: one descent of their branch
// and bound, always to the child with the least of the bounds from LB3 and LB5.
func NoWaitGreedy(in *shop.Instance, run *anytime.Run) []int {
	sequence, state := FIFO(in), in.Ready
	for done := range len(sequence) - 1 {
		left := sequence[done:]
		at, finished := bestChild(in, run, state, left)
		if !finished {
			break
		}
		bringToFront(left, at)
		state = in.Step(state, &in.Jobs[left[0]])
	}
	return sequence
}

// bestChild is the position in left of the job that gives the least bound. Ties go to the earlier start on machine
// 2.
func bestChild(in *shop.Instance, run *anytime.Run, state shop.State, left []int) (best int, finished bool) {
	bestBound, bestStart := shop.Infinite, shop.Never
	for at, j := range left {
		if !run.Spend(8 * len(left) * bits.Len(uint(len(left)))) {
			return 0, false
		}
		slot, next := in.Advance(state, &in.Jobs[j])
		rest := onemachine.Relax(subproblem(in, next, slices.Concat(left[:at], left[at+1:])))
		own := in.Jobs[j].Cost(slot.End2)
		if own+rest.CostOfMakespan(rest.FirstCome()) > bestBound {
			continue // LB5 is never below LB1
		}
		bound := own + rest.CostOfMakespan(max(rest.Carlier(run), rest.Packed(run)))
		if bound < bestBound || bound == bestBound && slot.Start2 < bestStart {
			best, bestBound, bestStart = at, bound, slot.Start2
		}
	}
	return best, true
}
