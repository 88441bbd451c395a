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

// board is what the loop shows to other goroutines.
type board struct {
	mutex   sync.Mutex
	view    web.View
	fault   string
	changed chan struct{}

	complaints complaints
}

func (b *board) post(snapshot *cell.Snapshot, notices []cell.Notice, fault string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.fault = fault; snapshot == nil && len(notices) == 0 {
		return
	}
	if snapshot != nil {
		b.view.Snapshot = snapshot
	}
	if len(notices) > 0 {
		all := slices.Concat(b.view.Notices, notices[max(0, len(notices)-recentNotices):])
		b.view.Notices, b.view.NoticeCount = all[max(0, len(all)-recentNotices):], b.view.NoticeCount+uint64(len(notices))
	}
	if b.changed != nil {
		close(b.changed)
		b.changed = nil
	}
}

// Watch is the cell as it is, and a channel that closes when that is outdated.
func (d *Daemon) Watch() (web.View, <-chan struct{}) {
	d.board.mutex.Lock()
	defer d.board.mutex.Unlock()
	if d.board.changed == nil {
		d.board.changed = make(chan struct{})
	}
	return d.board.view, d.board.changed
}

// Request carries out a request from within this process. It fails if ctx or the daemon ends first.
func (d *Daemon) Request(ctx context.Context, request codec.Request) (cell.Reply, error) {
	answered := make(chan cell.Reply, 1)
	d.request(request, nil, func(reply cell.Reply) { answered <- reply }, func() {})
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
	d.board.mutex.Lock()
	fault, state := d.board.fault, d.board.view.Snapshot.State()
	d.board.mutex.Unlock()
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
