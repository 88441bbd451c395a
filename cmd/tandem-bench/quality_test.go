package main

import (
	"testing"
	"time"

	"example.com/tandem/engine"
)

func TestEveryQualityRowHasAsManyValidCasesFreshAsStored(t *testing.T) {
	stored, fresh := &qualityCommand{}, &qualityCommand{Fresh: 1}
	for _, row := range qualityRows() {
		want, err := stored.cases(row)
		if err != nil {
			t.Fatal(err)
		}
		got, err := fresh.cases(row)
		if err != nil || len(got) != len(want) || len(want) == 0 && row.set != "" {
			t.Errorf("%s: %d fresh cases and %d stored: %v", row.name, len(got), len(want), err)
		}
		for _, c := range got {
			if err := c.Problem.Validate(); err != nil {
				t.Errorf("%s, %s: %v", row.name, c.Name, err)
			}
		}
	}
}

func TestAnExcessAboveItsTargetIsMissed(t *testing.T) {
	oneJob := engine.Problem{Jobs: []engine.Job{{ID: "J1", P1: 60 * engine.Second, P2: 50 * engine.Second}}}
	measure, q := excessAfter(time.Minute, 1, 5), &qualityCommand{}
	if figure, met, err := measure(t.Context(), q, []*benchCase{{Problem: oneJob, Best: 120}}); err != nil || !met {
		t.Errorf("a cost below the best known gave %q, %t, %v", figure, met, err)
	}
	if _, _, err := measure(t.Context(), q, []*benchCase{{Problem: oneJob, Best: 100}}); err == nil {
		t.Error("a bound above the best known cost passed")
	}
	many := &benchCase{Problem: drawShifts(1, 100, engine.NoWait)}
	first, err := engine.Solve(t.Context(), many.Problem, engine.Options{Work: 1})
	if err != nil {
		t.Fatal(err)
	}
	many.Best = first.Cost / 1.1
	if figure, met, err := excessAfter(time.Nanosecond, 1, 5)(t.Context(), q, []*benchCase{many}); err != nil || met {
		t.Errorf("an excess of 10%% gave %q, %t, %v", figure, met, err)
	}
}
