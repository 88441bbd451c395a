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
	order    []int
	left     []int // by P2, with interchangeable jobs side by side
	best     []int
	bestCost shop.Cost
	tieWork  int64 // for backtracking after each opening
	workEnd  int64 // when that stops; set by the opening's first complete order
}

// Lookahead is Chou and Lee's heuristic: it appends the job that, with its best
// successor, holds machine 2 up least, and backtracks where jobs tie. It also tries
// each job as the first, which their steps leave out but their results need.
func Lookahead(in *shop.Instance, run *anytime.Run) []int {
	l, weight := newLookahead(in, run)
	openings := l.openings(weight)
	if len(openings) == 0 {
		l.finish()
	}
	all, left := int64(-1), slices.Clone(l.left)
	for _, at := range openings {
		j := left[at]
		l.order, l.left = append(l.order[:0], j), slices.Delete(append(l.left[:0], left...), at, at+1)
		l.tieWork, l.workEnd = backtrackingWork/int64(len(openings)), 0
		if l.extend(in.Step(in.Ready, &in.Jobs[j]), weight-in.Jobs[j].Flow); all < 0 {
			all = run.Spent() + backtrackingWork
		}
		if run.Spent() > all || run.Over() {
			break
		}
	}
	return l.best
}

// openings lists the positions in left of the jobs that differ, by index, or none if the run is over.
func (l *lookahead) openings(weight shop.Cost) (openings []int) {
	indices := make([]shop.Cost, len(l.left))
	for at, j := range l.left {
		if !l.run.Spend(1) {
			return nil
		}
		if !l.repeats(at, l.in.Ready) {
			openings, indices[at] = append(openings, at), l.index(l.in.Ready, weight, j, shop.Infinite)
		}
	}
	slices.SortStableFunc(openings, func(a, b int) int { return cmp.Compare(indices[a], indices[b]) })
	return openings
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

// extend completes the order. Weight is what a delay of all the jobs left costs per unit of time.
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
		l.order, l.left = append(l.order, j), slices.Delete(l.left, at, at+1)
		l.extend(l.in.Step(state, &l.in.Jobs[j]), weight-l.in.Jobs[j].Flow)
		if l.run.Spent() > l.workEnd || l.run.Over() {
			return
		}
		l.order, l.left = l.order[:len(l.order)-1], slices.Insert(l.left, at, j)
	}
}

func (l *lookahead) finish() {
	if l.workEnd == 0 {
		l.workEnd = l.run.Spent() + l.tieWork
	}
	order := append(slices.Clone(l.order), pick(l.left, FIFO(subproblem(l.in, l.in.Ready, l.left)))...)
	l.run.Spend(len(order))
	if cost := l.in.Cost(order); cost < l.bestCost {
		l.best, l.bestCost = order, cost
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

// repeats reports whether a job left differs from the one before it at most in releases that have passed.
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
		// A successor takes at least its P2, and those only grow from here.
		if own+weightBehind*shop.Cost(jobs[b].P2) >= index || !l.run.Spend(1) {
			break
		}
		if b != a {
			index = min(index, own+weightBehind*shop.Cost(l.in.Step(next, &jobs[b]).Free2-next.Free2))
		}
	}
	return index
}
