package weeks

import (
	"context"
	"fmt"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// tandem is the real cell, with a search that is bounded by work and takes no simulated time.
type tandem struct {
	ctx      context.Context
	cell     *cell.Cell
	search   engine.Options
	snapshot *cell.Snapshot
	linked   bool
	moves    int // up to the last event
}

// Tandem is the cell with its default settings but for the threshold of gain.
func Tandem(ctx context.Context, reorderGain float64, work int64) (Policy, error) {
	settings := cell.DefaultSettings()
	settings.ReorderGain = reorderGain
	for i, hour := range serviceAt {
		settings.Windows = append(settings.Windows, cell.Window{Machine: i + 1, Cron: fmt.Sprintf("0 %d * * *", hour), Duration: serviceTakes})
	}
	opened, err := cell.Open(settings, nil, 0)
	return &tandem{ctx: ctx, cell: opened, search: engine.Options{Work: work, Threads: 1}}, err
}

func (t *tandem) Moves() int { return t.moves + t.snapshot.Plan().Moved }

func (t *tandem) React(now cell.Instant, events []cell.Event) (orders []cell.Order, wake cell.Instant, err error) {
	if !t.linked {
		t.linked, events = true, append([]cell.Event{cell.Link{Machine: 1, Up: true}, cell.Link{Machine: 2, Up: true}}, events...)
	} else if len(events) > 0 && !isStart(events[0]) {
		t.moves = t.Moves() // the plan counts anew from such an event
	}
	for {
		effects := t.cell.Step(cell.Clock{Wall: now, Uptime: now.Sub(monday)}, events...)
		for _, reply := range effects.Replies {
			if reply.Error != nil {
				return nil, 0, reply.Error
			}
		}
		orders = append(orders, effects.Orders...)
		if effects.Snapshot != nil {
			t.snapshot = effects.Snapshot
		}
		// A machine's answer to an order starts the search anew.
		if !effects.Search || len(orders) > 0 {
			return orders, now.Add(effects.Wake), nil
		}
		improvement, err := t.snapshot.Search(t.ctx, t.search, nil, false)
		if err != nil {
			return nil, 0, err
		}
		events = []cell.Event{improvement}
	}
}

func isStart(event cell.Event) bool {
	report, is := event.(cell.Report)
	return is && report.State == cell.Started
}
