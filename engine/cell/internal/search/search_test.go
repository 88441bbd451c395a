package search

import (
	"testing"

	"example.com/tandem/engine/cell/internal/forecast"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

func TestAResultReordersPlannedJobsOnlyForEnoughGain(t *testing.T) {
	for gain, first := range map[float64]string{0: "short", 0.5: "long"} {
		p := pt.New(t, model.Buffer, pt.Job("long", 10, 10), pt.Job("short", 8, 8))
		p.Settings.ReorderGain, p.Now = gain, pt.At(1)
		result, err := Start{Settings: p.Settings, Version: p.Version, Forecast: forecast.Of(&p.State, p.Now), Sequence: p.Sequence}.Run(t.Context(), planner.Options{Work: 1000, Threads: 1}, nil, false)
		if err != nil {
			t.Fatal(err)
		}
		var tracker Tracker
		if !tracker.Take(p, result) || p.Sequence[0] != first || (len(tracker.Hint) > 0) != (first == "long") || tracker.Proof(p).Bound != (17+29)*60 {
			t.Errorf("with a threshold of %g: %v, and %+v", gain, p.Sequence, tracker)
		}
		if p.Invalidate(); tracker.Proof(p) != (Proof{}) {
			t.Error("the proof outlives a change")
		}
	}
}
