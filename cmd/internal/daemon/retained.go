package daemon

import (
	"context"
	"fmt"
	"strings"
	"time"

	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/engine/cell"
)

// republishAfter is when the retained topics are published again after connecting to the embedded broker. That broker can miss a client
// that subscribes while a retained message is being stored, and all clients subscribe just then, since it has only just started.
const republishAfter = time.Second

// publishViews keeps the retained topics current.
func (d *Daemon) publishViews(ctx context.Context) {
	b := &d.bus
	var snapshot *cell.Snapshot
	var published uint64
	var planDue, again <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case snapshot = <-d.toPublish:
			b.publishState(snapshot.State())
		case <-planDue:
			planDue = nil
		case <-b.republish:
			view, _ := d.Watch()
			snapshot, published = view.Snapshot, 0
			b.publishState(snapshot.State())
			b.publishOnline()
			if b.embedded {
				again = time.After(republishAfter)
			}
		case <-again:
			b.publishState(snapshot.State())
			b.publishOnline()
			published = 0
		}
		if planDue == nil && snapshot.Revision() != published && b.connected.Load() {
			began := time.Now()
			b.publishPlan(snapshot.Plan())
			published, planDue = snapshot.Revision(), time.After(planInterval(time.Since(began)))
		}
	}
}

func (b *bus) publishOnline() {
	b.publish("status", mqtt.Outgoing{Payload: encode(b.encoding, status{true}), Retained: true})
}

// publishState publishes the state. To the embedded broker it goes at QoS 0, as the plan does. That broker would
// otherwise write each one to flash for an absent subscriber, though only the last is of any use.
func (b *bus) publishState(state cell.State) {
	b.publish("state", mqtt.Outgoing{Payload: encode(b.encoding, state), Retained: true, AtMostOnce: b.embedded,
		Shorten: func(limit int) []byte { return shortState(b.encoding, state, limit) }})
}

func (b *bus) publishPlan(plan cell.Plan) {
	write := func(plan cell.Plan) []byte { return encode(b.encoding, plan) }
	b.publish("plan", mqtt.Outgoing{Payload: write(plan), Retained: true, AtMostOnce: b.embedded,
		Shorten: func(limit int) []byte { return shortPlan(plan, limit, write) },
		Told: func(outcome mqtt.Outcome) {
			// A limit in the settings is meant, and needs no attention.
			b.faults.warnIf(outcome.Shortened != "" && !strings.HasPrefix(outcome.Shortened, "mqtt.max_payload"), faultPlanCut,
				fmt.Sprintf("the plan on %splan is cut to its first jobs: %s; plan/get pages through all of it", b.topic, outcome.Shortened))
		}})
}

// planInterval is the wait before the next plan. A long plan goes out less often, so that writing it stays a small share of the time.
func planInterval(writing time.Duration) time.Duration {
	const shortest, longest = 50 * time.Millisecond, 2 * time.Second
	return min(max(shortest, 20*writing), longest)
}
