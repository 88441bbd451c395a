package weeks

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// controller decides what the machines do. It knows no real run time and no breakdown ahead.
type controller interface {
	// react takes the machines' reports and the new jobs, and says what to start and when to ask again (zero: no need).
	react(p *plant, reports []cell.Report, arrived []*job) (orders []cell.Order, wake cell.Instant, err error)
}

// job is an arrival and what becomes of it.
type job struct {
	*arrival
	promise cell.JobStatus // the reply to its arrival
	end     cell.Instant
}

type machine struct {
	order   cell.Order // Number is zero while idle
	job     *job       // nil while idle or changing over
	began   cell.Instant
	ends    cell.Instant
	mounted string
	down    bool
	ahead   []outage
}

func (m *machine) free() bool { return m.order.Number == 0 && !m.down }

// plant is the physical cell, with an unlimited buffer between its machines.
type plant struct {
	*Week
	overtaking bool
	now        cell.Instant
	coming     []job
	queues     [2][]*job // before each machine, the oldest first
	machines   [2]machine
	result     Result
}

const never = cell.Instant(math.MaxInt64)

// Run plays a week under a policy until its last job is done.
func (w *Week) Run(policy Policy) (Result, error) {
	control, err := policy.begin(w)
	if err != nil {
		return Result{}, err
	}
	jobs := make([]job, len(w.arrivals))
	for i := range jobs {
		jobs[i].arrival = &w.arrivals[i]
	}
	p := &plant{Week: w, overtaking: policy.Overtaking, coming: jobs}
	for m := range p.machines {
		p.machines[m].ahead = w.breakdowns[m]
	}
	for wake := monday; p.hasWork(); {
		if p.now = p.next(wake); p.now.Sub(w.measured) > 4*week {
			return Result{}, errors.New("the policy left jobs undone")
		}
		reports, arrived := p.report(), p.arrive()
		if p.measuring() {
			p.result.Events += len(reports) + len(arrived)
		}
		for asked := false; !asked || len(reports) > 0; asked, arrived = true, nil {
			var orders []cell.Order
			if orders, wake, err = control.react(p, reports, arrived); err != nil {
				return Result{}, err
			}
			if reports, err = p.start(orders); err != nil {
				return Result{}, err
			}
		}
	}
	for _, j := range jobs {
		if j.at >= w.measured {
			p.result.count(j)
		}
	}
	return p.result, nil
}

func (p *plant) measuring() bool { return p.now >= p.measured }

func (p *plant) hasWork() bool {
	return len(p.coming)+len(p.queues[0])+len(p.queues[1]) > 0 || p.machines[0].job != nil || p.machines[1].job != nil
}

func (p *plant) next(wake cell.Instant) cell.Instant {
	next := never
	if wake != 0 {
		next = wake
	}
	if len(p.coming) > 0 {
		next = min(next, p.coming[0].at)
	}
	for i := range p.machines {
		m := &p.machines[i]
		switch {
		case m.down:
			next = min(next, m.ahead[0].until)
			continue
		case m.order.Number != 0:
			next = min(next, m.ends)
		}
		if len(m.ahead) > 0 {
			next = min(next, m.ahead[0].from)
		}
	}
	return next
}

// report ends the operations, and begins and ends the breakdowns, that are due.
func (p *plant) report() (reports []cell.Report) {
	for i := range p.machines {
		m := &p.machines[i]
		if !m.down && m.order.Number != 0 && m.ends <= p.now {
			reports = append(reports, cell.Report{Machine: i + 1, State: cell.Finished, Order: m.order.Number})
			if m.job != nil && i == 0 {
				p.queues[1] = append(p.queues[1], m.job)
			} else if m.job != nil {
				m.job.end = p.now
			}
			m.order, m.job = cell.Order{}, nil
		}
		switch {
		case m.down && m.ahead[0].until <= p.now:
			m.down, m.ahead = false, m.ahead[1:]
			reports = append(reports, cell.Report{Machine: i + 1, State: cell.Up})
		case !m.down && len(m.ahead) > 0 && m.ahead[0].from <= p.now:
			m.down, m.ends = true, m.ends.Add(m.ahead[0].until.Sub(p.now))
			reports = append(reports, cell.Report{Machine: i + 1, State: cell.Down})
		}
	}
	return reports
}

func (p *plant) arrive() (arrived []*job) {
	for ; len(p.coming) > 0 && p.coming[0].at <= p.now; p.coming = p.coming[1:] {
		arrived = append(arrived, &p.coming[0])
	}
	p.queues[0] = append(p.queues[0], arrived...)
	return arrived
}

// start begins the operations that a policy has ordered, and returns an error for an order that breaks the cell's rules.
func (p *plant) start(orders []cell.Order) (reports []cell.Report, err error) {
	for _, order := range orders {
		i := order.Machine - 1
		m := &p.machines[i]
		// A policy may have learned that the work takes less than its order says, but hardly as little as half.
		if !m.free() || !fits(order.Machine, p.now, order.Duration/2) {
			return nil, fmt.Errorf("order %d for %s finds machine %d busy, down or due for maintenance", order.Number, order.Job, order.Machine)
		}
		takes := p.changeover
		if !order.Changeover {
			place := slices.IndexFunc(p.queues[i], func(j *job) bool { return j.id == order.Job })
			if place < 0 || place > 0 && i == 1 && !p.overtaking {
				return nil, fmt.Errorf("order %d is for %s, which machine %d cannot take", order.Number, order.Job, order.Machine)
			}
			m.job = p.queues[i][place]
			p.queues[i] = slices.Delete(p.queues[i], place, place+1)
			takes = p.setup(m.mounted, m.job) + m.job.actual[i]
		}
		m.order, m.mounted, m.began, m.ends = order, order.Product, p.now, p.now.Add(takes)
		reports = append(reports, cell.Report{Machine: order.Machine, State: cell.Started, Order: order.Number})
	}
	return reports, nil
}

// setup is the changeover that a job needs on a machine that has a product mounted.
func (w *Week) setup(mounted string, j *job) engine.Time {
	if mounted == j.product.id {
		return 0
	}
	return w.changeover
}

func fits(machine int, now cell.Instant, planned engine.Time) bool {
	return now.Add(planned) <= service(machine, now).from
}
