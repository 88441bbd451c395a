package weeks

import (
	"errors"
	"fmt"
	"math"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Policy decides what the machines do. It knows planned run times only, and no breakdown ahead.
type Policy interface {
	// React takes what has just happened, and says what to start and when to ask again (zero: no need).
	React(now cell.Instant, events []cell.Event) (orders []cell.Order, wake cell.Instant, err error)
	// Moves is how many times so far a waiting job has changed places with others.
	Moves() int
}

// Result sums up the jobs of one or more weeks. Times are in seconds.
type Result struct {
	Jobs, Late, Events, Moves int
	FlowTime, Tardiness       float64
	Cost                      float64 // by the default objective, with the jobs' weights
}

type machine struct {
	order cell.Order // Number is zero while idle
	ends  cell.Instant
	down  bool
	ahead []outage
}

// plant is the physical cell, with a buffer between its machines.
type plant struct {
	now      cell.Instant
	arrivals []arrival
	open     map[string]arrival
	machines [2]machine
	result   *Result
}

const never = cell.Instant(math.MaxInt64)

// Run plays a week under a policy until its last job is done, and adds it to result.
func (w Week) Run(policy Policy, result *Result) error {
	p := plant{arrivals: w.arrivals, open: map[string]arrival{}, result: result}
	for m := range p.machines {
		p.machines[m].ahead = w.breakdowns[m]
	}
	for wake := monday; len(p.arrivals)+len(p.open) > 0; {
		if p.now = p.next(wake); p.now.Sub(monday) > 4*week {
			return errors.New("the policy left jobs undone")
		}
		events := p.happen()
		result.Events += len(events)
		for asked := false; !asked || len(events) > 0; asked = true {
			orders, at, err := policy.React(p.now, events)
			if err == nil {
				events, err = p.start(orders)
			}
			if err != nil {
				return err
			}
			wake = at
		}
	}
	result.Moves += policy.Moves()
	return nil
}

func (p *plant) next(wake cell.Instant) cell.Instant {
	next := never
	if wake != 0 {
		next = wake
	}
	if len(p.arrivals) > 0 {
		next = min(next, p.arrivals[0].at)
	}
	for _, m := range p.machines {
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

func (p *plant) happen() (events []cell.Event) {
	for i := range p.machines {
		m := &p.machines[i]
		if !m.down && m.order.Number != 0 && m.ends <= p.now {
			events = append(events, cell.Report{Machine: i + 1, State: cell.Finished, Order: m.order.Number})
			if i == 1 {
				p.complete(m.order.Job)
			}
			m.order = cell.Order{}
		}
		switch {
		case m.down && m.ahead[0].until <= p.now:
			m.down, m.ahead = false, m.ahead[1:]
			events = append(events, cell.Report{Machine: i + 1, State: cell.Up})
		case !m.down && len(m.ahead) > 0 && m.ahead[0].from <= p.now:
			m.down, m.ends = true, m.ends.Add(m.ahead[0].until.Sub(p.now))
			events = append(events, cell.Report{Machine: i + 1, State: cell.Down})
		}
	}
	for len(p.arrivals) > 0 && p.arrivals[0].at <= p.now {
		p.open[p.arrivals[0].ID] = p.arrivals[0]
		events, p.arrivals = append(events, cell.AddJobs{Jobs: []cell.Job{p.arrivals[0].Job}}), p.arrivals[1:]
	}
	return events
}

func (p *plant) complete(id string) {
	job := p.open[id]
	delete(p.open, id)
	flow, late := p.now.Sub(job.at).Seconds(), max(0, p.now.Sub(job.Due).Seconds())
	objective := cell.DefaultSettings().Objective
	p.result.Jobs++
	p.result.FlowTime += flow
	p.result.Tardiness += late
	p.result.Cost += *job.Weight * (objective.FlowTime*flow + objective.Tardiness*late)
	if late > 0 {
		p.result.Late++
	}
}

// start begins the operations that a policy has ordered, and returns an error for an order that breaks the cell's rules.
func (p *plant) start(orders []cell.Order) (events []cell.Event, err error) {
	for _, order := range orders {
		m := &p.machines[order.Machine-1]
		if m.order.Number != 0 || m.down || !fits(order.Machine, p.now, order.Duration) {
			return nil, fmt.Errorf("order %d for %s finds machine %d busy, down or due for maintenance", order.Number, order.Job, order.Machine)
		}
		m.order, m.ends = order, p.now.Add(p.open[order.Job].actual[order.Machine-1])
		events = append(events, cell.Report{Machine: order.Machine, State: cell.Started, Order: order.Number})
	}
	return events, nil
}

func fits(machine int, now cell.Instant, planned engine.Time) bool {
	return now.Add(planned) <= service(machine, now).from
}
