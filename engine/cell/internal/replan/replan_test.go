package replan

import (
	"testing"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

func TestAMovableWindowIsFixedWithinItsNotice(t *testing.T) {
	p := pt.New(t, model.Buffer)
	pt.AddWindow(t, p, plant.WindowSpec{ID: "belt", Earliest: pt.At(60), Latest: pt.At(600), Duration: model.Hour})
	if !Place(p, forecast.Of(&p.State, p.Now).Placed) || FixMovable(p, forecast.Of(&p.State, p.Now)) {
		t.Fatalf("an hour ahead it is %+v", p.Window("belt"))
	}
	p.Now = p.Window("belt").Start.Add(-p.Settings.Notice)
	if !FixMovable(p, forecast.Of(&p.State, p.Now)) || p.Window("belt").Provisional() {
		t.Errorf("within the notice it is %+v", p.Window("belt"))
	}
}

func TestAJobGoesAheadAfterHalfOfItsLongestWait(t *testing.T) {
	p := pt.New(t, model.Buffer, pt.Job("A", 10, 1), pt.Job("B", 100, 1), pt.Job("C", 5, 1))
	p.Settings.LongestWait = model.Hour
	for _, minutes := range []model.Time{19, 20} {
		p.Now = pt.At(minutes)
		if aged := Age(p, forecast.Of(&p.State, p.Now)); aged != (minutes == 20) || p.Job("C").Aged != aged || p.Job("B").Aged {
			t.Errorf("after %d minutes: %t", minutes, aged)
		}
	}
}
