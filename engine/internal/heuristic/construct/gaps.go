package construct

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// FillGaps moves jobs up into idle time where that delays no other job. It moves only those
// whose flow time is free, which a search has no cause to move.
func FillGaps(in *shop.Instance, order []int) {
	if !in.InsertionOnlyDelays() || !slices.ContainsFunc(in.Jobs, func(job shop.Job) bool { return job.Flow == 0 }) {
		return
	}
	steps, state := stepsPerCall(len(order)), in.Ready
	for at := 0; at < len(order) && steps > 0; at++ {
		next := &in.Jobs[order[at]]
		slot, after := in.Advance(state, next)
		for from := at + 1; from < len(order) && slot.Start1 > state.Free1 && steps > 0; from++ {
			steps--
			j := order[from]
			job := &in.Jobs[j]
			if job.Flow > 0 || max(state.Free1, job.Release)+max(job.P1, 1) > slot.Start1 {
				continue
			}
			ahead := in.Step(state, job)
			if slotBehind, afterBoth := in.Advance(ahead, next); slotBehind == slot && afterBoth == after {
				copy(order[at+1:from+1], order[at:from])
				order[at], after = j, ahead
				break
			}
		}
		state = after
	}
}
