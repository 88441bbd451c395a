package cell_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// learningBench makes caps, which are planned at 10 minutes on each machine, and lids, which need a changeover of 10 minutes on machine 1.
func learningBench(t *testing.T) *bench {
	b := newBench(t)
	b.settings.Settle, b.noSearch = 0, true
	tenMinutes := new(10 * engine.Minute)
	b.settings.Products = []cell.Product{{Product: engine.Product{ID: "cap", Cycle1: tenMinutes, Cycle2: tenMinutes}},
		{Product: engine.Product{ID: "lid", Cycle1: tenMinutes, Cycle2: tenMinutes, Setup1: tenMinutes}}}
	b.boot()
	return b
}

func (b *bench) finishAfter(machine int, minutes engine.Time) {
	b.advance(minutes * engine.Minute)
	if current := b.snapshot.State().Machines[machine-1].Current; current != nil {
		b.step(cell.Report{Machine: machine, State: cell.Finished, Order: current.Order})
	}
}

func (b *bench) addLot(product string) {
	b.step(cell.AddJobs{Jobs: []cell.Job{{ID: fmt.Sprint(product, b.clock.Wall), Product: product}}})
}

// makeCaps runs lots that take the given minutes on machine 1, and their planned time on machine 2.
func (b *bench) makeCaps(lots int, minutes engine.Time) {
	for range lots {
		b.addLot("cap")
		b.finishAfter(1, minutes)
		b.finishAfter(2, 10)
	}
}

// expectQuote compares the minutes that a job would take through the idle cell.
func (b *bench) expectQuote(when string, job cell.Job, want float64) {
	b.t.Helper()
	job.ID = "quoted"
	if got := b.snapshot.Quote(b.clock, []cell.Job{job}).Jobs[0].End2.Sub(b.clock.Wall).Seconds() / 60; got != want {
		b.t.Errorf("%s, a job takes %g minutes, want %g", when, got, want)
	}
}

func (b *bench) learned() string {
	return fmt.Sprint(b.cell.Step(b.clock, cell.ShowLearned{}).Replies[0].Learned.Times)
}

var aCap = cell.Job{Product: "cap"}

func TestPlansUseLearnedTimesAndOrdersDoNot(t *testing.T) {
	b := learningBench(t)
	b.makeCaps(12, 15)
	b.makeCaps(1, 14*60)
	b.expectQuote("after a lot was left overnight", aCap, 25)
	b.expectQuote("with a time of its own", cell.Job{Product: "cap", P1: 20 * engine.Minute}, 40)
	b.expectQuote("with no product", cell.Job{P1: 10 * engine.Minute, P2: 10 * engine.Minute}, 20)
	if got, want := b.learned(), "[{cap 1 operation 1.5 12 13 600 900 true true} {cap 2 operation 1 13 13 600 600 true true}]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	b.boot()
	b.expectQuote("after a restart", aCap, 25)
	b.out.Reset()
	b.addLot("cap")
	b.advance(14 * engine.Minute)
	if log, left := b.out.String(), b.snapshot.State().Machines[0].Current.End.Sub(b.clock.Wall); !strings.Contains(log, ", 10m\n") || strings.Contains(log, "overrun") || left != engine.Minute {
		t.Errorf("the order ends in %s, after\n%s", length(left), log)
	}
}

func TestLearningChangesTheJobsThatWait(t *testing.T) {
	b := learningBench(t)
	b.step(cell.AddJobs{Jobs: []cell.Job{{ID: "A", Product: "cap"}, {ID: "B", Product: "cap"}, {ID: "C", Product: "cap"}}})
	b.finishAfter(1, 14)
	planned := func() string {
		last := b.snapshot.Plan().Jobs[2]
		return length(last.End1.Sub(last.Start1))
	}
	learned := planned()
	b.step(cell.ResetLearned{Product: "cap", Machine: 2})
	kept := planned()
	if b.step(cell.ResetLearned{}); learned != "12m" || kept != "12m" || planned() != "10m" || b.store["learned/cap"] != nil {
		t.Errorf("a waiting job takes %s, %s after a reset of the other machine, and %s after one of all", learned, kept, planned())
	}
}

func TestSettingsThatStopOrRestartLearning(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*cell.Settings)
		minutes float64
		stored  int
	}{
		"learn = false":     {func(s *cell.Settings) { s.PlannedTimesOnly = true }, 20, 2},
		"a timer":           {func(s *cell.Settings) { s.Timer[0] = true }, 20, 2},
		"a corrected cycle": {func(s *cell.Settings) { s.Products[0].Cycle1 = new(15 * engine.Minute) }, 25, 1},
	} {
		b := learningBench(t)
		b.makeCaps(12, 15)
		c.change(&b.settings)
		b.boot()
		if b.expectQuote("with "+name, aCap, c.minutes); strings.Count(b.learned(), "cap") != c.stored {
			t.Errorf("with %s it knows %s", name, b.learned())
		}
	}
}

func TestWhatTeachesNothing(t *testing.T) {
	for name, run := range map[string]func(b *bench){
		"a timer": func(b *bench) {
			b.settings.Timer = [2]bool{true, true}
			b.boot()
			b.addLot("cap")
			b.advance(engine.Hour)
		},
		"a pause": func(b *bench) {
			b.addLot("cap")
			b.step(cell.Pause{})
			b.advance(5 * engine.Minute)
			b.step(cell.Resume{})
			b.finishAfter(1, 10)
		},
		"a failure": func(b *bench) {
			b.addLot("cap")
			b.advance(7 * engine.Minute)
			b.step(cell.Report{Machine: 1, State: cell.Failed, Order: 1})
		},
		"overruling the machine": func(b *bench) {
			b.addLot("cap")
			b.advance(15 * engine.Minute)
			b.step(cell.ResolveOrder{Order: 1, Outcome: cell.OutcomeFinished})
		},
		"a report that waited for the link": func(b *bench) {
			b.addLot("cap")
			b.step(cell.Link{Machine: 1})
			b.advance(15 * engine.Minute)
			b.step(cell.Link{Machine: 1, Up: true})
			b.finishAfter(1, 0)
		},
		"a report that came before the link was up": func(b *bench) {
			b.addLot("cap")
			b.step(cell.Link{Machine: 1})
			b.finishAfter(1, 15)
		},
		"a job with no product": func(b *bench) {
			b.step(cell.AddJobs{Jobs: []cell.Job{{ID: "A", P1: engine.Minute, P2: engine.Minute}}})
			b.finishAfter(1, 2)
		},
	} {
		b := learningBench(t)
		if run(b); b.learned() != "[]" || b.snapshot.State().Machines[0].Current != nil {
			t.Errorf("%s has taught %s, after\n%s", name, b.learned(), &b.out)
		}
	}
}

func TestChangeoversAreLearned(t *testing.T) {
	b := learningBench(t)
	for range 12 {
		b.addLot("lid")
		b.advance(16 * engine.Minute)
		b.step(cell.FinishChangeover{Machine: 1})
		b.finishAfter(1, 10)
		b.finishAfter(2, 10)
		b.makeCaps(1, 10)
	}
	b.expectQuote("with a learned changeover", cell.Job{Product: "lid"}, 36)
	b.addLot("lid")
	if c := b.snapshot.State().Machines[0].Changeover; c.End.Sub(c.Start) != 16*engine.Minute {
		t.Errorf("the changeover under way is %+v", c)
	}
}

// The engine verifies every plan, and a plan that fails leaves jobs unplanned or makes the search fail.
func TestLearnedTimesGiveValidPlans(t *testing.T) {
	for seed := range uint64(4) {
		b, random := learningBench(t), rand.New(rand.NewPCG(seed, 1))
		b.noSearch, b.settings.BufferSize = false, new(int(seed))
		b.settings.Changeovers = []engine.Changeover{{From: "lid", To: "cap", Duration: 5 * engine.Minute}}
		b.boot()
		for range 40 {
			if b.snapshot.State().OpenJobs < 5 {
				b.addLot([]string{"cap", "lid"}[random.IntN(2)])
			}
			b.advance(engine.Time(5*60+random.IntN(600)) * engine.Second)
			for machine := 1; machine <= 2; machine++ {
				b.finishAfter(machine, 0)
				b.step(cell.FinishChangeover{Machine: machine})
			}
			if plan := b.snapshot.Plan(); len(plan.Unplanned) > 0 || plan.LowerBound > plan.Cost {
				t.Fatalf("seed %d: %+v", seed, plan)
			}
		}
		if !strings.Contains(b.learned(), "changeover") {
			t.Errorf("seed %d has learned only %s", seed, b.learned())
		}
	}
}

func TestProgressMovesTheForecast(t *testing.T) {
	b := learningBench(t)
	b.step(cell.AddJobs{Jobs: []cell.Job{{ID: "A", P1: 100 * engine.Minute, P2: engine.Minute, Quantity: 50}}})
	start := b.clock.Wall
	for _, c := range []struct {
		minute, wantEnd engine.Time
		report          cell.Report
	}{
		{20, 20 + 135, cell.Report{Progress: 0.1}}, // half the weight is still on the plan
		{60, 150, cell.Report{Pieces: 20}},
		{62, 150, cell.Report{Pieces: 20}},
		{64, 150, cell.Report{Progress: 7}},
		{66, 150, cell.Report{Pieces: 48211}}, // a counter that is never reset
		{72, 80, cell.Report{Progress: 0.9, Pieces: 21}},
	} {
		b.advance(start.Add(c.minute * engine.Minute).Sub(b.clock.Wall))
		c.report.Machine, c.report.State, c.report.Order = 1, cell.Started, 1
		b.step(c.report)
		if end := b.snapshot.Plan().Jobs[0].End1.Sub(start); max(end-c.wantEnd*engine.Minute, c.wantEnd*engine.Minute-end) > 1 {
			t.Errorf("after %+v it ends at %s, want %d minutes", c.report, length(end), c.wantEnd)
		}
	}
	if current := b.snapshot.State().Machines[0].Current; current.Progress != 0.9 || current.Pieces != 21 {
		t.Errorf("the state shows %+v", current)
	}
	if b.boot(); b.snapshot.Plan().Jobs[0].End1.Sub(start) > 80*engine.Minute {
		t.Error("a restart loses the forecast")
	}
}

func TestProgressOnMachine2IsOfThePiecesThatCameThere(t *testing.T) {
	b := learningBench(t)
	b.step(cell.AddJobs{Jobs: []cell.Job{{ID: "A", P1: engine.Minute, P2: 100 * engine.Minute, Quantity: 50}}})
	b.advance(engine.Minute)
	b.step(cell.Report{Machine: 1, State: cell.Finished, Order: 1, Pieces: 40})
	b.advance(40 * engine.Minute)
	b.step(cell.Report{Machine: 2, State: cell.Started, Order: 2, Pieces: 20})
	if current := b.snapshot.State().Machines[1].Current; current.Progress != 0.5 || current.End.Sub(b.clock.Wall) != 40*engine.Minute {
		t.Errorf("the state shows %+v", current)
	}
}
