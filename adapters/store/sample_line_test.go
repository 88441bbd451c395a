package store

import (
	"fmt"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var lineJobs = []cell.Event{
	request("job/add", `{"id": "lot", "product": "red", "quantity": 20, "cycle2": 4, "setup1": 30, "max_wait": "2h"}`),
	request("job/add", `{"id": "scrapped", "p1": 60, "p2": 60, "data": {"n": 2}}`),
}

func lineSettings() cell.Settings {
	settings := sampleSettings()
	settings.BufferSize = new(2)
	settings.Products = []cell.Product{{Product: engine.Product{ID: "red", Cycle1: new(3 * engine.Second), MinWait: new(engine.Minute)}, Data: cell.Data{Raw: []byte(`{"n": 3}`), Digest: 3}}}
	return settings
}

// addLineSample goes on from makeSample with what format 2 adds, and stops in the middle of a changeover.
func addLineSample(s *Store) {
	c := openCell(s, lineSettings(), sampleStart.Add(7*engine.Minute))
	c.step(0, append(append(linksUp[:2:2], lineJobs...), cell.CancelJob{ID: "scrapped", Scrap: true}, cell.Mount{Machine: 1, Product: "blue"})...)
	c.step(0, cell.UpdateJob{ID: "full", Hold: new(true)}, cell.UpdateJob{ID: "starved", Hold: new(true)}, cell.UpdateJob{ID: "lot", Next: new(true)})
	c.step(engine.Minute, cell.Report{Machine: 1, State: cell.Up}, cell.ResolveOrder{Order: 6, Outcome: cell.OutcomeFinished},
		cell.Report{Machine: 2, State: cell.Down, Reason: "door", Expected: sampleStart.Add(engine.Hour), Source: cell.SourceOperator, Lock: true}, cell.Resume{})
	c.step(0, cell.Pause{Finish: true})
}

func TestFormat2OpensWhole(t *testing.T) {
	settings := lineSettings()
	settings.Products = nil // the job has its product's defaults stored
	c := openCell(openSample(t, "format2.db.gz"), settings, sampleStart.Add(8*engine.Minute))
	effects := c.step(0, lineJobs...)
	state := effects.Snapshot.State()
	first, second := state.Machines[0], state.Machines[1]
	got := fmt.Sprintln(effects.Replies[0].Duplicate, effects.Replies[1].Jobs[0].Reason, state.Finishing, state.Buffer,
		first.Mounted, first.Changeover.To, first.Changeover.By, second.Reason, second.Idle.Until.Sub(sampleStart)/engine.Minute)
	if want := "true ended by a request true [on1] blue red operator door 60\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}

	effects = c.step(0, append(linksUp[:2:2], cell.FinishChangeover{Machine: 1}, cell.Resume{}, cell.Report{Machine: 2, State: cell.Up}, cell.ReopenJob{ID: "scrapped"})...)
	if effects.Snapshot.State().Machines[1].Status != "down" {
		t.Error("the machine has ended a breakdown that a person had locked")
	}
	effects = c.step(0, cell.Report{Machine: 2, State: cell.Up, Source: cell.SourceOperator}, cell.ResolveOrder{Order: 5, Outcome: cell.OutcomeFinished})
	current := effects.Snapshot.State().Machines[0].Current
	if current == nil || current.Job != "lot" || current.Quantity != 20 || current.Remaining != 60 {
		t.Errorf("machine 1 goes on with %+v", current)
	}
}
