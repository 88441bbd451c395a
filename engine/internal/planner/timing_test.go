package planner

import (
	"strconv"
	"testing"

	"example.com/tandem/engine/internal/model"
)

func TestLargeFiguresInWholeSecondsAreExact(t *testing.T) {
	var p model.Problem
	var order []string
	var end, want int64
	for j := range int64(3000) {
		length := 2_000_001 + 197*j
		id := strconv.FormatInt(j, 10)
		p.Jobs, order = append(p.Jobs, model.Job{ID: id, P1: model.Time(length) * model.Second, Weight: new(101.0)}), append(order, id)
		end += length
		want += 101 * end
	}
	plan, err := Repair(p, order)
	if err != nil {
		t.Fatal(err)
	}
	if plan.Cost != float64(want) || plan.FlowTime != float64(want) || plan.TotalCompletion != float64(want) {
		t.Errorf("cost %f, flow time %f and total completion %f are not %d", plan.Cost, plan.FlowTime, plan.TotalCompletion, want)
	}
}
