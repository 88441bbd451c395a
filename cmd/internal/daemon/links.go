package daemon

import (
	"cmp"
	"context"
	"slices"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/links"
	"example.com/tandem/config"
	"example.com/tandem/engine/cell"
)

// decoderFor applies the smaller of the two links' limits on data to every job, since an update may give any job work on either machine.
func decoderFor(c *config.Config, machines [2]links.Machine) codec.Decoder {
	decoder := codec.Decoder{Zone: c.Settings.Zone}
	for _, m := range machines {
		if limit := m.Kind.MaxData; limit > 0 && (decoder.MaxDataCBOR == 0 || limit < decoder.MaxDataCBOR) {
			decoder.MaxDataCBOR, decoder.DataCarrier = limit, m.Kind.DataCarrier
		}
	}
	return decoder
}

// openLinks opens one link for each kind in use, and returns what must run.
func (d *Daemon) openLinks() (run []func(context.Context)) {
	groups := [][]links.Machine{d.machines[:1], d.machines[1:]}
	if d.machines[0].Kind.Name == d.machines[1].Kind.Name {
		groups = [][]links.Machine{d.machines[:]}
	}
	for _, machines := range groups {
		kind := machines[0].Kind
		host := d.linkHost(kind.StandingStatus)
		host.Backoff = func(retry func() bool) func() {
			trigger := make(backoff, 1)
			run = append(run, func(ctx context.Context) { trigger.run(ctx, retry) })
			return func() { signal(trigger) }
		}
		link := newSizedLink(kind.Open, host, machines)
		run = append(run, link.Run)
		for _, m := range machines {
			d.links[m.Number-1] = link
		}
	}
	return run
}

func (d *Daemon) linkHost(standingStatus bool) links.Host {
	host := links.Host{
		Now: d.clock.Now, Log: d.log, Decoder: d.decoder,
		Notify: func(event cell.Event) { d.enqueue(input{event: event}) },
		Report: func(report cell.Report, refused *cell.Error, committed func()) {
			if standingStatus {
				report.Source, report.Expected, report.Until = cell.SourceStatus, report.Until, 0
			}
			d.report(report, refused, committed)
		},
		AfterCommit: d.afterCommit, LogIgnored: d.logIgnored, DelayStart: d.firstAttempts.add,
		HasOpenOrder: func(machine int) bool {
			view, _ := d.Watch()
			return hasOpenOrder(view.Snapshot.State().Machines[machine-1])
		},
		RepeatOrder: func(machine int) { d.enqueue(input{event: repeatRequest{cell.Link{Machine: machine}}}) },
	}
	d.bus.offerTo(&host)
	return host
}

func hasOpenOrder(m cell.MachineState) bool {
	return m.Current != nil || m.Changeover != nil && m.Changeover.Order != 0
}

// repeatRequest asks the loop to repeat a machine's open order although its link is down. It embeds cell.Link to be an event.
type repeatRequest struct{ cell.Link }

// repeatWhileDown tells the cell that a link is up and at once that it is down again, and adds what follows to a step's effects.
// So the cell decides, as for any repeat, whether the order is still safe to start, and the link never shows as up.
// While the link seems up, the cell may take an order that has never left for an overrun, so that notice is dropped too.
func (d *Daemon) repeatWhileDown(clock cell.Clock, machine int, effects *cell.Effects) {
	view, _ := d.Watch()
	m := cmp.Or(effects.Snapshot, view.Snapshot).State().Machines[machine-1]
	if m.LinkUp || !hasOpenOrder(m) {
		return
	}
	for _, link := range []cell.Link{{Machine: machine, Up: true}, {Machine: machine, Reason: m.LinkReason}} {
		more := d.core.handle(clock, []cell.Event{link})
		more.Notices = slices.DeleteFunc(more.Notices, func(n cell.Notice) bool {
			return n.Machine == machine && (n.Kind == cell.NoticeLinkRestored || n.Kind == cell.NoticeLinkLost || n.Kind == cell.NoticeOverrun)
		})
		effects.Orders, effects.Queries = append(effects.Orders, more.Orders...), append(effects.Queries, more.Queries...)
		effects.Notices, effects.Snapshot = append(effects.Notices, more.Notices...), cmp.Or(more.Snapshot, effects.Snapshot)
		effects.Search, effects.Wake = effects.Search || more.Search, more.Wake
	}
}
