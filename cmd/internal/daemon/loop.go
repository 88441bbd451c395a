package daemon

import (
	"context"
	"log/slog"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const maxInBatch = 512

// input is one item for the loop. If it has no event, only done is called.
type input struct {
	event cell.Event
	// done is called from the loop, in order, once all before it is on disk. It must not block.
	done func(cell.Reply)
}

// enqueue waits while the loop is behind, which holds the sender back.
func (d *Daemon) enqueue(in input) {
	select {
	case d.inbox <- in:
	case <-d.running.Done():
	}
}

// afterCommit has the loop call then, once all that was enqueued before is on disk.
func (d *Daemon) afterCommit(then func()) { d.enqueue(input{done: func(cell.Reply) { then() }}) }

// loop owns the cell. All inputs that are waiting share one step and one commit.
func (d *Daemon) loop(ctx context.Context, wake engine.Time) {
	var watchdog <-chan time.Time
	if interval, _ := systemd.SdWatchdogEnabled(false); interval > 0 {
		watchdog = time.Tick(interval / 3)
	}
	alarm := d.alarm(wake)
	for batch := make([]input, 0, maxInBatch); ; batch = batch[:0] {
		select {
		case <-ctx.Done():
			return
		case <-watchdog:
			_, _ = systemd.SdNotify(false, systemd.SdNotifyWatchdog)
			continue
		case <-alarm:
		case first := <-d.inbox:
			for batch = append(batch, first); len(batch) < maxInBatch && len(d.inbox) > 0; {
				batch = append(batch, <-d.inbox)
			}
		}
		alarm = d.alarm(d.step(batch))
		clear(batch)
	}
}

// alarm fires when the uptime reaches wake. It never fires if wake is zero.
func (d *Daemon) alarm(wake engine.Time) <-chan time.Time {
	if wake == 0 {
		return nil
	}
	return time.After(d.clock.Real(wake - d.clock.Read().Uptime))
}

// step handles a batch of inputs and carries out the effects. It returns the uptime at which to step again, or zero.
func (d *Daemon) step(batch []input) engine.Time {
	var events []cell.Event
	var repeats []repeatRequest
	for i, in := range batch {
		if repeat, is := in.event.(repeatRequest); is {
			repeats, batch[i].event = append(repeats, repeat), nil
		} else if in.event != nil {
			events = append(events, in.event)
		}
	}
	began, clock := time.Now(), d.clock.Read()
	d.counts.stepBegan.Store(&began)
	effects := d.core.handle(clock, append(events, d.takeUnrecorded(batch)...))
	for _, repeat := range repeats {
		d.repeatWhileDown(clock, repeat.Machine, &effects)
	}
	d.counts.stepBegan.Store(nil)
	d.counts.steps.Update(time.Since(began).Seconds())

	d.sendEffects(effects)
	d.shared.update(effects.Snapshot, effects.Notices, d.core.fault)
	if d.observeStep != nil {
		d.observeStep(effects)
	}
	replies := effects.Replies
	for _, in := range batch {
		var reply cell.Reply
		if in.event != nil {
			reply, replies = d.withDates(replies[0]), replies[1:]
		}
		if in.done != nil {
			in.done(reply)
		}
	}
	for _, notice := range effects.Notices {
		d.announce(notice)
	}
	if effects.Wake == 0 {
		return 0
	}
	return clock.Uptime + effects.Wake
}

func (d *Daemon) sendEffects(effects cell.Effects) {
	for _, order := range effects.Orders {
		if !d.core.settings.Manual[order.Machine-1] { // a person reads the order from the state
			d.links[order.Machine-1].Send(order)
		}
		d.counts.countOrder(order)
		if !order.Repeat {
			d.log.Info("order", "order", order.Number, "machine", order.Machine, "job", order.Job)
		}
	}
	for _, query := range effects.Queries {
		d.links[query.Machine-1].Query(query)
	}
	if effects.Snapshot != nil {
		d.toPublish.put(effects.Snapshot)
	}
	if effects.Search {
		d.toSearch.put(effects.Snapshot)
	}
}

func (d *Daemon) announce(notice cell.Notice) {
	level := slog.LevelWarn
	switch notice.Kind {
	case noticeStateRecovered, noticeStorageFault:
		level = slog.LevelError
	case cell.NoticeJobDone, cell.NoticeJobCancelled, cell.NoticeMachineUp, cell.NoticeLinkRestored, cell.NoticeWindowDue, cell.NoticeWindowFixed,
		cell.NoticeWindowDone, cell.NoticeWindowExtended, cell.NoticeWindowOpportunity,
		cell.NoticeJobOnTime, cell.NoticeJobReopened, cell.NoticeChangeoverDue, cell.NoticeChangeoverDone, cell.NoticeMounted,
		cell.NoticePaused, cell.NoticeResumed, cell.NoticeOrderResolved, cell.NoticeLongestWait, noticeStorageOK, noticeImportDone:
		level = slog.LevelInfo
	}
	d.log.Log(context.Background(), level, notice.Message, "event", notice.Kind)
	d.counts.countEvent(notice)
	d.recordOwn(notice)
	d.bus.publishEvent(notice)
}

// request queues a request, and calls answer with its reply. It calls committed once the
// request is on disk, which for a quote or a suggestion is before the answer.
func (d *Daemon) request(request codec.Request, refused *cell.Error, answer func(cell.Reply), committed func()) {
	counted := func(reply cell.Reply) {
		d.counts.countReply(reply)
		answer(reply)
	}
	in := input{done: func(reply cell.Reply) {
		switch {
		case refused != nil:
			counted(cell.Reply{Error: refused})
		case awaitsSearch(reply):
			d.answerAfterSearch(reply, counted)
		case request.Event != nil:
			counted(reply)
		default:
			d.answerInBackground(request, counted)
		}
		committed()
	}}
	if refused == nil {
		in.event = d.attributed(request)
	}
	d.enqueue(in)
}
