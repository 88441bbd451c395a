package literature

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Backtracking on ties is exponential, so it has limits.
const (
	backtrackingWork = 1 << 20
	mostTies         = 16
)

type lookahead struct {
	in       *shop.Instance
	run      *anytime.Run
	sequence []int
	left     []int // by P2, with interchangeable jobs side by side
	best     []int
	bestCost shop.Cost
	tieWork  int64 // the work allowed for backtracking after each first job
	workEnd  int64 // the spent work at which backtracking stops; set at the first complete sequence
}

// Lookahead is Chou and Lee's heuristic: it appends the job that, with its best
// successor, holds machine 2 up least, and backtracks where jobs tie. It also tries
// each job as the first, which their steps leave out but their results need.
func Lookahead(in *shop.Instance, run *anytime.Run) []int {
	l, weight := newLookahead(in, run)
	firstJobs := l.firstJobs(weight)
	if len(firstJobs) == 0 {
		l.finish()
	}
	all, left := int64(-1), slices.Clone(l.left)
	for _, at := range firstJobs {
		j := left[at]
		l.sequence, l.left = append(l.sequence[:0], j), slices.Delete(append(l.left[:0], left...), at, at+1)
		l.tieWork, l.workEnd = backtrackingWork/int64(len(firstJobs)), 0
		if l.extend(in.Step(in.Ready, &in.Jobs[j]), weight-in.Jobs[j].Flow); all < 0 {
			all = run.Spent() + backtrackingWork
		}
		if run.Spent() > all || run.Over() {
			break
		}
	}
	return l.best
}

// firstJobs lists the positions in left of the distinct jobs, sorted by the paper's index. It is nil if the run is
// over.
func (l *lookahead) firstJobs(weight shop.Cost) (firstJobs []int) {
	indices := make([]shop.Cost, len(l.left))
	for at, j := range l.left {
		if !l.run.Spend(1) {
			return nil
		}
		if !l.repeats(at, l.in.Ready) {
			firstJobs, indices[at] = append(firstJobs, at), l.index(l.in.Ready, weight, j, shop.Infinite)
		}
	}
	slices.SortStableFunc(firstJobs, func(a, b int) int { return cmp.Compare(indices[a], indices[b]) })
	return firstJobs
}

func newLookahead(in *shop.Instance, run *anytime.Run) (l *lookahead, weight shop.Cost) {
	l = &lookahead{in: in, run: run, left: in.Identity(), bestCost: shop.Infinite}
	slices.SortStableFunc(l.left, func(i, j int) int {
		a, b := &in.Jobs[i], &in.Jobs[j]
		return cmp.Or(cmp.Compare(a.P2, b.P2), cmp.Compare(a.P1, b.P1), cmp.Compare(a.Flow, b.Flow),
			cmp.Compare(a.Late, b.Late), cmp.Compare(a.Due, b.Due), cmp.Compare(a.Release, b.Release))
	})
	weight = in.Makespan
	for j := range in.Jobs {
		weight += in.Jobs[j].Flow
	}
	return l, weight
}

// extend completes the sequence, and backtracks over ties. weight is the cost of delaying all the jobs left by one
// unit.
func (l *lookahead) extend(state shop.State, weight shop.Cost) {
	var ties []int
	if len(l.left) > 1 {
		ties = l.choices(state, weight)
	}
	if len(ties) == 0 {
		l.finish()
	}
	for _, at := range ties {
		j := l.left[at]
		l.sequence, l.left = append(l.sequence, j), slices.Delete(l.left, at, at+1)
		l.extend(l.in.Step(state, &l.in.Jobs[j]), weight-l.in.Jobs[j].Flow)
		if l.run.Spent() > l.workEnd || l.run.Over() {
			return
		}
		l.sequence, l.left = l.sequence[:len(l.sequence)-1], slices.Insert(l.left, at, j)
	}
}

func (l *lookahead) finish() {
	if l.workEnd == 0 {
		l.workEnd = l.run.Spent() + l.tieWork
	}
	sequence := append(slices.Clone(l.sequence), pick(l.left, FIFO(subproblem(l.in, l.in.Ready, l.left)))...)
	l.run.Spend(len(sequence))
	if cost := l.in.Cost(sequence); cost < l.bestCost {
		l.best, l.bestCost = sequence, cost
	}
}

// choices lists the positions in left of the jobs with the least index, or none if the run is over.
func (l *lookahead) choices(state shop.State, weight shop.Cost) (ties []int) {
	least := shop.Infinite
	for at, j := range l.left {
		if !l.run.Spend(1) {
			return nil
		}
		if l.repeats(at, state) {
			continue
		}
		toBeat := least
		if len(ties) < mostTies {
			toBeat++
		}
		index := l.index(state, weight, j, toBeat)
		if index < least {
			least, ties = index, ties[:0]
		}
		if index < toBeat {
			ties = append(ties, at)
		}
	}
	return ties
}

// repeats reports whether the job at a position in left equals the one before it, apart from release dates that
// have passed.
func (l *lookahead) repeats(at int, state shop.State) bool {
	if at == 0 {
		return false
	}
	a, b := l.in.Jobs[l.left[at-1]], l.in.Jobs[l.left[at]]
	a.Release, b.Release = max(a.Release, state.Free1), max(b.Release, state.Free1)
	return a == b
}

// index is the paper's Index of job a, or some value from toBeat up if it is no less than that.
func (l *lookahead) index(state shop.State, weight shop.Cost, a int, toBeat shop.Cost) shop.Cost {
	jobs := l.in.Jobs
	next := l.in.Step(state, &jobs[a])
	own, weightBehind := weight*shop.Cost(next.Free2-state.Free2), weight-jobs[a].Flow
	index := toBeat
	for _, b := range l.left {
		// A successor takes at least its P2, and left is sorted by P2, so no later one can be better.
		if own+weightBehind*shop.Cost(jobs[b].P2) >= index || !l.run.Spend(1) {
			break
		}
		if b != a {
			index = min(index, own+weightBehind*shop.Cost(l.in.Step(next, &jobs[b]).Free2-next.Free2))
		}
	}
	return index
}
