package outlook

import (
	"example.com/tandem/engine/internal/shop"
)

// A future cannot afford a search for each choice, so a dispatch rule stands in for it: apparent tardiness cost.
const (
	// lookAhead is the slack, in mean operations, over which a job's urgency fades.
	lookAhead = 1.3
	// fullBacklog is the work before machine 2, in mean operations, at which a job's time there matters as much as its time on machine 1.
	fullBacklog = 3.0
	// changeCost is how many times its length a changeover counts, since it delays the next changeover's jobs too.
	changeCost = 3.0
	// planBonus multiplies the priority of the job that the plan has next, since the search has seen more than the rule does.
	planBonus = 1.2
	// unfit multiplies the priority of a job that would have to wait for maintenance to end, so that it goes last.
	unfit = 1e-6
)

// choose finds the job that a machine takes at a time, or is negative if none is ready.
// The open jobs keep their planned sequence, unless the delay so far would make one late. Later arrivals pass them by priority.
func (f *future) choose(i int, at shop.Time) int {
	candidates := f.candidates(i)
	f.steps += len(candidates)
	if len(candidates) == 1 && f.pool[candidates[0]].ready <= at {
		return candidates[0]
	}
	var backlog, share float64
	if i == 0 {
		backlog = f.backlog(at)
		full := backlog / (fullBacklog * f.meanLength)
		share = 1 - 1/(1+full*full*full)
	}
	room, next := f.roomBeforeMaintenance(i, at), f.plannedNext(i, at)
	best, highest := -1, -1.0
	for _, index := range candidates {
		j := &f.pool[index]
		if j.ready > at {
			continue
		}
		if j.leads {
			return index
		}
		if j.row >= 0 && index != next && !f.mayPass(i, j, &f.pool[next], at) {
			continue
		}
		setup := f.setup(i, j)
		length, left := float64(j.length[i]), float64(setup+j.length[i])
		if i == 0 {
			length, left = length+share*(float64(j.length[1])-length), max(left, backlog)+float64(j.length[1])
		}
		priority := f.urgency(j.weight, float64(j.due-at)-left) / (length + changeCost*float64(setup) + 1)
		if index == next {
			priority *= planBonus
		}
		if setup+j.length[i] > room {
			priority *= unfit
		}
		if priority > highest {
			best, highest = index, priority
		}
	}
	return best
}

// mayPass reports whether an open job may go before the one that is planned next, since the delay so far leaves it late.
// A job that is late even in the plan was put there on purpose, so it does not come from far back.
func (f *future) mayPass(i int, j, next *job, at shop.Time) bool {
	const near = 8 // mean operations
	delay := at - next.start[i]
	return delay > max(0, j.spare) && (j.spare >= 0 || float64(j.start[i]-next.start[i]) <= near*f.meanLength)
}

// plannedNext is the first in a machine's planned sequence of the open jobs that are ready for it, or negative.
func (f *future) plannedNext(i int, at shop.Time) int {
	next, first := -1, shop.Never
	for _, index := range f.waiting[i] {
		if j := &f.pool[index]; j.row >= 0 && j.ready <= at && j.start[i] < first {
			next, first = index, j.start[i]
		}
	}
	return next
}

// urgency is what a unit of delay is taken to cost a job with some slack before its due date.
func (sc *scene) urgency(weight, slack float64) float64 {
	// The eighth power is close to an exponential decay, and much faster.
	x := max(0, 1-max(0, slack)/(8*lookAhead*sc.meanLength))
	x *= x
	x *= x
	return weight * (sc.objective.FlowTime + sc.objective.Tardiness*x*x)
}

// backlog is the work that machine 2 has before it at a time.
func (f *future) backlog(at shop.Time) float64 {
	work := max(0, f.free[1]-at)
	for _, index := range f.waiting[1] {
		work += f.pool[index].length[1]
	}
	return float64(work)
}

func (f *future) roomBeforeMaintenance(i int, at shop.Time) shop.Time {
	if stop, found := f.machines[i].calendar.MaintenanceIn(at, at+shop.Time(8*f.meanLength)); found {
		return stop.Start - at
	}
	return shop.Never
}
