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
		if err := Plan(p, plan, []int{0, 1}); (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestTheVerifierNamesEachKindOfWrongPlanOnALine(t *testing.T) {
	stop := func(kind model.WindowKind, machine int, start model.Time) func(*model.Problem, *model.Plan) {
		return func(p *model.Problem, _ *model.Plan) {
			p.Windows = []model.Window{{Kind: kind, Machine: machine, Start: start, Duration: 1}}
		}
	}
	for cause, spoil := range map[string]func(*model.Problem, *model.Plan){
		"":                                stop(model.Break, 1, 18),
		"less than its min_wait":          func(p *model.Problem, _ *model.Plan) { p.MinWait = 11 },
		"longer than it may":              func(p *model.Problem, _ *model.Plan) { p.Jobs[1].MaxWait = new(model.Time(14)) },
		"leaves machine 1 at 20":          func(_ *model.Problem, plan *model.Plan) { plan.Jobs[1].Leaves1 = 15 },
		"leaves machine 1 at 12":          func(p *model.Problem, _ *model.Plan) { p.Ready.Starts2 = &model.Starts{At: 12} },
		"during its maintenance":          stop(model.Maintenance, 1, 18),
		"its changeover overlaps":         stop(model.Maintenance, 1, 11),
		"its changeover is worked on for": stop(model.Break, 1, 11),
		`"B": overlaps maintenance`:       stop(model.Break, 2, 31),
		"lacks its changeover":            func(p *model.Problem, _ *model.Plan) { p.Ready.Mounted[0] = "" },
		"does not need":                   func(p *model.Problem, _ *model.Plan) { p.Jobs[1].Product = "a" },
		`from "a" to "b"`:                 func(_ *model.Problem, plan *model.Plan) { plan.Changeovers[0].From = "" },
		"changeover on a busy machine":    func(_ *model.Problem, plan *model.Plan) { plan.Changeovers[0].Start, plan.Changeovers[0].End = 9, 12 },
		"no margin":                       func(p *model.Problem, plan *model.Plan) { stop(model.Maintenance, 2, 39)(p, plan); p.Margin = 1 },
	} {
		catalogue, _ := model.NewCatalogue(nil, []model.Changeover{{Machine: 1, Duration: 3}})
		p := &model.Problem{Catalogue: catalogue, BufferSize: new(1), MinWait: 10, Ready: model.State{Mounted: [2]string{"a"}}, Jobs: []model.Job{
			{ID: "A", Product: "a", Quantity: 5, Cycle1: new(model.Time(2)), P2: 10}, {ID: "B", Product: "b", P1: 2, P2: 5, MaxWait: new(model.Time(15))},
		}}
		plan := &model.Plan{
			Jobs:        []model.Slot{{ID: "A", End1: 10, Leaves1: 10, Start2: 20, End2: 30}, {ID: "B", Start1: 13, End1: 15, Leaves1: 20, Start2: 30, End2: 35}},
			Changeovers: []model.PlannedChangeover{{Machine: 1, Job: "B", From: "a", To: "b", Start: 10, End: 13}},
			Figures:     model.Figures{Cost: 0.065},
		}
		spoil(p, plan)
		if err := Plan(p, plan, []int{0, 1}); (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestAnEmptyOperationInABreakNeedsNoMargin(t *testing.T) {
	p := &model.Problem{Margin: 0.5, Jobs: []model.Job{{ID: "A", P2: 10, Release: 5}}, Calendar: model.Calendar{Windows: []model.Window{
		{Machine: 1, Kind: model.Break, Duration: 20}, {Machine: 1, Start: 10, Duration: 5},
	}}}
	plan := &model.Plan{Jobs: []model.Slot{{ID: "A", Start1: 5, End1: 5, Leaves1: 5, Start2: 5, End2: 15}}, Figures: model.Figures{Cost: 0.010}}
	if err := Plan(p, plan, []int{0}); err != nil {
		t.Error(err)
	}
}
