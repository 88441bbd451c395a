package daemon

import (
	"context"
	"slices"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// coreBench drives a core by hand, on a disk that fails only when told to.
type coreBench struct {
	*core
	disk *fakeDisk
	now  cell.Instant
}

func newCoreBench(t *testing.T) *coreBench {
	s := newSimulation(1)
	s.faults = faults{}
	settings := cell.DefaultSettings()
	settings.Settle = 0
	c, err := newCore(settings, s.disk)
	if err != nil {
		t.Fatal(err)
	}
	return &coreBench{c, s.disk, s.now}
}

func (b *coreBench) step(events ...cell.Event) cell.Effects {
	b.now = b.now.Add(second)
	return b.handle(cell.Clock{Wall: b.now, Uptime: b.now.Sub(0)}, events)
}

func jobsOf(length engine.Time, ids ...string) (add cell.AddJobs) {
	for _, id := range ids {
		add.Jobs = append(add.Jobs, cell.Job{ID: id, P1: length, P2: length})
	}
	return add
}

var link1, link2 = cell.Link{Machine: 1, Up: true}, cell.Link{Machine: 2, Up: true}

func TestWorkGoesOnAfterADiskFault(t *testing.T) {
	b := newCoreBench(t)
	b.step(link1, link2, jobsOf(minute, "A"))
	b.disk.readOnly = true
	stalled := b.step(cell.Report{Machine: 1, State: cell.Finished, Order: 1}, jobsOf(minute, "B"))
	if refused := stalled.Replies[1].Error; refused == nil || refused.Code != codeStorage || len(stalled.Orders) > 0 || stalled.Snapshot.State().Machines[1].Idle.Code != "storage" {
		t.Fatalf("with no disk: %+v", stalled)
	}
	b.disk.readOnly = false
	resumed := b.step()
	if len(resumed.Orders) != 1 || resumed.Orders[0].Machine != 2 || resumed.Snapshot.State().OpenJobs != 1 {
		t.Errorf("afterwards: %+v", resumed)
	}
	if resumed.Snapshot.Revision() <= stalled.Snapshot.Revision() {
		t.Error("the new plan would not be published")
	}
}

func TestAProofFromBeforeAFailedCommitIsNotTaken(t *testing.T) {
	for updates := range 4 { // so that one of them meets the new cell's version
		b := newCoreBench(t)
		found, err := b.step(jobsOf(hour, "A", "B")).Snapshot.Search(context.Background(), engine.Options{Work: 1000, Threads: 1}, nil, false)
		if err != nil {
			t.Fatal(err)
		}
		b.disk.readOnly = true
		b.step(cell.Pause{})
		b.disk.readOnly = false
		for i := range updates {
			b.step(cell.UpdateJob{ID: "A", P1: new(minute + engine.Time(i))})
		}
		if plan := b.step(found).Snapshot.Plan(); plan.Method != "insertion" {
			t.Errorf("after %d updates the plan has the old proof: %+v", updates, plan)
		}
	}
}

func TestAWindowOutlivesAClockThatWasAhead(t *testing.T) {
	b := newCoreBench(t)
	b.step(link1, link2, cell.AddWindow{Window: cell.Window{Start: b.now.Add(10 * minute), Duration: hour}})
	b.handle(cell.Clock{Wall: b.now.Add(engine.Day), Uptime: b.now.Sub(0)}, []cell.Event{jobsOf(hour, "A"), cell.CancelJob{ID: "A"}})
	effects := b.step(cell.Resume{}, jobsOf(hour, "B"))
	if idle := effects.Snapshot.State().Machines[0].Idle; idle == nil || idle.Code != "gap" {
		t.Errorf("got %+v, and orders %+v", idle, effects.Orders)
	}
}

// recoveredDisk has lost its state, until the first commit.
type recoveredDisk struct{ *fakeDisk }

func (d recoveredDisk) Recovered() (string, uint64) {
	if len(d.records) > 0 {
		return "", 0
	}
	return "the state is lost", 3000
}

func TestLostStatePausesTheCellAndReusesNoNumber(t *testing.T) {
	b := newCoreBench(t)
	b.core, _ = newCore(b.settings, recoveredDisk{b.disk})
	effects := b.step(link1, link2, jobsOf(minute, "A"))
	if len(effects.Orders) > 0 || effects.Notices[len(effects.Notices)-1].Kind != noticeStateRecovered {
		t.Fatalf("got %+v", effects)
	}
	b.core, _ = newCore(b.settings, recoveredDisk{b.disk})
	if orders := b.step(link1, link2).Orders; len(orders) > 0 {
		t.Fatalf("a restart ends the pause: %+v", orders)
	}
	if orders := b.step(cell.Resume{}).Orders; len(orders) != 1 || orders[0].Number != 3001 {
		t.Errorf("got %+v", orders)
	}
}

func TestAWarningOutlastsAFailedCommitAndIsAnnouncedOnce(t *testing.T) {
	b, announced := newCoreBench(t), 0
	step := func(readOnly bool, events ...cell.Event) []string {
		b.disk.readOnly = readOnly
		effects := b.step(events...)
		for _, notice := range effects.Notices {
			if notice.Kind == cell.NoticeWarning {
				announced++
			}
		}
		return effects.Snapshot.State().Warnings
	}
	step(false, cell.Warning{Topic: "a", Message: "stands"}, cell.Warning{Topic: "b", Message: "ends"})
	stalled := step(true, cell.Pause{}, cell.Warning{Topic: "b"}, cell.Warning{Topic: "c", Message: "begins"})
	if want, after := []string{"stands", "begins"}, step(false); !slices.Equal(stalled, want) || !slices.Equal(after, want) || announced != 3 {
		t.Errorf("%q during the fault, %q after it, and %d events", stalled, after, announced)
	}
}

func TestARepeatOnAFullDiskDoesNotDenyWhatMayBeStored(t *testing.T) {
	b := newCoreBench(t)
	b.disk.readOnly = true
	b.step(jobsOf(minute, "A"))
	b.disk.readOnly, b.disk.full = false, true
	b.step()
	if refused := b.step(jobsOf(minute, "A")).Replies[0].Error; refused == nil || !refused.Unknown {
		t.Errorf("the repeat gets %+v", refused)
	}
}

func TestReopeningAJobIsNewWork(t *testing.T) {
	b := newCoreBench(t)
	b.step(jobsOf(minute, "A"), cell.CancelJob{ID: "A"})
	b.disk.full = true
	if refused := b.step(cell.ReopenJob{ID: "A"}).Replies[0].Error; refused == nil || refused.Code != codeStorage || refused.Unknown {
		t.Errorf("on a full disk: %+v", refused)
	}
}
