package literature

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// NoWaitH1 is Ben Chihaoui et al.'s H1: at each release date it plans the jobs
// that have arrived, and keeps those that start before the next.
func NoWaitH1(in *shop.Instance, run *anytime.Run) []int { return roll(in, run, false) }

// NoWaitH2 is their H2, which plans again with the jobs that arrive before that plan ends.
func NoWaitH2(in *shop.Instance, run *anytime.Run) []int { return roll(in, run, true) }

// rolling splits a sequence into the jobs that are kept, that have arrived, and that are still to come.
type rolling struct {
	in            *shop.Instance
	run           *anytime.Run
	sequence      []int
	kept, arrived int
	state         shop.State // after the kept jobs
}

func roll(in *shop.Instance, run *anytime.Run, anticipate bool) []int {
	r := rolling{in: in, run: run, sequence: FIFO(in), state: in.Ready}
	for r.arrived < len(r.sequence) && !run.Over() {
		// No job can start before machine 1 is free, so earlier release dates would keep none.
		r.planArrivalsBy(max(r.nextRelease(), r.state.Free1))
		if end := after(in, r.state, r.sequence[r.kept:r.arrived]).Free2; anticipate && r.nextRelease() <= end {
			r.planArrivalsBy(end)
		}
		for ; r.kept < r.arrived; r.kept++ {
			slot, next := in.Advance(r.state, &in.Jobs[r.sequence[r.kept]])
			if slot.Start1 >= r.nextRelease() {
				break
			}
			r.state = next
		}
	}
	return r.sequence
}

func (r *rolling) nextRelease() shop.Time {
	if r.arrived == len(r.sequence) {
		return shop.Never
	}
	return r.in.Jobs[r.sequence[r.arrived]].Release
}

func (r *rolling) planArrivalsBy(now shop.Time) {
	for r.nextRelease() <= now {
		r.arrived++
	}
	pool := r.sequence[r.kept:r.arrived]
	sub, firstRelease := subproblem(r.in, r.state, pool), now
	for _, job := range sub.Jobs {
		firstRelease = min(firstRelease, job.Release)
	}
	sub.Ready.Free1 = max(sub.Ready.Free1, firstRelease)
	copy(pool, pick(pool, chengLiu(sub, r.run)))
}
