package search

import "example.com/tandem/engine/internal/shop"

// graft cuts two orders wherever both have run the same jobs, copies into host
// each stretch of donor that makes it cheaper, and offers the result.
func (a *annealer) graft(host, donor []int) {
	a.load(host)
	cost, place := a.survey(), make([]int, len(host))
	for i, j := range host {
		place[j] = i
	}
	from, to := 0, 0
	for i, j := range donor {
		if to = max(to, place[j]+1); to > i+1 {
			continue
		}
		if to-from > 1 {
			cost += a.transplant(from, donor[from:to])
		}
		if from = to; !a.settle() {
			break
		}
	}
	a.store(host)
	a.run.Offer(host, cost, Name)
}

// transplant puts jobs in place from a position on if that is cheaper, and returns the change in cost.
func (a *annealer) transplant(from int, jobs []int) shop.Cost {
	tr := trial{moment: a.entries[from].before}
	for i, j := range jobs {
		job := &a.in.Jobs[j]
		tr.State = a.in.Step(tr.State, job)
		tr.delta += job.Cost(tr.Free2) - a.entries[from+i].cost
	}
	tr.moment = a.locate(tr.State, tr.next)
	a.steps += len(jobs)
	if !a.walk(&tr, from+len(jobs), a.size(), -1) {
		return 0
	}
	delta := tr.delta + a.beyond(tr.moment, a.size())
	if delta >= 0 {
		return 0
	}
	for i, j := range jobs {
		a.entries[from+i].Job, a.entries[from+i].id = a.in.Jobs[j], j
	}
	a.retime(from, from+len(jobs))
	return delta
}
