package daemon

import (
	"strings"
	"testing"
	"time"

	"example.com/tandem/adapters/store"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// storeBench drives a core by hand, on a real store.
type storeBench struct {
	t      *testing.T
	dir    string
	store  *store.Store
	core   *core
	uptime engine.Time
}

func newStoreBench(t *testing.T) *storeBench {
	b := &storeBench{t: t, dir: t.TempDir()}
	b.restart()
	b.step()
	t.Cleanup(func() { _ = b.store.Close() })
	return b
}

func (b *storeBench) restart() {
	if b.store != nil {
		rig.Must(b.t, b.store.Close())
	}
	var err error
	b.store, err = store.Open(b.dir, 0)
	rig.Must(b.t, err)
	settings := cell.DefaultSettings()
	settings.Settle = 0
	b.core, err = newCore(settings, b.store)
	rig.Must(b.t, err)
	b.core.links[0] = &cell.Link{Machine: 1, Up: true}
}

func (b *storeBench) step(events ...cell.Event) cell.Effects {
	b.uptime += engine.Second
	return b.core.handle(cell.Clock{Wall: cell.InstantOf(time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC)).Add(b.uptime), Uptime: b.uptime}, events)
}

var addA = cell.AddJobs{Jobs: []cell.Job{{ID: "A", P1: engine.Hour, P2: engine.Hour}}}

func noSync(int) bool    { return false }
func everySync(int) bool { return true }

// Each of the first syncs fails in turn: once, for a few calls, or for good. Among them are those of the order mark and of a growing file.
func TestAReplyTellsTheTruthWhicheverSyncFails(t *testing.T) {
	syncs, outcomes := failSyncs(t), map[string]int{}
	for first := 1; first <= 5; first++ {
		for _, run := range []int{1, 2, 3, 1000} {
			b := newStoreBench(t)
			syncs.from(func(nth int) bool { return nth >= first && nth < first+run })
			effects := b.step(addA)
			failed := syncs.from(noSync)
			b.restart()
			stored := b.step(cell.ExplainJob{ID: "A"}).Replies[0].Error == nil
			refused, outcome := effects.Replies[0].Error, ""
			switch {
			case refused == nil && stored && len(effects.Orders) == 1 && failed == 0:
				outcome = "no fault"
			case refused == nil && stored && len(effects.Orders) == 1:
				outcome = "stored by a repeat"
			case refused == nil || refused.Code != codeStorage || len(effects.Orders) > 0:
			case refused.Unknown && strings.Contains(refused.Message, "unknown") && run > 1:
				outcome = "unknown"
			case !refused.Unknown && !stored:
				outcome = "refused"
			}
			if outcomes[outcome]++; outcome == "" {
				t.Errorf("%d failures from sync %d: the reply has %+v, the orders are %v, and stored is %t", run, first, refused, effects.Orders, stored)
			}
		}
	}
	if t.Log(outcomes); len(outcomes) != 4 {
		t.Error("not every outcome was met")
	}
}

func TestNothingLeavesFromAStateThatIsNotKnownToBeOnTheDisk(t *testing.T) {
	syncs := failSyncs(t)
	for _, restart := range []bool{false, true} {
		b := newStoreBench(t)
		// The order mark's sync and that of the new pages succeed, and the header's fails.
		syncs.from(func(nth int) bool { return nth >= 3 })
		b.step(addA)
		if syncs.from(everySync); restart {
			b.restart()
		}
		for _, event := range []cell.Event{addA, cell.Report{Machine: 2, State: cell.Up}, addA} {
			if effects := b.step(event); effects.Replies[0].Error == nil || !effects.Replies[0].Error.Unknown || len(effects.Orders) > 0 {
				t.Fatalf("restart %t: %T gets %+v, and the orders are %v", restart, event, effects.Replies[0], effects.Orders)
			}
		}
		syncs.from(noSync)
		if effects := b.step(addA); !effects.Replies[0].Duplicate || len(effects.Orders) != 1 || effects.Orders[0].Number != 1 {
			t.Errorf("restart %t: once the disk works, the reply is %+v, and the orders are %v", restart, effects.Replies[0], effects.Orders)
		}
	}
}

func TestAFailedSyncIsMadeGoodByWritingAgain(t *testing.T) {
	syncs, b := failSyncs(t), newStoreBench(t)
	syncs.from(func(nth int) bool { return nth == 2 })
	if err := b.store.Commit([]cell.Record{{Key: "note", Value: []byte("x")}}, 0); !mayBeStored(err) {
		t.Fatalf("the header's sync fails, and the commit gives %v", err)
	}
	if err := b.store.Commit(nil, 0); err != nil || !syncs.rewritten() {
		t.Errorf("the next commit gives %v, and has written again: %t", err, syncs.rewritten())
	}
}
