package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/tandem/engine"
)

var toProof = engine.Options{Work: math.MaxInt32, Threads: 1}

// drawMovable draws in milliseconds, so that trying every start is brute force in full.
func drawMovable(random *rand.Rand) engine.Problem {
	upTo := func(limit int) engine.Time { return engine.Time(random.IntN(limit + 1)) }
	kind := func() engine.WindowKind { return []engine.WindowKind{engine.Maintenance, engine.Break}[random.IntN(2)] }
	p := engine.Problem{
		Transfer:  []engine.Transfer{engine.Buffer, engine.NoWait, engine.Blocking}[random.IntN(3)],
		Objective: []engine.Objective{{}, {Makespan: 1}, {FlowTime: 0.3, Makespan: 0.7}}[random.IntN(3)],
	}
	for j := range 1 + random.IntN(4) {
		p.Jobs = append(p.Jobs, engine.Job{ID: fmt.Sprint(j), P1: 1 + upTo(6), P2: upTo(6), Release: upTo(8), Due: new(upTo(25))})
	}
	for i := range 1 + random.IntN(2) {
		first, length := upTo(12), 1+upTo(5)
		p.Windows = append(p.Windows, engine.Window{ID: fmt.Sprint("m", i), Machine: random.IntN(3), Kind: kind(), Duration: length,
			Within: &engine.Span{Start: first, End: first + length + upTo(9)}})
	}
	if random.IntN(2) == 0 {
		p.Windows = append(p.Windows, engine.Window{Machine: random.IntN(3), Kind: kind(), Start: upTo(20), Duration: 1 + upTo(4)})
	}
	return p
}

// addLine draws changeovers, waits and a buffer size on top.
func addLine(random *rand.Rand, p *engine.Problem) {
	upTo := func(limit int) engine.Time { return engine.Time(random.IntN(limit + 1)) }
	p.Changeovers = []engine.Changeover{{Duration: upTo(4)}, {Machine: 1 + random.IntN(2), From: "0", To: "1", Duration: upTo(8)}}
	if p.MinWait = upTo(1) * upTo(3); p.Transfer == engine.Buffer {
		p.BufferSize = new(random.IntN(3))
	}
	for j := range p.Jobs {
		if p.Jobs[j].Product, p.Jobs[j].Cycle2 = fmt.Sprint(random.IntN(3)), new(engine.Time); random.IntN(3) == 0 {
			p.Jobs[j].MaxWait = new(p.MinWait + upTo(3))
		}
	}
}

// tryAll gives the least cost over all starts and orders, and the earliest starts that reach it.
func tryAll(t *testing.T, p engine.Problem, order []string) (best float64, starts []engine.Time) {
	best = math.Inf(1)
	try := func(p engine.Problem, order []string, here ...engine.Time) {
		cost, rest := tryAll(t, p, order)
		if rest = append(here, rest...); cost < best-1e-9 {
			best, starts = cost, rest
		}
	}
	if i := slices.IndexFunc(p.Windows, func(w engine.Window) bool { return w.Within != nil }); i >= 0 {
		w := p.Windows[i]
		p.Windows = slices.Clone(p.Windows)
		for start := w.Within.Start; start+w.Duration <= w.Within.End; start++ {
			p.Windows[i].Within, p.Windows[i].Start = nil, start
			try(p, order, start)
		}
		return best, starts
	}
	for _, job := range p.Jobs {
		if !slices.Contains(order, job.ID) {
			try(p, append(slices.Clip(order), job.ID))
		}
	}
	if len(order) == len(p.Jobs) {
		plan, err := engine.Repair(p, order)
		if err != nil {
			t.Fatal(err)
		}
		best = plan.Cost
	}
	return best, starts
}

func TestMovableWindowsAreExactAndEarliest(t *testing.T) {
	random, count := rand.New(rand.NewPCG(6, 6)), 500
	if testing.Short() {
		count = 50
	}
	for round := range count {
		p := drawMovable(random)
		if round%2 == 0 {
			addLine(random, &p)
		}
		want, starts := tryAll(t, p, nil)
		plan, err := engine.Solve(t.Context(), p, toProof)
		if err != nil || !plan.Optimal || math.Abs(plan.Cost-want) > 1e-9 {
			t.Fatalf("%+v\ngot %+v, %v; want %v", p, plan, err, want)
		}
		for i, start := range starts {
			if at := slices.IndexFunc(plan.Windows, func(w engine.Window) bool { return w.ID == p.Windows[i].ID }); at < 0 || plan.Windows[at].Start != start {
				t.Fatalf("%+v\ngot windows %+v, want starts %v", p, plan.Windows, starts)
			}
		}
		hurried, err := engine.Solve(t.Context(), p, engine.Options{Work: 1 + random.Int64N(300), Threads: 1})
		if err != nil || hurried.LowerBound > want+1e-9 || hurried.Cost < want-1e-9 {
			t.Fatalf("%+v\nin a hurry: got %+v, %v; the optimum is %v", p, hurried, err, want)
		}
	}
}

func TestSuggestFindsTheCheapestStartForOneSequenceOnALine(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for range 300 {
		p := drawMovable(random)
		p.Jobs, p.Windows = p.Jobs[:1], p.Windows[:1]
		addLine(random, &p)
		p.Windows[0].Kind, p.Windows[0].Start = engine.Maintenance, -1
		best, _ := tryAll(t, p, nil)
		repaired, err := engine.Repair(p, nil)
		if err != nil || math.Abs(repaired.Cost-best) > 1e-9 {
			t.Fatalf("%+v\nRepair gives %+v, %v; want %v", p, repaired, err, best)
		}
		window := p.Windows[0]
		p.Windows = nil
		without, _ := tryAll(t, p, nil)
		if got, err := engine.Suggest(t.Context(), p, window, toProof); err != nil || math.Abs(got.Choices[0].AddedCost-(best-without)) > 1e-3 {
			t.Fatalf("%+v\ngot %+v, %v; want %v", p, got, err, best-without)
		}
	}
}

func TestSuggestPricesEachSlot(t *testing.T) {
	const minute = engine.Minute
	p := engine.Problem{Jobs: []engine.Job{
		{ID: "A", P1: 60 * minute, P2: 5 * minute, Due: new(70 * minute)},
		{ID: "B", P1: 60 * minute, P2: 5 * minute, Due: new(130 * minute)}}}
	window := engine.Window{Machine: 1, Duration: 30 * minute, Within: &engine.Span{End: 150 * minute}}
	got, err := engine.Suggest(t.Context(), p, window, toProof)
	if err != nil || len(got.Choices) < 3 {
		t.Fatalf("%+v, %v", got, err)
	}
	// Between the jobs, B loses 30 minutes and is 25 late. Before them, so does A.
	for i, want := range map[int]string{0: "120 0 0 []", 1: "60 16800 30 [B]"} {
		if c := got.Choices[i]; fmt.Sprint(int(c.Start/minute), c.AddedCost, int(c.FinishDelay/minute), c.MadeLate) != want {
			t.Errorf("choice %d: got %+v, want %s", i, c, want)
		}
	}
	if first := got.Curve[0]; first.Start != 0 || first.AddedCost != 2*16800 {
		t.Errorf("the curve begins with %+v", first)
	}
}

func TestRecurringWindowsReachAsFarAsThePlan(t *testing.T) {
	p := engine.Problem{Calendar: engine.Calendar{Start: time.Date(2027, 1, 11, 0, 0, 0, 0, time.UTC), Hours: "Mon 08:00-09:00", Holidays: []string{"2027-01-18"}}}
	for j := range 30 {
		p.Jobs = append(p.Jobs, engine.Job{ID: fmt.Sprint(j), P1: engine.Hour})
	}
	// One job a week, and one week lost to the holiday.
	plan, err := engine.Solve(t.Context(), p, engine.Options{Work: 10_000})
	if want := 30*7*engine.Day + 9*engine.Hour; err != nil || plan.Makespan != want.Seconds() {
		t.Fatalf("got %+v, %v; want the end at %v s", plan, err, want.Seconds())
	}
}

func TestAJobThatFitsNoGapIsUnplanned(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	p := engine.Problem{
		Jobs: []engine.Job{{ID: "long", P1: 8 * engine.Hour}, {ID: "short", P1: engine.Hour}},
		Calendar: engine.Calendar{Start: time.Date(2027, 1, 11, 0, 0, 0, 0, berlin),
			Windows: []engine.Window{{ID: "oil", Machine: 1, Cron: "0 */8 * * *", Duration: engine.Hour}}},
	}
	plan, err := engine.Solve(t.Context(), p, toProof)
	if err != nil || len(plan.Jobs) != 1 || plan.Jobs[0].Start1 != engine.Hour || !strings.Contains(plan.Unplanned[0].Reason, `("oil"); the longest gives 7h`) {
		t.Fatalf("got %+v, %v", plan, err)
	}
	p.Windows[0].Skip = []engine.Time{20 * engine.Day}
	plan, err = engine.Solve(t.Context(), p, toProof)
	if err != nil || len(plan.Jobs) != 2 || plan.Jobs[1].Start1 != 20*engine.Day-7*engine.Hour {
		t.Fatalf("with an occurrence skipped: got %+v, %v", plan, err)
	}
	// In a given order the long job misses that gap, and may not jump the queue to reach it.
	p.Jobs[1].Release = 21 * engine.Day
	plan, err = engine.Repair(p, []string{"short", "long"})
	if err != nil || !slices.Equal(plan.Order(), []string{"short"}) || len(plan.Unplanned) != 1 {
		t.Fatalf("in a given order: got %+v, %v", plan, err)
	}
}
