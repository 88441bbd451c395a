// Package sparkplug shows a cell to SCADA systems as a Sparkplug B edge node, with its machines as devices.
// It only publishes: no command changes the cell.
package sparkplug

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"example.com/tandem/engine/cell"
)

const (
	namespace    = "spBv1.0"
	firstRetry   = 100 * time.Millisecond
	slowestRetry = 5 * time.Second
)

// Options describe an edge node.
type Options struct {
	Group, EdgeNode string
	PrimaryHost     string // empty: the node waits for no host

	Broker, ClientID   string
	Username, Password string
	TLS                *tls.Config

	Snapshot func() *cell.Snapshot // the cell as it is
	Now      func() cell.Instant
	// ShiftReport gives the present shift's report, or nil if it cannot. A cell that keeps no history has none, and no such metrics.
	ShiftReport func(context.Context) *cell.ProductionReport
	// Fault is told why the node has no connection, and nil once it has one. It must not block.
	Fault func(error)
	Log   *slog.Logger
}

// Node is an edge node. It has an MQTT connection of its own, because Sparkplug needs a clean session and the only will.
type Node struct {
	options Options
	counts  counters
	shift   atomic.Pointer[cell.ProductionReport]
	// These are signalled when any metric may have changed, and when the cell has raised an event.
	changed, noticed chan struct{}

	// Only Run's goroutine uses these.
	bdSeq        uint8 // of the next CONNECT
	host         primaryHost
	plan         []metric
	planRevision uint64
}

// New makes a node, which Run connects.
func New(options Options) *Node {
	return &Node{options: options, changed: make(chan struct{}, 1), noticed: make(chan struct{}, 1)}
}

// Observe takes in the effects of one of the cell's steps, once Options.Snapshot shows them. It never blocks.
func (n *Node) Observe(effects cell.Effects) {
	n.counts.add(effects)
	if effects.Snapshot != nil || len(effects.Notices) > 0 {
		signal(n.changed)
	}
	if len(effects.Notices) > 0 {
		signal(n.noticed)
	}
}

func signal(waiter chan<- struct{}) {
	select {
	case waiter <- struct{}{}:
	default:
	}
}

// Run keeps connecting until ctx ends, and then publishes the node's death.
func (n *Node) Run(ctx context.Context) {
	if n.options.ShiftReport != nil {
		var following sync.WaitGroup
		defer following.Wait()
		following.Go(func() { n.followShift(ctx) })
	}
	for retry := firstRetry; ; retry = min(2*retry, slowestRetry) {
		began := time.Now()
		err := n.runSession(ctx)
		switch {
		case ctx.Err() != nil:
			return
		case errors.Is(err, errHostOffline):
			n.options.Log.Info("the Sparkplug primary host has gone offline", "host", n.options.PrimaryHost)
			retry = firstRetry
		default:
			n.options.Fault(err)
		}
		if time.Since(began) > 2*slowestRetry {
			retry = firstRetry
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(retry):
		}
	}
}

func (n *Node) read() reading {
	counts, snapshot := n.counts.read(), n.options.Snapshot()
	if n.plan == nil || snapshot.Revision() != n.planRevision {
		n.plan, n.planRevision = planMetrics(snapshot.Plan()), snapshot.Revision()
	}
	current := readMetrics(snapshot.State(), n.plan, counts)
	if n.options.ShiftReport != nil {
		current.addShift(n.shift.Load())
	}
	return current
}

func (n *Node) topic(kind, device string) string {
	topic := namespace + "/" + n.options.Group + "/" + kind + "/" + n.options.EdgeNode
	if device != "" {
		topic += "/" + device
	}
	return topic
}
