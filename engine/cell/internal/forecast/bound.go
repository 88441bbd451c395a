package forecast

import (
	"cmp"
	"slices"
	"sync"

	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// longBacklog is the number of jobs from which a search may take so long that the plant changes before each result.
const longBacklog = 100

// allWaiting is the leading jobs and the free ones as one problem, for a bound that takes only the started jobs as given.
type allWaiting struct {
	problem     model.Problem
	startedCost float64 // without the makespan, which the problem counts
}

// newAllWaiting must be called when the started jobs are timed, and no others.
func (f *Forecast) newAllWaiting(s *plant.State, jobs []*plant.Job) *allWaiting {
	f.tally(s)
	makespanCost := model.RoundWeight(s.Settings.Objective.Effective().Makespan) * f.Makespan
	return &allWaiting{f.problem(s, jobs, f.withMovableWindows(s)), f.Cost - makespanCost}
}

// leadMayChange reports whether, under another sequence, the plan might not begin with the given leading jobs.
// The sequence decides which jobs come near their longest wait. Through its changeovers and its stops for
// maintenance by use, it also decides whether an urgent job is released in time to lead.
// A job that would join behind all the leading ones does not count, since that only takes choices away.
func (f *Forecast) leadMayChange(s *plant.State, leading, free []*plant.Job) bool {
	ages := s.Settings.LongestWait > 0
	onlyPinned := func(j *plant.Job) bool { return !isUrgent(j) }
	// A job that leads only by its pin may pass the others that are no rush jobs, once it has waited long.
	notRushed := slices.DeleteFunc(slices.Clone(leading), func(j *plant.Job) bool { return j.Rush != 0 })
	if f.leadUntil != 0 || ages && len(notRushed) > 1 && slices.ContainsFunc(notRushed, onlyPinned) {
		return true
	}
	// Equally urgent jobs lead in the sequence of their arrival.
	byLead := func(a, b *plant.Job) int { return cmp.Or(byUrgency(a, b), cmp.Compare(a.Serial, b.Serial)) }
	last := slices.MaxFunc(slices.DeleteFunc(slices.Clone(leading), onlyPinned), byLead)
	startVaries := sync.OnceValue(func() bool { return f.mayChangeOver(s) || slices.ContainsFunc(s.Windows, (*plant.Window).ByUse) })
	return slices.ContainsFunc(free, func(j *plant.Job) bool {
		return byLead(j, last) < 0 && (isUrgent(j) && startVaries() || !isUrgent(j) && ages)
	})
}

// mayChangeOver reports whether some sequence of the waiting jobs may have a changeover.
func (f *Forecast) mayChangeOver(s *plant.State) bool {
	return len(f.Changeovers) > 0 || s.Settings.Catalogue.LongestRule() > 0 || slices.ContainsFunc(s.Waiting, func(j *plant.Job) bool {
		job := j.At(f.Now)
		return job.Setup1 != nil || job.Setup2 != nil
	})
}

// Bound turns a lower bound on the free part into one on the whole cost. It is zero if the leading jobs cannot be taken as given.
func (f *Forecast) Bound(free float64) float64 {
	if f.NeedsQuickBound() {
		return 0
	}
	return f.Free.OtherCost + free
}

// NeedsQuickBound reports whether QuickBound is the only bound to be had, because the leading jobs depend on the sequence.
func (f *Forecast) NeedsQuickBound() bool { return f.Free.allWaiting != nil }

// QuickBound is a lower bound on the whole cost that needs no search. It takes several times as long as the forecast
// itself. It is zero for a short backlog whose search soon gives a better one.
func (f *Forecast) QuickBound() float64 {
	needed := f.NeedsQuickBound()
	if f.Free.Overtaking != nil {
		problem := *f.Free.Overtaking
		if needed {
			problem.Leading = 0
		} else if len(problem.Jobs) < longBacklog {
			return 0
		}
		return f.Free.OtherCost + planner.QuickBoundOvertaking(problem)
	}
	problem, otherCost := f.Free.Problem, f.Free.OtherCost
	if needed {
		problem, otherCost = f.Free.allWaiting.problem, f.Free.allWaiting.startedCost
	}
	if !needed && len(problem.Jobs) < longBacklog || f.OneSequence != nil {
		return 0
	}
	planned := make(map[string]bool, len(f.Rows))
	for _, row := range f.Rows {
		planned[row.ID] = true
	}
	problem.Jobs = slices.DeleteFunc(slices.Clone(problem.Jobs), func(job model.Job) bool { return !planned[job.ID] })
	return otherCost + planner.QuickBound(problem)
}
