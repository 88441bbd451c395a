package onemachine

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// FirstCome is Ben Chihaoui et al.'s LB1 on the makespan: machine 2 takes the
// jobs as they could arrive, and resumes after a window.
func (r *Relaxation) FirstCome() shop.Time {
	ops, latest := queue(r.machines[1])
	return max(latest, firstCome(ops, resumable(r.in.Calendar2)))
}

func firstCome(ops []operation, calendar *shop.Calendar) (end shop.Time) {
	for _, op := range ops {
		_, end = calendar.Run(max(end, op.head), op.length)
	}
	return end
}

// Jackson is their LB2: machine 1 may interrupt a job, and always runs the one
// with the most work on machine 2, where no job waits for another.
func (r *Relaxation) Jackson() shop.Time {
	ops, latest := queue(r.machines[0])
	preempt(ops, r.in.Calendar1.Stops(), longerTail, func(op *operation, at shop.Time) {
		_, end := r.in.Calendar2.Run(at, op.tail)
		latest = max(latest, end)
	})
	return latest
}

// Carlier is their LB3: the best sequence on machine 1, where maintenance is a job
// that may start late. If the search is cut short, the bound allows interruptions.
func (r *Relaxation) Carlier(run *anytime.Run) shop.Time {
	ops, latest := queue(r.machines[0])
	// A window only counts as a job if no plan can end before it does.
	surelyReached := r.Jackson()
	for _, stop := range r.in.Calendar1.Stops() {
		if !stop.Break && stop.End <= surelyReached {
			ops = append(ops, operation{head: stop.Start, length: stop.End - stop.Start})
		}
	}
	return max(latest, carlier(ops, run))
}

// Packed is their LB5: LB1, but no operation spans machine 2's maintenance. Of
// several windows each is tried in turn, with the others resumable.
func (r *Relaxation) Packed(run *anytime.Run) shop.Time {
	ops, latest := queue(r.machines[1])
	calendar := resumable(r.in.Calendar2)
	end := firstCome(ops, calendar)
	windows := slices.DeleteFunc(slices.Clone(r.in.Calendar2.Stops()), func(s shop.Stop) bool { return s.Break || s.Start >= end })
	width := max(2, packingWork/max(1, len(ops))/max(1, len(windows)))
	for _, window := range windows {
		end = max(end, pack(ops, calendar, window, width, run))
	}
	return max(latest, end)
}
