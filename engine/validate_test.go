package engine_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"example.com/tandem/engine"
)

func TestBadProblemsAreRefusedByField(t *testing.T) {
	type problem = engine.Problem
	for want, spoil := range map[string]func(*problem){
		`transfer: "nowait" is not`:             func(p *problem) { p.Transfer = "nowait" },
		`ready: must not be before`:             func(p *problem) { p.Ready[1] = -1 },
		`objective.makespan: NaN`:               func(p *problem) { p.Objective.Makespan = math.NaN() },
		`jobs: more than the limit`:             func(p *problem) { p.Jobs = make([]engine.Job, engine.MaxJobs+1) },
		`job 1: id: is missing`:                 func(p *problem) { p.Jobs[0].ID = "" },
		`job 1: id: is longer`:                  func(p *problem) { p.Jobs[0].ID = strings.Repeat("x", engine.MaxIDBytes+1) },
		`job "A": id: is used twice`:            func(p *problem) { p.Jobs = append(p.Jobs, p.Jobs[0]) },
		`job "A": p2: -0.001 s is negative`:     func(p *problem) { p.Jobs[0].P2 = -1 },
		`job "A": p1: 2592001 s is longer`:      func(p *problem) { p.Jobs[0].P1 = engine.MaxOperation + engine.Second },
		`job "A": weight: -1 is not`:            func(p *problem) { p.Jobs[0].Weight = new(-1.0) },
		`job "A": due: is more than 200 years`:  func(p *problem) { p.Jobs[0].Due = new(engine.Time(math.MaxInt64)) },
		`window "oil": machine: 3`:              func(p *problem) { p.Windows[0].Machine = 3 },
		`window "oil": duration: the window`:    func(p *problem) { p.Windows[0].Duration = 0 },
		`window "oil": id: is used twice`:       func(p *problem) { p.Windows = append(p.Windows, p.Windows[0]) },
		`window "oil": latest: from earliest`:   func(p *problem) { p.Windows[0].Within = &engine.Span{End: engine.Minute} },
		`window "oil": cron: "0 6 30 2 *"`:      func(p *problem) { p.Windows[0].Cron = "0 6 30 2 *" },
		`window "oil": duration: each occurren`: func(p *problem) { p.Windows[0].Cron = "@hourly" },
		`hours: "fry" is not`:                   func(p *problem) { p.Hours = "Fry 6-14" },
		`holidays: "2027-02-30"`:                func(p *problem) { p.Holidays = []string{"2027-02-30"} },
		`start: cron, hours and holidays need`:  func(p *problem) { p.Start, p.Hours = time.Time{}, "Mon 6-14" },
		`buffer_size: is for the transfer`:      func(p *problem) { p.Transfer, p.BufferSize = engine.NoWait, new(2) },
		`buffer_size: -1 is not`:                func(p *problem) { p.BufferSize = new(-1) },
		`min_wait: 2 s is above the max_wait`:   func(p *problem) { p.MinWait, p.MaxWait = 2*engine.Second, new(engine.Second) },
		`job "A": min_wait: 60 s is above`:      func(p *problem) { p.MinWait, p.Jobs[0].MaxWait = engine.Minute, new(engine.Second) },
		`job "A": setup2: -1 s is negative`:     func(p *problem) { p.Jobs[0].Setup2 = new(-engine.Second) },
		`job "A": quantity: -1 is not`:          func(p *problem) { p.Jobs[0].Quantity = -1 },
		`job "A": quantity: 31 pieces of`:       func(p *problem) { p.Jobs[0] = engine.Job{ID: "A", Quantity: 31, Cycle2: new(engine.Day)} },
		`product "cap": id: is used twice`:      func(p *problem) { p.Products = []engine.Product{{ID: "cap"}, {ID: "cap"}} },
		`products: more than the limit`:         func(p *problem) { p.Products = make([]engine.Product, engine.MaxProducts+1) },
		`changeover 1: machine: 3`:              func(p *problem) { p.Changeovers = []engine.Changeover{{Machine: 3}} },
		`changeover 2: to: the rule from any product to "cap" on both machines is given twice`: func(p *problem) {
			p.Changeovers = []engine.Changeover{{To: "cap"}, {To: "cap", Duration: 1}}
		},
		`job "A": p2: is missing, and neither the job nor the product "cap" has a cycle2`: func(p *problem) {
			p.Products, p.Jobs[0] = []engine.Product{{ID: "cap", Cycle1: new(engine.Second)}}, engine.Job{ID: "A", Product: "cap"}
		},
		`job "A": product: "brakcet" is not in the catalogue, and the job has no p1 or cycle1; did you mean "bracket"?`: func(p *problem) {
			p.Products, p.Jobs[0] = []engine.Product{{ID: "cap"}, {ID: "bracket"}}, engine.Job{ID: "A", Product: "brakcet"}
		},
		`windows: they recur more than`: func(p *problem) {
			p.Windows[0].Cron, p.Windows[0].Duration, p.Jobs[0].Release = "*/5 * * * *", engine.Minute, 1000*engine.Day
		},
	} {
		p := problem{Jobs: []engine.Job{{ID: "A", P1: 1, P2: 1}},
			Calendar: engine.Calendar{Start: time.Unix(1_800_000_000, 0).UTC(), Windows: []engine.Window{{ID: "oil", Duration: engine.Hour}}}}
		spoil(&p)
		_, err := engine.Solve(t.Context(), p, engine.Options{Work: 1})
		if _, isInput := errors.AsType[*engine.InputError](err); !isInput || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}
