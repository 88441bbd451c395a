package engine

import (
	"strings"
	"testing"
)

func TestTheVerifierNamesEachKindOfWrongPlan(t *testing.T) {
	for cause, spoil := range map[string]func(*Problem, *Plan){
		"":                          func(*Problem, *Plan) {},
		"has 1 jobs":                func(_ *Problem, plan *Plan) { plan.Jobs = plan.Jobs[:1] },
		"planned twice":             func(_ *Problem, plan *Plan) { plan.Jobs[1].ID = "A" },
		"before its release":        func(p *Problem, _ *Plan) { p.Jobs[1].Release = 11 },
		"busy machine":              func(p *Problem, _ *Plan) { p.Ready[1] = 11 },
		"before it ends":            func(_ *Problem, plan *Plan) { plan.Jobs[0].Start2 = 9 },
		"waits between":             func(p *Problem, _ *Plan) { p.Transfer, p.Windows = NoWait, nil },
		"during its maintenance":    func(p *Problem, _ *Plan) { p.Transfer = Blocking },
		"overlaps maintenance":      func(p *Problem, _ *Plan) { p.Windows[0].Machine = 2 },
		"worked on for 19 ms":       func(p *Problem, _ *Plan) { p.Windows[0].Machine, p.Windows[0].Kind = 2, Break },
		"worked on for 5 ms, not 6": func(p *Problem, _ *Plan) { p.Jobs[1].P2 = 6 },
		"it costs":                  func(_ *Problem, plan *Plan) { plan.Cost += 0.001 },
	} {
		p := &Problem{
			Jobs:     []Job{{ID: "A", P1: 10, P2: 20}, {ID: "B", P1: 10, P2: 5, Due: new(Time(30))}},
			Calendar: Calendar{Windows: []Window{{Machine: 1, Start: 25, Duration: 1}}},
		}
		plan := &Plan{Jobs: []Slot{{"A", 0, 10, 10, 30}, {"B", 10, 20, 30, 35}}, Cost: 0.030 + 0.035 + 10*0.005}
		spoil(p, plan)
		if err := verify(p, plan); (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}
