package daemon

import (
	"slices"

	"example.com/tandem/engine/cell"
)

func wantsDates(reply cell.Reply) bool { return len(reply.Jobs) > 0 || reply.Explanation != nil }

// beginDates starts to simulate a step's futures if a reply needs them. That runs while the disk
// syncs the step's commit, so the replies seldom wait for it, and the orders, which go out first, never do.
func beginDates(effects cell.Effects) {
	if i := slices.IndexFunc(effects.Replies, wantsDates); i >= 0 && effects.Snapshot != nil {
		first := effects.Replies[i]
		first.Jobs = firstOf(first.Jobs, 1)
		go effects.Snapshot.WithDates(first)
	}
}

// withDates completes a reply from the latest step.
func (d *Daemon) withDates(reply cell.Reply) cell.Reply {
	if !wantsDates(reply) {
		return reply
	}
	view, _ := d.Watch()
	return view.Snapshot.WithDates(reply)
}
