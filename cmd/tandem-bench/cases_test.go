package main

import (
	"math"
	"testing"

	"example.com/tandem/engine"
)

func TestRecordedOrdersCostWhatTheCasesSay(t *testing.T) {
	for _, set := range []string{"small", "bicriteria", "nowait", "completion", "release", "shifts", "line-small", "line"} {
		cases, err := loadCases(set)
		if err != nil || len(cases) == 0 {
			t.Fatalf("%s: %d cases, %v", set, len(cases), err)
		}
		for _, c := range cases {
			plan, err := engine.Repair(c.Problem, c.Order)
			if err != nil {
				t.Fatalf("%s: %v", c.Name, err)
			}
			if math.Abs(plan.Cost-c.Best) > 1e-6 {
				t.Errorf("%s: costs %v, want %v", c.Name, plan.Cost, c.Best)
			}
		}
	}
}
