package plant

import (
	"testing"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

func TestOnlyACellWithOvertakingAndAStreamOfJobsHasPrices(t *testing.T) {
	const length = 10 * model.Minute
	stream := func(i model.Time) model.Time { return i * 2 * length }
	for name, c := range map[string]struct {
		overtaking bool
		jobs       model.Time
		arrival    func(i model.Time) model.Time
		priced     bool
	}{
		"a stream":        {true, 40, stream, true},
		"a conveyor":      {false, 40, stream, false},
		"too few jobs":    {true, 20, stream, false},
		"one batch":       {true, 40, func(i model.Time) model.Time { return i * model.Second }, false},
		"one job at once": {true, 40, func(i model.Time) model.Time { return stream(i + 2) }, false},
	} {
		p := New(&Settings{Overtaking: c.overtaking})
		for i := range c.jobs {
			p.Recent = append(p.Recent, &Job{JobSpec: JobSpec{P1: length / 2, P2: length}, Arrived: clock.Instant(c.arrival(i)), End2: clock.Instant(stream(i + 3))})
		}
		if p.RefreshPrices(); (p.Prices != model.Prices{}) != c.priced || c.priced && p.Prices.Changeover[0] >= p.Prices.Changeover[1] {
			t.Errorf("%s: %+v", name, p.Prices)
		}
	}
}
