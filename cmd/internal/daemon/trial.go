package daemon

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/cell"
)

// linkTrial has the cell repeat a machine's open order although its link is down. It is for a link that only an order
// can test. The cell decides, as for any repeat, whether the order is still safe, and the link never shows as up.
type linkTrial struct{ cell.Link }

// tryLink adds a trial to the effects of a step.
func (d *Daemon) tryLink(clock cell.Clock, machine int, effects *cell.Effects) {
	view, _ := d.Watch()
	m := cmp.Or(effects.Snapshot, view.Snapshot).State().Machines[machine-1]
	if m.LinkUp || m.Current == nil {
		return
	}
	for _, link := range []cell.Link{{Machine: machine, Up: true}, {Machine: machine, Reason: m.LinkReason}} {
		more := d.core.handle(clock, []cell.Event{link})
		more.Notices = slices.DeleteFunc(more.Notices, func(n cell.Notice) bool {
			return n.Machine == machine && (n.Kind == cell.NoticeLinkRestored || n.Kind == cell.NoticeLinkLost)
		})
		effects.Orders, effects.Queries = append(effects.Orders, more.Orders...), append(effects.Queries, more.Queries...)
		effects.Notices, effects.Snapshot = append(effects.Notices, more.Notices...), cmp.Or(more.Snapshot, effects.Snapshot)
		effects.Search, effects.Wake = effects.Search || more.Search, more.Wake
	}
}
