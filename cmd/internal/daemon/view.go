package daemon

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/web"
	"example.com/tandem/engine/cell"
)

const (
	recentNotices = 100
	stuckAfter    = 10 * time.Second
)

// sharedView is the latest state and notices, which the loop writes and other goroutines read.
type sharedView struct {
	mutex   sync.Mutex
	view    web.View
	fault   string
	changed chan struct{}

	reportFaults reportFaults
}

func (v *sharedView) update(snapshot *cell.Snapshot, notices []cell.Notice, fault string) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if v.fault = fault; snapshot == nil && len(notices) == 0 {
		return
	}
	if snapshot != nil {
		v.view.Snapshot = snapshot
	}
	if len(notices) > 0 {
		all := slices.Concat(v.view.Notices, notices[max(0, len(notices)-recentNotices):])
		v.view.Notices, v.view.NoticeCount = all[max(0, len(all)-recentNotices):], v.view.NoticeCount+uint64(len(notices))
	}
	if v.changed != nil {
		close(v.changed)
		v.changed = nil
	}
}

// Watch returns the current view of the cell, and a channel that closes when there is a newer one.
func (d *Daemon) Watch() (web.View, <-chan struct{}) {
	d.shared.mutex.Lock()
	defer d.shared.mutex.Unlock()
	if d.shared.changed == nil {
		d.shared.changed = make(chan struct{})
	}
	return d.shared.view, d.shared.changed
}

// Request carries out a request from within this process. It fails if ctx or the daemon ends first.
func (d *Daemon) Request(ctx context.Context, request codec.Request) (cell.Reply, error) {
	answered := make(chan cell.Reply, 1)
	d.request(request, d.checkOrderSizes(request), func(reply cell.Reply) { answered <- reply }, func() {})
	select {
	case reply := <-answered:
		return reply, nil
	case <-ctx.Done():
		return cell.Reply{}, ctx.Err()
	case <-d.running.Done():
		return cell.Reply{}, errors.New("tandem is stopping")
	}
}

// Problems lists what keeps the daemon from doing its work.
func (d *Daemon) Problems() (problems []string) {
	d.shared.mutex.Lock()
	fault, state := d.shared.fault, d.shared.view.Snapshot.State()
	d.shared.mutex.Unlock()
	if began := d.counts.stepBegan.Load(); began != nil && time.Since(*began) > stuckAfter {
		problems = append(problems, fmt.Sprintf("one step has taken %.0f s so far; the disk may hang", time.Since(*began).Seconds()))
	}
	if fault != "" {
		problems = append(problems, fault)
	}
	if !d.bus.connected.Load() {
		problem := "no connection to the broker"
		if cause := d.bus.fault.Load(); cause != nil {
			problem += ": " + (*cause).Error()
		}
		problems = append(problems, problem)
	}
	problems = append(problems, d.bus.faults.problems()...)
	for _, m := range state.Machines {
		if !m.LinkUp {
			problems = append(problems, fmt.Sprintf("no link to machine %d: %s", m.Machine, m.LinkReason))
		}
		if m.Idle != nil && m.Idle.Code == "clock" && !slices.Contains(problems, m.Idle.Reason) {
			problems = append(problems, m.Idle.Reason)
		}
	}
	return problems
}
