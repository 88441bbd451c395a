package main

import (
	"cmp"
	"slices"
	"strings"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine/cell"
)

// sequencesText lists the jobs that each machine has yet to start, in its own sequence. It is empty without overtaking.
func sequencesText(plan cell.Plan, all bool) (text string) {
	const mostShown = 10
	if !plan.Overtaking || len(plan.Jobs) == 0 {
		return ""
	}
	list := func(machine string, jobs []cell.PlannedJob, begun func(cell.PlannedJob) bool) {
		var ids []string
		for _, j := range jobs {
			if !begun(j) {
				ids = append(ids, j.ID)
			}
		}
		if !all && len(ids) > mostShown {
			ids = append(ids[:mostShown], "…")
		}
		text += "Next on machine " + machine + ": " + cmp.Or(term.Safe(strings.Join(ids, ", ")), "-") + "\n"
	}
	second := slices.SortedFunc(slices.Values(plan.Jobs), func(a, b cell.PlannedJob) int { return cmp.Compare(a.Position2, b.Position2) })
	list("1", plan.Jobs, func(j cell.PlannedJob) bool { return j.State != cell.JobWaiting })
	list("2", second, func(j cell.PlannedJob) bool { return j.State == cell.JobOn2 })
	return "\n" + text
}

// planEnd is when the last job of a plan ends. With overtaking, that need not be the last in its list.
func planEnd(plan cell.Plan) (end cell.Instant) {
	for _, j := range plan.Jobs {
		end = max(end, j.End2)
	}
	return end
}
