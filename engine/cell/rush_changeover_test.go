package cell_test

import (
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// The changeover suits the second rush job too, which then needs none of its own.
func TestARushJobKeepsItsLeadOnceItsChangeoverHasBegun(t *testing.T) {
	b := newBench(t)
	b.noSearch, b.settings.Transfer = true, engine.NoWait
	b.settings.Changeovers = []engine.Changeover{{Machine: 2, To: "blue", Duration: 10 * engine.Minute}}
	b.boot()
	b.step(cell.Pause{}, cell.AddJobs{Jobs: []cell.Job{
		{ID: "second", Product: "blue", P1: engine.Minute, P2: engine.Minute},
		{ID: "rush", Product: "blue", P1: engine.Minute, P2: engine.Hour, Release: b.clock.Wall.Add(5 * engine.Minute)},
	}})
	b.step(cell.UpdateJob{ID: "rush", Next: new(true)}, cell.UpdateJob{ID: "second", Next: new(true)})
	b.step(cell.Resume{})
	b.advance(engine.Second)
	c, first := b.snapshot.State().Machines[1].Changeover, b.snapshot.Plan().Jobs[0]
	if c == nil || c.Job != "rush" || first.ID != "rush" {
		t.Errorf("the changeover is %+v, and the first job is %+v", c, first)
	}
}

// The rush job leads if the first job needs a changeover, and otherwise it is not released in time.
func TestAPlanIsNotOptimalWhileAnotherSequenceWouldChangeTheLeadingJobs(t *testing.T) {
	b := newBench(t)
	b.noSearch = true
	b.settings.Changeovers = []engine.Changeover{{Machine: 1, To: "blue", Duration: 10 * engine.Minute}}
	b.boot()
	b.step(cell.Pause{}, cell.AddJobs{Jobs: []cell.Job{
		{ID: "blue", Product: "blue", P1: engine.Minute, P2: engine.Minute},
		{ID: "rush", P1: engine.Hour, P2: engine.Hour, Release: b.clock.Wall.Add(5 * engine.Minute)},
	}})
	b.step(cell.UpdateJob{ID: "rush", Next: new(true)})
	b.step(b.search())
	const blueFirst = (12 + 126) * 60
	if plan := b.snapshot.Plan(); plan.Jobs[0].ID != "rush" || plan.Optimal || plan.LowerBound <= 0 || plan.LowerBound > blueFirst {
		t.Errorf("%s is first, for a cost of %g and a bound of %g", plan.Jobs[0].ID, plan.Cost, plan.LowerBound)
	}
}
