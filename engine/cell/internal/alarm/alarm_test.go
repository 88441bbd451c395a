package alarm

import (
	"slices"
	"testing"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/notice"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/cell/internal/search"
	"example.com/tandem/engine/internal/model"
)

func TestLatenessIsAnnouncedOnceAfterTheSearch(t *testing.T) {
	job := pt.Job("A", 10, 10)
	job.Due = pt.At(5)
	p := pt.New(t, model.Buffer, job)
	var lateness Lateness
	if !lateness.Check(p, forecast.Of(&p.State, p.Now), &search.Tracker{}) || len(p.Notices) > 0 || lateness.Deadline(p.Settings) != p.Now.Add(20*model.Second) {
		t.Fatalf("before the search: %v", p.Notices)
	}
	for range 2 {
		lateness.Check(p, forecast.Of(&p.State, p.Now), &search.Tracker{Finished: p.Version, FinishedAsOf: p.Now})
	}
	if kinds := pt.Notices(p); !slices.Equal(kinds, []string{notice.JobAtRisk}) {
		t.Errorf("after it: %v", kinds)
	}
}
