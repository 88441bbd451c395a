package daemon

import (
	"context"
	"maps"
	"slices"
	"sync"

	"example.com/tandem/engine/cell"
)

// The keys of the broker's faults. Any other fault has as its key the topic on which publishing fails.
const (
	faultRequests = "request"
	faultRetain   = "retain"
	faultQoS      = "qos"
	faultPlanCut  = "plan size"
)

// brokerFault is something that is wrong at the broker, though Tandem is connected.
type brokerFault struct {
	message   string
	stopsWork bool   // health fails; otherwise it is only a warning
	retry     func() // if set, finds out whether it is over
}

// brokerFaults are the broker's current faults. No method blocks.
type brokerFaults struct {
	mutex   sync.Mutex
	byTopic map[string]brokerFault
	changed chan struct{}
	retries backoff
}

func (f *brokerFaults) set(topic string, now brokerFault) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.byTopic[topic].message != now.message {
		signal(f.changed)
		signal(f.retries)
	}
	f.byTopic[topic] = now
}

func (f *brokerFaults) clear(topic string) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if _, stands := f.byTopic[topic]; stands {
		delete(f.byTopic, topic)
		signal(f.changed)
	}
}

func (f *brokerFaults) warnIf(stands bool, topic, message string) {
	if stands {
		f.set(topic, brokerFault{message: message})
	} else {
		f.clear(topic)
	}
}

func (f *brokerFaults) standing() map[string]brokerFault {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return maps.Clone(f.byTopic)
}

func (f *brokerFaults) problems() (problems []string) {
	for _, standing := range f.standing() {
		if standing.stopsWork {
			problems = append(problems, standing.message)
		}
	}
	slices.Sort(problems)
	return problems
}

// retryFaults tests the current faults again and again, so that each is cleared once the broker is mended.
func (b *bus) retryFaults(ctx context.Context) {
	b.faults.retries.run(ctx, func() (again bool) {
		for _, standing := range b.faults.standing() {
			if again = again || standing.retry != nil; standing.retry != nil && b.connected.Load() {
				standing.retry()
			}
		}
		return again
	})
}

// showFaults keeps the cell's warnings equal to the standing faults. The cell logs each new one.
func (d *Daemon) showFaults(ctx context.Context) {
	for shown := map[string]brokerFault{}; ; {
		select {
		case <-ctx.Done():
			return
		case <-d.bus.faults.changed:
		}
		standing := d.bus.faults.standing()
		for topic, old := range shown {
			if _, stands := standing[topic]; !stands {
				d.log.Info("this is over: " + old.message)
				d.enqueue(input{event: cell.Warning{Topic: "mqtt " + topic}})
			}
		}
		for topic, now := range standing {
			if shown[topic].message != now.message {
				d.enqueue(input{event: cell.Warning{Topic: "mqtt " + topic, Message: now.message}})
			}
		}
		shown = standing
	}
}
