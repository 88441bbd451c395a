package main

import (
	"testing"
	"time"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine/cell"
)

func TestTheStatusShowsEachMachinesSequenceOnlyWithOvertaking(t *testing.T) {
	at := func(t cell.Instant) string { return t.Time().UTC().Format(time.TimeOnly) }
	plan := cell.Plan{Jobs: []cell.PlannedJob{
		{ID: "A", State: cell.JobOn2, End2: 1000, Position2: 1},
		{ID: "B", State: cell.JobBetween, End2: 9000, Position2: 3},
		{ID: "C", State: cell.JobWaiting, End2: 4000, Position2: 2},
	}}
	text := func() string { return new(statusCommand).queueText(term.Screen{}, plan, false, at) }
	matches(t, text(), false, "Next on machine", "measured against")

	plan.Overtaking, plan.BoundCovers = true, "any sequence"
	matches(t, text(), true, "Next on machine 1: C\n", "Next on machine 2: C, B\n", "ends at 00:00:09", "measured against any sequence")
}
