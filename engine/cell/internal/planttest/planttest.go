// Package planttest makes small plants for the tests of the cell's parts.
package planttest

import (
	"testing"
	"time"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// Monday is the moment at which each plant begins: 11 January 2027, 08:00 UTC.
const Monday clock.Instant = 1_799_654_400_000

// At is a number of minutes after Monday.
func At(minutes model.Time) clock.Instant { return Monday.Add(minutes * model.Minute) }

// Job has its two lengths in minutes.
func Job(id string, p1, p2 model.Time) plant.JobSpec {
	return plant.JobSpec{ID: id, P1: p1 * model.Minute, P2: p2 * model.Minute}
}

// New is a plant whose jobs wait in the given sequence.
func New(t *testing.T, transfer model.Transfer, jobs ...plant.JobSpec) *plant.Plant {
	t.Helper()
	p := plant.New(&plant.Settings{Transfer: transfer, Zone: time.UTC, FailureLimit: 3,
		SearchTime: model.Second, Resend: 2 * model.Second, AssumedRepair: model.Hour, Notice: 30 * model.Minute})
	if p.Now = Monday; len(jobs) > 0 {
		if _, refused := p.AddJobs(jobs); refused != nil {
			t.Fatal(refused.Message)
		}
	}
	p.Sequence = plant.IDs(p.Waiting)
	return p
}

// AddWindow adds a window that must be valid.
func AddWindow(t *testing.T, p *plant.Plant, w plant.WindowSpec) {
	t.Helper()
	if _, refused := p.AddWindow(plant.NewWindow(w)); refused != nil {
		t.Fatal(refused.Message)
	}
}

// Notices takes the kinds of the notices that have been raised.
func Notices(p *plant.Plant) (kinds []string) {
	for _, raised := range p.Notices {
		kinds = append(kinds, raised.Kind)
	}
	p.Notices = nil
	return kinds
}
