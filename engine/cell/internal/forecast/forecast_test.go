package forecast

import (
	"slices"
	"testing"

	"example.com/tandem/engine/cell/internal/plant"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

func TestEachPartIsTimedFromTheStateThatTheLastLeaves(t *testing.T) {
	for transfer, starts := range map[model.Transfer][]model.Time{
		model.Buffer: {0, 2, 5}, model.Blocking: {0, 2, 12}, model.NoWait: {0, 9, 18},
	} {
		p := pt.New(t, transfer, pt.Job("started", 2, 10), pt.Job("free", 4, 10), pt.Job("rushed", 3, 10))
		p.StartFirst(p.Job("started"))
		p.UpdateJob("rushed", plant.Update{Next: new(true)})
		f := Of(&p.State, p.Now)
		var got []model.Time
		for _, r := range f.Rows {
			got = append(got, r.First.Start.Sub(p.Now)/model.Minute)
		}
		if !slices.Equal(got, starts) || !slices.Equal(f.Sequence(), []string{"rushed", "free"}) || f.Cost != (12+22+32)*60 || f.Free.OtherCost != (12+22)*60 {
			t.Errorf("%s: %v start at %v, for a cost of %g", transfer, f.Sequence(), got, f.Cost)
		}
	}
}

func TestMovesCountsTheJobsToPickUp(t *testing.T) {
	rows := func(ids string) (list []Row) {
		for _, id := range ids {
			list = append(list, Row{Job: &plant.Job{JobSpec: plant.JobSpec{ID: string(id)}}})
		}
		return list
	}
	for after, want := range map[string]int{"ABCD": 0, "DABC": 1, "DCBA": 3, "XAYC": 0} {
		if got := Moves(rows("ABCD"), rows(after), nil); got != want {
			t.Errorf("%s: got %d", after, got)
		}
	}
}
