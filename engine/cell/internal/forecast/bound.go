package forecast

import (
	"slices"

	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// longBacklog is the number of jobs from which a search may take so long that the plant changes before each result.
const longBacklog = 100

// QuickBound is a lower bound on the whole cost that needs no search. It takes several times as long as the forecast
// itself. It is zero for a short backlog, whose search soon gives a better one.
func (f *Forecast) QuickBound() float64 {
	if p := f.Free.Overtaking; p != nil && len(p.Jobs) >= longBacklog {
		return f.Free.OtherCost + planner.QuickBoundOvertaking(*p)
	}
	problem := f.Free.Problem
	if len(problem.Jobs) < longBacklog || f.Free.Overtaking != nil || f.OneSequence != nil {
		return 0
	}
	planned := make(map[string]bool, len(f.Rows))
	for _, row := range f.Rows {
		planned[row.ID] = true
	}
	problem.Jobs = slices.DeleteFunc(slices.Clone(problem.Jobs), func(job model.Job) bool { return !planned[job.ID] })
	return f.Free.OtherCost + planner.QuickBound(problem)
}
