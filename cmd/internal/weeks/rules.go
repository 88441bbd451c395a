package weeks

import (
	"example.com/tandem/engine/cell"
)

// Policy is a way of running the cell.
type Policy struct {
	Name string
	// Overtaking lets machine 2 take any job in the buffer. Otherwise it must take the oldest.
	Overtaking bool

	begin func(*Week) (controller, error)
}

// priority ranks a job that waits before a machine, counted from zero. The highest goes first.
type priority func(p *plant, machine int, j *job) float64

// rule gives a free machine the job with the highest priority, among those that fit before its next maintenance.
// The order includes the changeover.
type rule struct {
	priority priority
	orders   uint64
}

func dispatching(name string, overtaking bool, by priority) Policy {
	return Policy{name, overtaking, func(*Week) (controller, error) { return &rule{priority: by}, nil }}
}

// FirstCome runs jobs in their order of arrival.
func FirstCome(overtaking bool) Policy {
	return dispatching("first come", overtaking, func(_ *plant, _ int, j *job) float64 { return -float64(j.at) })
}

// EarliestDue runs the job that is due first.
func EarliestDue(overtaking bool) Policy {
	return dispatching("earliest due date", overtaking, func(_ *plant, _ int, j *job) float64 { return -float64(j.due) })
}

// WeightedShortest runs the job with the most weight for the work that it still needs.
func WeightedShortest(overtaking bool) Policy {
	return dispatching("weighted shortest first", overtaking, func(_ *plant, machine int, j *job) float64 {
		work := j.product.planned[1]
		if machine == 0 {
			work += j.product.planned[0]
		}
		return j.weight / float64(work)
	})
}

func (r *rule) react(p *plant, _ []cell.Report, _ []*job) (orders []cell.Order, wake cell.Instant, err error) {
	for i, queue := range p.queues {
		if !p.machines[i].free() {
			continue
		}
		if i == 1 && !p.overtaking {
			queue = queue[:min(1, len(queue))]
		}
		var best cell.Order
		var highest float64
		for _, j := range queue {
			takes := p.setup(p.machines[i].mounted, j) + j.product.planned[i]
			if rank := r.priority(p, i, j); fits(i+1, p.now, takes) && (best.Job == "" || rank > highest) {
				best, highest = cell.Order{Number: r.orders + 1, Machine: i + 1, Job: j.id, Product: j.product.id, Duration: takes}, rank
			}
		}
		if best.Job != "" {
			orders, r.orders = append(orders, best), best.Number
		}
	}
	return orders, min(service(1, p.now).until, service(2, p.now).until), nil
}
