package planner

import (
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// Leaves1 is when a job in the given slot frees machine 1, after the jobs that led to before. It ignores
// slot.Leaves1. With a limited buffer it takes a step for each place.
func (l *Line) Leaves1(before model.State, job *model.Job, slot model.Slot) model.Time {
	switch places := l.Rules().Places(); {
	case l.Rules().IsNoWait() && l.problem.Resolve(job).MinWait > 0, places == shop.Unlimited:
		return slot.End1
	case places == 0:
		return slot.Start2
	default:
		if gate := before.Starts2.Back(places); gate != nil {
			return max(slot.End1, gate.At)
		}
		return slot.End1
	}
}

// After is the state once a job has run in the given slot, whose times may be planned or measured. Machine 1 comes
// free at slot.Leaves1 if that is set, as it is in every plan, and otherwise by the rules. A machine that was to come
// free later stays so.
func (l *Line) After(before model.State, job *model.Job, slot model.Slot) model.State {
	after := l.AfterSecond(before, job, slot)
	if l.problem.Times(job)[0] > 0 {
		after.Mounted[0], after.SetUpFor[0] = job.Product, ""
	}
	return after
}

// AfterSecond is After for a job that machine 1 has begun or ended. It keeps machine 1's Mounted and SetUpFor,
// since that machine may have been changed over since.
func (l *Line) AfterSecond(before model.State, job *model.Job, slot model.Slot) model.State {
	after := before
	if slot.Leaves1 == 0 {
		slot.Leaves1 = l.Leaves1(before, job, slot)
	}
	after.Free = [2]model.Time{max(before.Free[0], slot.Leaves1), max(before.Free[1], slot.End2)}
	if l.problem.Times(job)[1] > 0 {
		after.Mounted[1], after.SetUpFor[1] = job.Product, ""
	}
	if size := l.problem.BufferSize; size != nil && *size > 0 {
		after.Starts2 = &model.Starts{At: slot.Start2, Earlier: before.Starts2}
	}
	return after
}

// Started is a job that has ended on machine 1, or will end there at a known time. The times may be negative.
type Started struct {
	Job          model.Job
	Start1, End1 model.Time
}

// SecondOperations times machine 2 for valid jobs in the given sequence, from a state that holds every job ahead of
// them, including one that is on machine 2. A min_wait counts from End1. A max_wait is not enforced, but its job
// still treats breaks as maintenance.
//
// The plan has Jobs (with the given Start1 and End1, and with Leaves1), machine 2's Changeovers, and as Unplanned the
// jobs that fit in no gap. after is AfterSecond of all its jobs. The error is a *model.InputError if the windows
// recur too often to be written out.
func (l *Line) SecondOperations(state model.State, jobs []Started) (plan *model.Plan, after model.State, err error) {
	if len(jobs) == 0 {
		return &model.Plan{}, state, nil
	}
	p, ids, none := l.problem, make([]string, len(jobs)), new(model.Time)
	p.Jobs, p.Ready, p.BufferSize = make([]model.Job, len(jobs)), state, nil
	if p.Ready.Free = [2]model.Time{0, max(state.Free[1], 0)}; p.Transfer == model.Blocking {
		p.Transfer = model.Buffer
	}
	for i := range jobs {
		// Without work on machine 1, a job with a max_wait of zero starts whenever machine 2 can take it.
		job := &jobs[i].Job
		work := l.problem.Resolve(job)
		ids[i], p.Jobs[i] = job.ID, model.Job{
			ID: job.ID, Product: job.Product, P2: work.P[1], Release: jobs[i].End1 + work.MinWait, Cycle1: none, Cycle2: none, Setup2: work.Setup[1], MinWait: none,
		}
		if work.MaxWait != nil {
			p.Jobs[i].MaxWait = none
		}
	}
	timed, _, err := l.time(p, ids)
	if err != nil {
		return nil, state, err
	}
	plan, after = &model.Plan{Jobs: timed.Jobs, Changeovers: timed.Changeovers, Unplanned: timed.Unplanned}, state
	for i := range plan.Jobs {
		slot := &plan.Jobs[i]
		for jobs[0].Job.ID != slot.ID {
			jobs = jobs[1:]
		}
		slot.Start1, slot.End1 = jobs[0].Start1, jobs[0].End1
		slot.Leaves1 = l.Leaves1(after, &jobs[0].Job, *slot)
		after = l.AfterSecond(after, &jobs[0].Job, *slot)
	}
	return plan, after, nil
}
