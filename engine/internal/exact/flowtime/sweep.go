package flowtime

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
)

// trail is a sequence, from its last job back. Trails share their beginnings.
type trail struct {
	before *trail
	kind   int
}

// sprout is a sequence that may yet grow into a better order.
type sprout struct {
	*trail
	choice
	beaten bool
}

// sproutBytes covers a sprout in each of two growing lists, and its share of the trails.
const sproutBytes = 256

// exhaust reports whether it searched every path within the limit. It goes position by position,
// which grows no sequence before its rivals are known, and depth first once memory is short.
func (x *search) exhaust(run *anytime.Run) bool {
	sprouts, position := []sprout{{}}, 0
	for ; position < x.positions() && len(sprouts) > 0; position++ {
		next, complete := x.grow(sprouts, position, run)
		if !complete {
			break
		}
		sprouts = next
	}
	x.memo.forget()
	for _, s := range sprouts {
		x.retrace(s.trail, position)
		if !run.Spend(nodeWork) || !x.visit(s.to(), s.behind, run) {
			return false
		}
	}
	return true
}

// beam looks for a better order among the most promising few sequences of each length.
// It proves nothing, but every filter is sharper for what it finds.
func (x *search) beam(width int) {
	x.depthLimit = int64(x.limit())
	sprouts := []sprout{{}}
	for position := range x.positions() {
		if sprouts, _ = x.grow(sprouts, position, x.run); x.run.Over() {
			return
		}
		sprouts = mostPromising(sprouts, width)
	}
	for _, s := range sprouts {
		x.retrace(s.trail, x.positions())
		x.offer(x.sequence)
	}
}

// mostPromising keeps the sprouts in their order, in which neighbours share most of their trails.
func mostPromising(sprouts []sprout, width int) []sprout {
	if len(sprouts) <= width {
		return sprouts
	}
	bounds := make([]int64, len(sprouts))
	for i, s := range sprouts {
		bounds[i] = s.bound
	}
	slices.Sort(bounds)
	sprouts = slices.DeleteFunc(sprouts, func(s sprout) bool { return s.bound > bounds[width-1] })
	return sprouts[:min(len(sprouts), 2*width)]
}

// grow adds a job at the given position in every undominated way, until memory or the run ends.
func (x *search) grow(sprouts []sprout, position int, run *anytime.Run) (next []sprout, complete bool) {
	x.memo.forget()
	next = make([]sprout, 0, len(sprouts))
	beaten := func(index int32) { next[index].beaten = true }
	complete = true
	for _, s := range sprouts {
		x.retrace(s.trail, position)
		choices := x.choose(s.to(), s.behind)
		if len(next) > x.mostSprouts || !run.Spend(nodeWork*(1+len(choices))) {
			complete = false
			break
		}
		for _, c := range choices {
			if x.take(c.kind()); x.admits(int32(len(next)), beaten) {
				next = append(next, sprout{trail: &trail{s.trail, c.kind()}, choice: c})
			}
			x.putBack()
		}
	}
	return slices.DeleteFunc(next, func(s sprout) bool { return s.beaten }), complete
}

// retrace makes the trail, which has the given number of jobs, the present sequence.
func (x *search) retrace(t *trail, jobs int) {
	shared := jobs
	for ; shared > 0 && (shared > len(x.sequence) || x.trails[shared-1] != t); shared, t = shared-1, t.before {
		x.trails[shared-1] = t
	}
	for len(x.sequence) > shared {
		x.putBack()
	}
	for _, t := range x.trails[shared:jobs] {
		x.take(t.kind)
	}
}
