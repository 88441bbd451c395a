package explain

import (
	"testing"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

func TestWorkAndCausesAddUpAndNameEachJobOnce(t *testing.T) {
	p := pt.New(t, model.Blocking, pt.Job("A", 1, 30), pt.Job("B", 5, 5))
	pt.AddWindow(t, p, plant.WindowSpec{Machine: 1, Kind: model.Break, Start: pt.At(1), Duration: 4 * model.Minute})
	e := Job(p, forecast.Of(&p.State, p.Now), "B")
	total := e.WorkMinutes
	for _, cause := range e.Causes {
		if total += cause.Minutes; len(cause.Jobs) > 1 {
			t.Errorf("%v are ahead", cause.Jobs)
		}
	}
	if total != 36 || e.WorkMinutes != 10 {
		t.Errorf("got %+v", e)
	}
}
