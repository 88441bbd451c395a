package weeks

import (
	"context"
	"fmt"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Options say how Tandem differs from the cell with its default settings.
type Options struct {
	Work        int64 // steps of search after each change
	ReorderGain float64
	Overtaking  bool
	// TrueMeans gives it the products' true mean times as their planned ones, and has it learn none.
	TrueMeans bool
}

// tandem is the real cell, with a search that is bounded by work and takes no simulated time.
type tandem struct {
	ctx      context.Context
	cell     *cell.Cell
	search   engine.Options
	snapshot *cell.Snapshot // nil before the first step
	noDates  bool           // it asks for no promise dates, which saves time
}

// Tandem is the real cell as a policy.
func Tandem(ctx context.Context, options Options) Policy {
	name := "Tandem"
	if options.TrueMeans {
		name += ", told the true means"
	}
	return Policy{Name: name, Overtaking: options.Overtaking, begin: func(w *Week) (controller, error) {
		opened, err := cell.Open(options.settings(w), nil, 0)
		return &tandem{ctx: ctx, cell: opened, search: engine.Options{Work: options.Work, Threads: 1}}, err
	}}
}

func (o Options) settings(w *Week) cell.Settings {
	settings := cell.DefaultSettings()
	settings.ReorderGain, settings.Overtaking, settings.PlannedTimesOnly = o.ReorderGain, o.Overtaking, o.TrueMeans
	for i, hour := range serviceAt {
		settings.Windows = append(settings.Windows, cell.Window{Machine: i + 1, Cron: fmt.Sprintf("0 %d * * *", hour), Duration: serviceTakes})
	}
	for _, p := range w.products {
		times := p.planned
		if o.TrueMeans {
			times = p.mean
		}
		settings.Products = append(settings.Products, cell.Product{Product: engine.Product{ID: p.id, Cycle1: &times[0], Cycle2: &times[1]}})
	}
	if w.changeover > 0 {
		settings.Changeovers = []engine.Changeover{{Duration: w.changeover}}
		settings.ChangeoverBy = [2]cell.ChangeoverBy{cell.ChangeoverByOrder, cell.ChangeoverByOrder}
	}
	return settings
}

func (t *tandem) react(p *plant, reports []cell.Report, arrived []*job) (orders []cell.Order, wake cell.Instant, err error) {
	if t.snapshot != nil && p.measuring() && (len(arrived) > 0 || len(reports) > 0 && reports[0].State != cell.Started) {
		p.result.Moves += t.snapshot.Moved() // the plan counts anew from such an event
	}
	for events := t.events(reports, arrived); ; arrived = nil {
		effects := t.cell.Step(cell.Clock{Wall: p.now, Uptime: p.now.Sub(monday)}, events...)
		for _, reply := range effects.Replies {
			if reply.Error != nil {
				return nil, 0, reply.Error
			}
		}
		if effects.Snapshot != nil {
			t.snapshot = effects.Snapshot
		}
		if len(arrived) > 0 && !t.noDates {
			for i, status := range t.snapshot.WithDates(effects.Replies[len(events)-1]).Jobs {
				arrived[i].promise = status
			}
		}
		// A machine's answer to an order starts the search anew.
		if !effects.Search || len(effects.Orders) > 0 {
			return effects.Orders, t.wake(p, effects.Wake), nil
		}
		improvement, err := t.snapshot.Search(t.ctx, t.search, nil, false)
		if err != nil {
			return nil, 0, err
		}
		events = []cell.Event{improvement}
	}
}

// events ends with one request for all the jobs that have arrived.
func (t *tandem) events(reports []cell.Report, arrived []*job) (events []cell.Event) {
	if t.snapshot == nil {
		events = []cell.Event{cell.Link{Machine: 1, Up: true}, cell.Link{Machine: 2, Up: true}}
	}
	for _, report := range reports {
		events = append(events, report)
	}
	var add cell.AddJobs
	for _, j := range arrived {
		add.Jobs = append(add.Jobs, cell.Job{ID: j.id, Product: j.product.id, Due: j.due, Weight: &j.weight})
	}
	if len(arrived) > 0 {
		events = append(events, add)
	}
	return events
}

// wake is when to step again. The cell asks for a step every minute, to keep its forecast fresh. Those
// steps would take most of the simulation's time, so they are left out until a free machine may be due to start.
func (t *tandem) wake(p *plant, asked engine.Time) cell.Instant {
	wake := never
	for i, m := range t.snapshot.State().Machines {
		if !p.machines[i].free() || m.Next == nil {
			continue
		}
		begin := m.Next.Start.Add(-p.changeover - engine.Minute)
		if p.changeover == 0 || m.Mounted == m.Next.Product {
			if i == 1 && len(p.queues[1]) == 0 {
				continue // machine 1's report comes first
			}
			begin = m.Next.Start
		}
		wake = min(wake, max(begin, p.now.Add(asked)))
	}
	if wake == never || asked == 0 {
		return 0
	}
	return wake
}
