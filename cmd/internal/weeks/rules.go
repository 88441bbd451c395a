package weeks

import (
	"slices"

	"example.com/tandem/engine/cell"
)

// rule gives a free machine 1 the first job, by its key, that fits before the next maintenance.
// It never reorders waiting jobs: an arrival only takes its place among them.
type rule struct {
	key        func(job cell.Job, arrived cell.Instant) int64
	waiting    []keyed
	started    []cell.Job // past machine 1 or on it
	busy, down [2]bool
	orders     uint64
}

type keyed struct {
	cell.Job
	key int64
}

// FirstCome runs jobs in their order of arrival.
func FirstCome() Policy {
	return &rule{key: func(_ cell.Job, arrived cell.Instant) int64 { return int64(arrived) }}
}

// ShortestFirst runs the job with the least work.
func ShortestFirst() Policy {
	return &rule{key: func(job cell.Job, _ cell.Instant) int64 { return int64(job.P1 + job.P2) }}
}

// EarliestDue runs the job that is due first.
func EarliestDue() Policy {
	return &rule{key: func(job cell.Job, _ cell.Instant) int64 { return int64(job.Due) }}
}

func (r *rule) Moves() int { return 0 }

func (r *rule) React(now cell.Instant, events []cell.Event) (orders []cell.Order, wake cell.Instant, err error) {
	for _, event := range events {
		r.note(now, event)
	}
	onFirst := 0
	if r.busy[0] {
		onFirst = 1
	}
	if r.free(2) && len(r.started) > onFirst && fits(2, now, r.started[0].P2) {
		orders = append(orders, r.order(cell.Order{Machine: 2, Job: r.started[0].ID, Duration: r.started[0].P2}))
		r.started = r.started[1:]
	}
	if i := slices.IndexFunc(r.waiting, func(job keyed) bool { return fits(1, now, job.P1) }); i >= 0 && r.free(1) {
		job := r.waiting[i].Job
		orders = append(orders, r.order(cell.Order{Machine: 1, Job: job.ID, Duration: job.P1}))
		r.started, r.waiting = append(r.started, job), slices.Delete(r.waiting, i, i+1)
	}
	return orders, min(service(1, now).until, service(2, now).until), nil
}

func (r *rule) note(now cell.Instant, event cell.Event) {
	switch e := event.(type) {
	case cell.AddJobs:
		job := keyed{e.Jobs[0], r.key(e.Jobs[0], now)}
		place := slices.IndexFunc(r.waiting, func(other keyed) bool { return other.key > job.key })
		if place < 0 {
			place = len(r.waiting)
		}
		r.waiting = slices.Insert(r.waiting, place, job)
	case cell.Report:
		switch e.State {
		case cell.Finished:
			r.busy[e.Machine-1] = false
		case cell.Down, cell.Up:
			r.down[e.Machine-1] = e.State == cell.Down
		}
	}
}

func (r *rule) free(machine int) bool { return !r.busy[machine-1] && !r.down[machine-1] }

func (r *rule) order(order cell.Order) cell.Order {
	r.orders++
	order.Number, r.busy[order.Machine-1] = r.orders, true
	return order
}
