package verify

import (
	"strings"
	"testing"

	"example.com/tandem/engine/internal/model"
)

func TestTheVerifierNamesEachKindOfWrongPlan(t *testing.T) {
	for cause, spoil := range map[string]func(*model.Problem, *model.Plan){
		"":                          func(*model.Problem, *model.Plan) {},
		"has 1 jobs":                func(_ *model.Problem, plan *model.Plan) { plan.Jobs = plan.Jobs[:1] },
		"planned twice":             func(_ *model.Problem, plan *model.Plan) { plan.Jobs[1].ID = "A" },
		"is unknown":                func(_ *model.Problem, plan *model.Plan) { plan.Jobs[0].ID = "C" },
		"before its release":        func(p *model.Problem, _ *model.Plan) { p.Jobs[1].Release = 11 },
		"busy machine":              func(p *model.Problem, _ *model.Plan) { p.Ready.Free[1] = 11 },
		"before it ends":            func(_ *model.Problem, plan *model.Plan) { plan.Jobs[0].Start2 = 9 },
		"waits between":             func(p *model.Problem, _ *model.Plan) { p.Transfer, p.Windows = model.NoWait, nil },
		"during its maintenance":    func(p *model.Problem, plan *model.Plan) { p.Transfer, plan.Jobs[1].Leaves1 = model.Blocking, 30 },
		"overlaps maintenance":      func(p *model.Problem, _ *model.Plan) { p.Windows[0].Machine = 2 },
		"worked on for 19 ms":       func(p *model.Problem, _ *model.Plan) { p.Windows[0].Machine, p.Windows[0].Kind = 2, model.Break },
		"worked on for 5 ms, not 6": func(p *model.Problem, _ *model.Plan) { p.Jobs[1].P2 = 6 },
		"it costs":                  func(_ *model.Problem, plan *model.Plan) { plan.Cost += 0.001 },
	} {
		p := &model.Problem{
			Jobs:     []model.Job{{ID: "A", P1: 10, P2: 20}, {ID: "B", P1: 10, P2: 5, Due: new(model.Time(30))}},
			Calendar: model.Calendar{Windows: []model.Window{{Machine: 1, Start: 25, Duration: 1}}},
		}
		plan := &model.Plan{Jobs: []model.Slot{{ID: "A", End1: 10, Start2: 10, End2: 30, Leaves1: 10}, {ID: "B", Start1: 10, End1: 20, Start2: 30, End2: 35, Leaves1: 20}}}
		plan.Cost = 0.030 + 0.035 + 10*0.005
		spoil(p, plan)
		if err := Plan(p, plan); (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}
