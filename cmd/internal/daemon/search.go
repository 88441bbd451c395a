package daemon

import (
	"context"
	"time"

	"example.com/tandem/engine/cell"
)

const (
	// firstResult is how long a search runs before it hands in its first result, unless a machine is waiting for it.
	firstResult = 100 * time.Millisecond
	// A search has at least this long before a change cancels it, so that a stream of changes cannot starve it.
	leastSlice       = 20 * time.Millisecond
	leastSlicePerJob = 30 * time.Microsecond
)

// latest is a channel that keeps only the newest snapshot. Only one goroutine may send on it.
type latest chan *cell.Snapshot

func (l latest) put(snapshot *cell.Snapshot) {
	select {
	case <-l:
	default:
	}
	l <- snapshot
}

// search improves each snapshot that it is handed, until the next one comes.
func (d *Daemon) search(ctx context.Context) {
	var from *cell.Improvement
	for next := (*cell.Snapshot)(nil); ctx.Err() == nil; {
		select {
		case next = <-d.toSearch:
		default:
		}
		if next == nil {
			select {
			case next = <-d.toSearch:
			case <-ctx.Done():
				return
			}
			from = nil
		}
		next, from = d.searchUntilChanged(ctx, next, from)
	}
}

func (d *Daemon) searchUntilChanged(ctx context.Context, snapshot *cell.Snapshot, from *cell.Improvement) (next *cell.Snapshot, best *cell.Improvement) {
	slice, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan *cell.Improvement, 1)
	go func() { done <- d.improve(slice, snapshot, from) }()
	var changes latest
	for protected := time.After(leastSlice + leastSlicePerJob*time.Duration(snapshot.State().OpenJobs)); ; {
		select {
		case <-protected:
			changes = d.toSearch
		case next = <-changes:
			cancel()
			return next, <-done
		case best = <-done:
			return nil, best
		}
	}
}

func (d *Daemon) improve(slice context.Context, snapshot *cell.Snapshot, best *cell.Improvement) *cell.Improvement {
	options, left, period := d.solver, d.solver.Time, firstResult
	if waiting := d.clock.Real(snapshot.Settling() - d.clock.Now().Sub(snapshot.State().Time)); waiting > 0 {
		period = max(time.Millisecond, min(waiting*3/4, waiting-5*time.Millisecond))
	}
	for ; left > 0 && slice.Err() == nil; left, period = left-options.Time, left {
		options.Time, options.Seed = min(period, left), d.counts.searches.Add(1)
		found, err := snapshot.Search(slice, options, best, options.Time < left)
		if err != nil {
			d.log.Error("the search failed; the plan stays as it is", "cause", err)
			break
		}
		best = found
		if d.enqueue(input{event: found}); found.Proven() {
			break
		}
	}
	return best
}
