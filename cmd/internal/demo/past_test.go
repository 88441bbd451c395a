package demo

import (
	"testing"
	"time"

	"example.com/tandem/adapters/store"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func TestThePastTeachesTheCellAndLeavesItEmpty(t *testing.T) {
	c, now := config.Default(), cell.InstantOf(time.Date(2027, 1, 13, 10, 0, 0, 0, time.UTC))
	describeLine(&c.Settings)
	c.StateDir, c.Settings.Zone, c.Settings.Windows = t.TempDir(), time.UTC, maintenance(now, time.UTC)
	if _, err := livePast(t.Context(), c, 1, 2*engine.Day, now); err != nil {
		t.Fatal(err)
	}
	disk, err := store.Open(c.StateDir, c.Store.MaxSize)
	if err != nil {
		t.Fatal(err)
	}
	defer disk.Close()
	records, _ := disk.Load()
	opened, err := cell.Open(c.Settings, records, 0)
	if err != nil {
		t.Fatal(err)
	}
	effects := opened.Step(cell.Clock{Wall: now}, cell.ShowLearned{Product: "flange"})
	if state := effects.Snapshot.State(); state.OpenJobs != 0 || state.Paused || state.Machines[0].Mounted != "" || state.Usage[0].Wear == 0 {
		t.Errorf("the state: %+v", state)
	}
	if first := effects.Replies[0].Learned.Times[0]; first.Machine != 1 || first.Factor < 1.05 || first.Factor > 1.17 {
		t.Errorf("a flange takes 1.12 times as long as planned on machine 1, but the cell has learned %+v", first)
	}
	if quote := effects.Snapshot.Quote(cell.Clock{Wall: now}, []cell.Job{{ID: "new", Product: "hinge", Quantity: 10}}); quote.Jobs[0].End2P90 == 0 {
		t.Errorf("a new job has no date: %+v", quote)
	}
	if disk.History().LastNumber() == 0 {
		t.Error("there is no history")
	}
}
