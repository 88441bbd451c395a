package demo

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"example.com/tandem/adapters/store"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const (
	// lastArrival is how long before the present the past's last job arrives, so that the demonstration begins with an empty cell.
	lastArrival = 2 * engine.Hour
	// pastArrival is longer than meanArrival, at which the queue grows.
	pastArrival   = 15 * minute
	meanBreakdown = 14 * engine.Hour
	pastSearch    = 2000 // units of work after each arrival
)

// paces are the real times of some products in the past, as multiples of the planned ones on each machine.
var paces = map[string][2]float64{"flange": {1.12, 1}, "cover": {1, 0.9}}

// past runs a cell through earlier days on a clock of its own, and plays its machines.
type past struct {
	cell     *cell.Cell
	random   *rand.Rand
	clock    cell.Clock
	wake     cell.Instant
	snapshot *cell.Snapshot
	agenda   []happening // by time
	work     [2]work
	jobs     int
	changes  map[string][]byte
	orders   uint64
}

// happening is an event that is due at a time.
type happening struct {
	at    cell.Instant
	event cell.Event
}

// work is the report with which a machine will end its order. Its time is zero if there is none.
type work struct {
	end    cell.Instant
	report cell.Report
}

// livePast fills the state directory with a past of the given length, which ends at now. It says how many jobs that had.
func livePast(ctx context.Context, c *config.Config, seed uint64, length engine.Time, now cell.Instant) (jobs int, err error) {
	settings := c.Settings
	settings.History.Record, settings.Settle = true, 0
	p := &past{random: rand.New(rand.NewPCG(seed, 1)), clock: cell.Clock{Wall: now.Add(-length)}, changes: map[string][]byte{}}
	if p.cell, err = cell.Open(settings, nil, 0); err != nil {
		return 0, err
	}
	p.draw(now.Add(-lastArrival))
	p.step(ctx, cell.Link{Machine: 1, Up: true}, cell.Link{Machine: 2, Up: true})
	for p.clock.Wall < now && ctx.Err() == nil {
		p.step(ctx, p.advance(now)...)
	}
	p.clear(ctx)
	return p.jobs, p.save(c)
}

// draw fills the agenda with jobs and breakdowns up to a time.
func (p *past) draw(until cell.Instant) {
	after := func(at cell.Instant, mean engine.Time) cell.Instant {
		return at.Add(engine.Time(p.random.ExpFloat64() * float64(mean)))
	}
	for at := p.clock.Wall; at < until; at = after(at, pastArrival) {
		p.jobs++
		p.agenda = append(p.agenda, happening{at, cell.AddJobs{Jobs: []cell.Job{drawJob(p.random, fmt.Sprintf("H%d", 1000+p.jobs), at)}}})
	}
	for i, panel := range panels {
		for at := after(p.clock.Wall, meanBreakdown); at < until; at = after(at, meanBreakdown) {
			down := cell.Report{Machine: i + 1, State: cell.Down, Reason: panel.DownReasons[p.random.IntN(len(panel.DownReasons))], Until: at.Add(engine.Time(5+p.random.IntN(35)) * minute)}
			p.agenda, at = append(p.agenda, happening{at, down}), down.Until
		}
	}
	slices.SortStableFunc(p.agenda, func(a, b happening) int { return a.at.Time().Compare(b.at.Time()) })
}

// advance moves the clock to the next thing that happens, or to a limit, and returns what happens then.
func (p *past) advance(limit cell.Instant) (events []cell.Event) {
	next := limit
	for _, at := range []cell.Instant{p.wake, p.work[0].end, p.work[1].end} {
		if at != 0 {
			next = min(next, at)
		}
	}
	if len(p.agenda) > 0 && p.agenda[0].at <= next {
		next, events = p.agenda[0].at, []cell.Event{p.agenda[0].event}
		if down, is := events[0].(cell.Report); is && p.work[down.Machine-1].end != 0 {
			p.work[down.Machine-1].end += down.Until - next
		}
		p.agenda = p.agenda[1:]
	}
	p.clock = cell.Clock{Wall: next, Uptime: p.clock.Uptime + next.Sub(p.clock.Wall)}
	for i, w := range p.work {
		if w.end == next {
			events, p.work[i] = append(events, w.report), work{}
		}
	}
	return events
}

// step hands events to the cell, starts what it orders, and searches after a job has arrived.
func (p *past) step(ctx context.Context, events ...cell.Event) {
	effects := p.cell.Step(p.clock, events...)
	for _, change := range effects.Changes {
		p.changes[change.Key] = change.Value
	}
	if p.wake = 0; effects.Wake > 0 {
		p.wake = p.clock.Wall.Add(effects.Wake)
	}
	if effects.Snapshot != nil {
		p.snapshot = effects.Snapshot
	}
	var answers []cell.Event
	for _, order := range effects.Orders {
		answers = append(answers, p.start(order))
	}
	if arrived := slices.ContainsFunc(events, func(e cell.Event) bool { _, is := e.(cell.AddJobs); return is }); arrived && effects.Search {
		if better, err := p.snapshot.Search(ctx, engine.Options{Work: pastSearch, Threads: 1}, nil, false); err == nil {
			answers = append(answers, better)
		}
	}
	if len(answers) > 0 {
		p.step(ctx, answers...)
	}
}

// start has a machine begin an order, and decides when and how it will end.
func (p *past) start(order cell.Order) cell.Report {
	pace, end := 1+spread*(2*p.random.Float64()-1), cell.Report{Machine: order.Machine, Order: order.Number, State: cell.Finished}
	if paces, known := paces[order.Product]; known && !order.Changeover {
		pace *= paces[order.Machine-1]
	}
	switch luck := p.random.IntN(100); {
	case order.Changeover:
	case luck == 0:
		end.State, end.Reason = cell.Failed, "out of tolerance"
	case luck < 15 && order.Machine == 2:
		end.Pieces = order.Quantity - 1 - p.random.IntN(3)
	}
	p.orders, p.work[order.Machine-1] = order.Number, work{p.clock.Wall.Add(engine.Time(pace * float64(order.Duration))), end}
	return cell.Report{Machine: order.Machine, Order: order.Number, State: cell.Started}
}

// clear leaves the cell as the simulated machines will find it: with no work, and nothing mounted on machine 1.
func (p *past) clear(ctx context.Context) {
	if p.snapshot.State().OpenJobs > 0 { // a long queue has outlasted the past
		p.step(ctx, cell.Pause{})
		for _, w := range p.work {
			if w.end != 0 {
				p.step(ctx, w.report)
			}
		}
		for _, job := range p.snapshot.Plan().Jobs {
			p.step(ctx, cell.CancelJob{ID: job.ID})
		}
		p.step(ctx, cell.Resume{})
	}
	p.step(ctx, cell.Mount{Machine: 1})
}

// save stores all that has happened in one commit.
func (p *past) save(c *config.Config) error {
	disk, err := store.Open(c.StateDir, c.Store.MaxSize)
	if err != nil {
		return err
	}
	defer disk.Close()
	var records []cell.Record
	for _, key := range slices.Sorted(maps.Keys(p.changes)) {
		records = append(records, cell.Record{Key: key, Value: p.changes[key]})
	}
	return disk.Commit(records, p.orders)
}
