package weeks

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// Wear is maintenance by use, which each machine has beside its daily stop.
type Wear struct {
	Limit, Takes engine.Time // the running time between two services, and the length of one
	Early        float64
}

// serviced is the real cell with maintenance by use. It counts the services.
type serviced struct {
	tandem
	notice engine.Time
	seen   map[string]bool
}

// Serviced is the real cell with maintenance by use as a policy. It is told the true mean times.
func Serviced(ctx context.Context, options Options, wear Wear) Policy {
	options.TrueMeans = true
	name := fmt.Sprintf("At the limit of %.1f h", wear.Limit.Seconds()/3600)
	if wear.Early > 0 {
		name = fmt.Sprintf("Up to %.0f%% before the limit of %.1f h", 100*wear.Early, wear.Limit.Seconds()/3600)
	}
	return Policy{Name: name, Overtaking: options.Overtaking, begin: func(w *Week) (controller, error) {
		settings := options.settings(w)
		for machine := 1; machine <= 2; machine++ {
			settings.Windows = append(settings.Windows, cell.Window{ID: fmt.Sprint("wear", machine), Machine: machine, EveryRunning: wear.Limit, Duration: wear.Takes, Early: wear.Early})
		}
		opened, err := cell.Open(settings, nil, 0)
		if err != nil {
			return nil, err
		}
		// The machines begin at points of their cycles that differ from week to week, and are the same for every policy.
		for i, first := range w.breakdowns {
			share := float64(first[0].from.Sub(monday)%1000) / 1000
			opened.Step(cell.Clock{Wall: monday}, cell.PresetCounts{ID: fmt.Sprint("wear", i+1), Running: new(engine.Time(share * float64(wear.Limit)))})
		}
		return &serviced{tandem{ctx: ctx, cell: opened, search: engine.Options{Work: options.Work, Threads: 1}, noDates: true}, settings.Notice, map[string]bool{}}, nil
	}}
}

func (s *serviced) react(p *plant, reports []cell.Report, arrived []*job) (orders []cell.Order, wake cell.Instant, err error) {
	if orders, wake, err = s.tandem.react(p, reports, arrived); err != nil {
		return nil, 0, err
	}
	for _, stop := range s.snapshot.Plan().Windows {
		if !strings.Contains(stop.ID, "#") {
			continue
		}
		if !stop.Provisional && !s.seen[stop.ID] && p.measuring() {
			p.result.Services++
		}
		s.seen[stop.ID] = !stop.Provisional
		if !stop.Provisional && stop.End > p.now && slices.ContainsFunc(orders, func(o cell.Order) bool { return o.Machine == stop.Machine }) {
			return nil, 0, fmt.Errorf("machine %d gets an order during %s", stop.Machine, stop.ID)
		}
		for _, moment := range []cell.Instant{stop.Start.Add(-s.notice), stop.Start} {
			if moment > p.now && (wake == 0 || moment < wake) {
				wake = moment
			}
		}
	}
	return orders, wake, nil
}
