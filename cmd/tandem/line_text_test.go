package main

import (
	"regexp"
	"testing"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func matches(t *testing.T, text string, want bool, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if regexp.MustCompile(pattern).MatchString(text) != want {
			t.Errorf("a match of %s should be %t in\n%s", pattern, want, text)
		}
	}
}

func TestAPlanShowsTheLineOnlyIfItHasOne(t *testing.T) {
	const s = engine.Second
	file := &codec.File{Problem: engine.Problem{Transfer: engine.Blocking, Jobs: []engine.Job{{ID: "A", P1: s, P2: 9 * s}, {ID: "B", P1: s, P2: s}}}}
	text := func() string {
		plan, err := engine.Repair(file.Problem, []string{"A", "B"})
		if err != nil {
			t.Fatal(err)
		}
		return planText(term.Screen{Width: 80}, file, plan, chartOf(file, plan))
	}
	matches(t, text(), false, "product", "leaves", "holds", "hangeover")

	file.Problem.Jobs[0].Product, file.Problem.Jobs[1].Product, file.Problem.Jobs[1].Quantity = "red", "blue", 20
	file.Problem.Mounted, file.Problem.Changeovers = [2]string{"red", "red"}, []engine.Changeover{{Machine: 1, Duration: 2 * s}}
	matches(t, text(), true, `2 +B +20 × blue +3 s +4 s +10 s +10 s +11 s`, `B +1 +red +blue +1 s +3 s`, "x changeover", "= holds M1", "1 on machine 1, 0 on machine 2")
}

func TestTheStatusShowsTheLineOnlyIfItHasOne(t *testing.T) {
	at := func(t cell.Instant) string { return t.Time().UTC().Format(time.TimeOnly) }
	state := cell.State{Transfer: engine.Blocking, Machines: [2]cell.MachineState{{Machine: 1, LinkUp: true}, {Machine: 2, LinkUp: true}}}
	plan := cell.Plan{Jobs: []cell.PlannedJob{{ID: "B", Leaves1: 7000}}}
	text := func() string {
		return stateText(term.Screen{}, state, at) + new(statusCommand).queueText(term.Screen{}, plan, showsHolds(state, plan), at)
	}
	matches(t, text(), false, "product", "leaves", "mounted", "Buffer", "hangeover")

	changeover := cell.Changeover{Machine: 1, Job: "B", From: "red", To: "blue", End: 5000, By: cell.ChangeoverByOrder, Order: 4}
	state.Transfer, state.Buffer, state.BufferSize = engine.Buffer, []string{"A"}, new(2)
	state.Machines[0].Mounted, state.Machines[0].Changeover = "red", &changeover
	plan.Changeovers, plan.Jobs[0].Product, plan.Jobs[0].Quantity = []cell.Changeover{changeover}, "blue", 20
	matches(t, text(), true, `1 +red +- +from red to blue for B until 00:00:05 \(order 4\)`, `Buffer: 1 job in 2 places \(A\)`, `B +20 × blue .*00:00:07`, `B +1 +red +blue`)
}
