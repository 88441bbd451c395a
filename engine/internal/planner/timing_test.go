package planner

import (
	"strconv"
	"testing"

	"example.com/tandem/engine/internal/model"
)

func TestLargeFiguresInWholeSecondsAreExact(t *testing.T) {
	var p model.Problem
	var sequence []string
	var end, want int64
	for j := range int64(3000) {
		length := 2_000_001 + 197*j
		id := strconv.FormatInt(j, 10)
		p.Jobs, sequence = append(p.Jobs, model.Job{ID: id, P1: model.Time(length) * model.Second, Weight: new(101.0)}), append(sequence, id)
		end += length
		want += 101 * end
	}
	plan, err := Repair(p, sequence)
	if err != nil {
		t.Fatal(err)
	}
	if plan.Cost != float64(want) || plan.FlowTime != float64(want) || plan.TotalCompletion != float64(want) {
		t.Errorf("cost %f, flow time %f and total completion %f are not %d", plan.Cost, plan.FlowTime, plan.TotalCompletion, want)
	}
}
