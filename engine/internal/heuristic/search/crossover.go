package search

import "example.com/tandem/engine/internal/shop"

// crossover cuts two sequences wherever both have run the same set of jobs. It copies into child each stretch of
// other that makes child cheaper, and offers the result.
func (a *annealer) crossover(child, other []int) {
	a.load(child)
	cost, place := a.evaluateAll(), make([]int, len(child))
	for i, j := range child {
		place[j] = i
	}
	from, to := 0, 0
	for i, j := range other {
		if to = max(to, place[j]+1); to > i+1 {
			continue
		}
		if to-from > 1 {
			cost += a.replaceIfCheaper(from, other[from:to])
		}
		if from = to; !a.spendSteps() {
			break
		}
	}
	a.store(child)
	a.run.Offer(child, cost, Name)
}

// replaceIfCheaper replaces the jobs from a position on by the given ones if that lowers the cost. It returns the
// change in cost.
func (a *annealer) replaceIfCheaper(from int, jobs []int) shop.Cost {
	tr := trial{clockedState: a.entries[from].before}
	for i, j := range jobs {
		job := &a.in.Jobs[j]
		tr.State = a.in.Step(tr.State, job)
		tr.delta += job.Cost(tr.Free2) - a.entries[from+i].cost
	}
	tr.clockedState = a.locate(tr.State, tr.next)
	a.steps += len(jobs)
	if !a.walk(&tr, from+len(jobs), a.size(), -1) {
		return 0
	}
	delta := tr.delta + a.beyond(tr.clockedState, a.size())
	if delta >= 0 {
		return 0
	}
	for i, j := range jobs {
		a.entries[from+i].Job, a.entries[from+i].id = a.in.Jobs[j], j
	}
	a.retime(from, from+len(jobs))
	return delta
}
