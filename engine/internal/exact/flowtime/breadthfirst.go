package flowtime

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
)

// chain is a prefix as a linked list, from its last job back. Chains share their beginnings.
type chain struct {
	before *chain
	kind   int
}

// candidate is a prefix that may still lead to a better sequence.
type candidate struct {
	*chain
	choice
	dominated bool
}

// candidateBytes covers a candidate in each of two growing lists, and its share of the chains.
const candidateBytes = 256

// exhaust searches every path within the limit, and reports whether it finished. It goes breadth first, so that a
// prefix is extended only after all that might dominate it are known. It turns to depth first when memory is
// short.
func (x *search) exhaust(run *anytime.Run) bool {
	candidates, position := []candidate{{}}, 0
	for ; position < x.positions() && len(candidates) > 0; position++ {
		next, complete := x.extendAll(candidates, position, run)
		if !complete {
			break
		}
		candidates = next
	}
	x.memo.forget()
	for _, s := range candidates {
		x.retrace(s.chain, position)
		if !run.Spend(nodeWork) || !x.visit(s.to(), s.behind, run) {
			return false
		}
	}
	return true
}

// beam looks for a better sequence among the most promising few prefixes of each length. It proves nothing, but a
// better incumbent makes every filter remove more.
func (x *search) beam(width int) {
	x.depthLimit = int64(x.limit())
	candidates := []candidate{{}}
	for position := range x.positions() {
		if candidates, _ = x.extendAll(candidates, position, x.run); x.run.Over() {
			return
		}
		candidates = mostPromising(candidates, width)
	}
	for _, s := range candidates {
		x.retrace(s.chain, x.positions())
		x.offer(x.sequence)
	}
}

// mostPromising keeps about width candidates with the least bounds. It does not reorder them, because neighbours
// share most of their chains.
func mostPromising(candidates []candidate, width int) []candidate {
	if len(candidates) <= width {
		return candidates
	}
	bounds := make([]int64, len(candidates))
	for i, s := range candidates {
		bounds[i] = s.bound
	}
	slices.Sort(bounds)
	candidates = slices.DeleteFunc(candidates, func(s candidate) bool { return s.bound > bounds[width-1] })
	return candidates[:min(len(candidates), 2*width)]
}

// extendAll adds a job at the given position in every undominated way, until memory or the run ends.
func (x *search) extendAll(candidates []candidate, position int, run *anytime.Run) (next []candidate, complete bool) {
	x.memo.forget()
	next = make([]candidate, 0, len(candidates))
	dominated := func(index int32) { next[index].dominated = true }
	complete = true
	for _, s := range candidates {
		x.retrace(s.chain, position)
		choices := x.choose(s.to(), s.behind)
		if len(next) > x.mostCandidates || !run.Spend(nodeWork*(1+len(choices))) {
			complete = false
			break
		}
		for _, c := range choices {
			if x.take(c.kind()); x.admits(int32(len(next)), dominated) {
				next = append(next, candidate{chain: &chain{s.chain, c.kind()}, choice: c})
			}
			x.putBack()
		}
	}
	return slices.DeleteFunc(next, func(s candidate) bool { return s.dominated }), complete
}

// retrace makes a chain of the given number of jobs the present sequence.
func (x *search) retrace(t *chain, jobs int) {
	shared := jobs
	for ; shared > 0 && (shared > len(x.sequence) || x.chains[shared-1] != t); shared, t = shared-1, t.before {
		x.chains[shared-1] = t
	}
	for len(x.sequence) > shared {
		x.putBack()
	}
	for _, t := range x.chains[shared:jobs] {
		x.take(t.kind)
	}
}
