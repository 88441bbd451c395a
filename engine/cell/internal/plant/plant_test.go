package plant_test

import (
	"testing"

	"example.com/tandem/engine/cell/internal/plant"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

func TestACloneDoesNotSeeLaterChanges(t *testing.T) {
	p := pt.New(t, model.Buffer, pt.Job("A", 5, 5))
	before := p.Clone()
	p.StartFirst(p.Job("A"))
	if len(before.Waiting) != 1 || before.Waiting[0].Stage != plant.Waiting || before.Machine(1).Busy() || p.Job("A").Stage != plant.On1 {
		t.Errorf("the clone is %+v", before)
	}
}

func TestWorkPausesOnlyForBreaks(t *testing.T) {
	for transfer, worked := range map[model.Transfer]model.Time{model.Buffer: 15, model.NoWait: 25} {
		p := pt.New(t, transfer, pt.Job("A", 30, 5))
		p.StartFirst(p.Job("A"))
		pt.AddWindow(t, p, plant.WindowSpec{Kind: model.Break, Start: pt.At(5), Duration: 10 * model.Minute})
		pt.AddWindow(t, p, plant.WindowSpec{Start: pt.At(20), Duration: model.Minute})
		if got, end := p.Worked(1, pt.At(25)), p.DueEnd(1, pt.At(25)); got != worked*model.Minute || end != pt.At(55-worked) {
			t.Errorf("%s: %d ms are worked, and it ends at %v", transfer, got, end.Time())
		}
	}
}

// The digest is stored. This is the value that the first release gives this job.
func TestTheDigestOfAJobNeverChanges(t *testing.T) {
	job := plant.JobSpec{P1: 1000, P2: 2000, Due: pt.Monday, Weight: new(2.5), Data: plant.Data{Digest: 7}}
	if got := job.ContentDigest(); got != 15608654507074352263 {
		t.Errorf("got %d", got)
	}
}
