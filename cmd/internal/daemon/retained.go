package daemon

import (
	"context"
	"time"

	"example.com/tandem/engine/cell"
)

// sayAgain is when the retained topics are repeated after connecting to the embedded broker. It can leave out a client
// that subscribes while one is being stored, and all clients subscribe just then, as the broker has only just started.
const sayAgain = time.Second

// publishViews keeps the retained topics current.
func (d *Daemon) publishViews(ctx context.Context) {
	b := &d.bus
	var snapshot *cell.Snapshot
	var published uint64
	var rested, again <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case snapshot = <-d.toPublish:
			b.requests.Publish(message(b, "state", snapshot.State()))
		case <-rested:
			rested = nil
		case <-b.reconnected:
			view, _ := d.Watch()
			snapshot, published = view.Snapshot, 0
			b.requests.Publish(message(b, "state", snapshot.State()))
			b.requests.Publish(message(b, "status", status{true}))
			if d.config.MQTT.Broker == "" {
				again = time.After(sayAgain)
			}
		case <-again:
			b.requests.Publish(message(b, "state", snapshot.State()))
			b.requests.Publish(message(b, "status", status{true}))
			published = 0
		}
		if rested == nil && snapshot.Revision() != published && b.connected.Load() {
			began := time.Now()
			b.requests.Publish(message(b, "plan", snapshot.Plan()))
			published, rested = snapshot.Revision(), time.After(restAfter(time.Since(began)))
		}
	}
}

// restAfter is the wait before the next plan. A long plan goes out less often, so that writing it stays a small share of the time.
func restAfter(writing time.Duration) time.Duration {
	const shortest, longest = 50 * time.Millisecond, 2 * time.Second
	return min(max(shortest, 20*writing), longest)
}
