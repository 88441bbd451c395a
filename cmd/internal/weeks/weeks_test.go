package weeks

import (
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func TestAWorkedDay(t *testing.T) {
	const minute = engine.Minute
	job := func(id string, at, p1, p2, due engine.Time) arrival {
		return arrival{cell.Job{ID: id, P1: p1, P2: p2, Due: monday.Add(due), Weight: new(1.0)}, monday.Add(at), [2]engine.Time{p1, p2}}
	}
	// A runs from 0 to 15 for the breakdown, and ends at 20. Then B and C end at 50 and 55, or C and B at 25 and 55.
	day := Week{
		arrivals:   []arrival{job("A", 0, 10*minute, 5*minute, 60*minute), job("B", minute, 30*minute, 5*minute, 60*minute), job("C", 2*minute, 5*minute, 5*minute, 30*minute)},
		breakdowns: [2][]outage{{{monday.Add(3 * minute), monday.Add(8 * minute)}}},
	}
	best, err := Tandem(t.Context(), 0, 10_000)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		policy     Policy
		flow, late float64
	}{"first come": {FirstCome(), 122, 25}, "shortest": {ShortestFirst(), 97, 0}, "earliest due": {EarliestDue(), 97, 0}, "tandem": {best, 97, 0}} {
		var result Result
		if err := day.Run(c.policy, &result); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if result.FlowTime != 60*c.flow || result.Tardiness != 60*c.late || result.Cost != 60*(c.flow+10*c.late) {
			t.Errorf("%s: %+v, want %g minutes of flow and %g late", name, result, c.flow, c.late)
		}
	}
}

func TestTheCellGetsThroughADrawnWeek(t *testing.T) {
	w := Draw(0.85, 1)
	policy, err := Tandem(t.Context(), 0.005, 2_000)
	if err != nil {
		t.Fatal(err)
	}
	var result Result
	if err := w.Run(policy, &result); err != nil || result.Jobs != len(w.arrivals) {
		t.Fatalf("%d of %d jobs done: %v", result.Jobs, len(w.arrivals), err)
	}
}
