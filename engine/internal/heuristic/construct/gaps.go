package construct

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// FillGaps moves jobs forward into idle time where that delays no other job. It moves only jobs whose flow time
// costs nothing, since a search has no reason to move those.
func FillGaps(in *shop.Instance, sequence []int) {
	if !in.InsertionOnlyDelays() || !slices.ContainsFunc(in.Jobs, func(job shop.Job) bool { return job.Flow == 0 }) {
		return
	}
	steps, state := stepsPerCall(len(sequence)), in.Ready
	for at := 0; at < len(sequence) && steps > 0; at++ {
		next := &in.Jobs[sequence[at]]
		slot, after := in.Advance(state, next)
		for from := at + 1; from < len(sequence) && slot.Start1 > state.Free1 && steps > 0; from++ {
			steps--
			j := sequence[from]
			job := &in.Jobs[j]
			if job.Flow > 0 || max(state.Free1, job.Release)+max(job.P1, 1) > slot.Start1 {
				continue
			}
			ahead := in.Step(state, job)
			if slotBehind, afterBoth := in.Advance(ahead, next); slotBehind == slot && afterBoth == after {
				copy(sequence[at+1:from+1], sequence[at:from])
				sequence[at], after = j, ahead
				break
			}
		}
		state = after
	}
}
