package planner

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func mustCatalogue(products []model.Product, rules []model.Changeover) *model.Catalogue {
	catalogue, err := model.NewCatalogue(products, rules)
	if err != nil {
		panic(err)
	}
	return catalogue
}

// lineProblem is mixedProblem with every public feature of a line drawn on top. Its times there are in eighths of
// a second, so that they change the tick.
func lineProblem(random *rand.Rand, jobs int) model.Problem {
	p, rarity := mixedProblem(random, jobs), 2+random.IntN(8)
	length := func() model.Time { return model.Time(random.IntN(30)) * model.Second / 8 }
	sometimes := func(least model.Time) *model.Time {
		if random.IntN(rarity) > 0 {
			return nil
		}
		return new(least + length())
	}
	for range random.IntN(2) * len(p.Windows) { // these may overlap the others
		kind := []model.WindowKind{model.Maintenance, model.Break}[random.IntN(2)]
		p.Windows = append(p.Windows, model.Window{Machine: random.IntN(3), Kind: kind, Start: 4 * length(), Duration: model.Second/8 + length()})
	}
	names := []string{"", "a", "b", "c", "unlisted", "", "red", "blue"}
	product := func() string { return names[random.IntN(5)] }
	var products []model.Product
	for _, id := range names[1:4] {
		products = append(products, model.Product{
			ID: id, Family: names[5+random.IntN(3)], Cycle1: new(length()), Cycle2: new(model.Second + length()), Setup1: sometimes(0), Setup2: sometimes(0),
		})
	}
	var rules []model.Changeover
	for range random.IntN(3) * 15 {
		rule := model.Changeover{Machine: random.IntN(3), From: names[random.IntN(len(names))], To: names[random.IntN(len(names))], Duration: length()}
		if !slices.ContainsFunc(rules, func(r model.Changeover) bool { r.Duration = rule.Duration; return r == rule }) {
			rules = append(rules, rule)
		}
	}
	longestMin := model.Time(random.IntN(2)) * 4 * model.Second
	if longestMin > 0 {
		p.MinWait, products[0].MinWait = orElse(sometimes(0), 0), sometimes(0)
	}
	p.MaxWait, products[1].MaxWait = sometimes(longestMin), sometimes(longestMin)
	p.Catalogue, p.Ready.Mounted = mustCatalogue(products, rules), [2]string{product(), product()}
	if size := random.IntN(4); p.Transfer == model.Buffer && size < 3 {
		p.BufferSize = &size
	}
	for j := range p.Jobs {
		job := &p.Jobs[j]
		job.Product, job.Setup1, job.Setup2, job.MaxWait = product(), sometimes(0), sometimes(0), sometimes(longestMin)
		if longestMin > 0 {
			job.MinWait = sometimes(0)
		}
		if p.Catalogue.Product(job.Product) != nil && random.IntN(4) == 0 {
			job.P1, job.P2, job.Quantity = 0, 0, random.IntN(3)
		} else {
			job.Cycle1, job.Cycle2 = new(model.Time), new(model.Time)
		}
	}
	return p
}

// liveProblem is lineProblem with what only a running cell sets.
func liveProblem(random *rand.Rand, jobs int) model.Problem {
	p := lineProblem(random, jobs)
	p.Margin = []float64{0, 0, 0.1, 1}[random.IntN(4)]
	for m := range 2 {
		if random.IntN(3) == 0 {
			p.Ready.SetUpFor[m] = p.Jobs[random.IntN(jobs)].ID
		}
	}
	for back := model.Time(random.IntN(4)); back > 0; back-- {
		p.Ready.Starts2 = &model.Starts{At: p.Ready.Free[1] - back*model.Second/10, Earlier: p.Ready.Starts2}
	}
	return p
}

// anyProblem is a mixedProblem or a liveProblem.
func anyProblem(random *rand.Rand, jobs int) model.Problem {
	if random.IntN(2) == 0 {
		return mixedProblem(random, jobs)
	}
	return liveProblem(random, jobs)
}

func idsOf(p *model.Problem) (ids []string) {
	for _, job := range p.Jobs {
		ids = append(ids, job.ID)
	}
	return ids
}

func TestAutoAndExactProveTheOptimumOfALine(t *testing.T) {
	random := rand.New(rand.NewPCG(20, 20))
	for round := range shoptest.Rounds(2000) {
		p := liveProblem(random, 1+random.IntN(6))
		optimum := bruteForceCost(p)
		plan, err := Solve(t.Context(), p, Options{Method: []string{"auto", "exact"}[round%2], Threads: 1, Work: 1e9})
		if err != nil || !plan.Optimal || cheaper(optimum, plan.Cost) || cheaper(plan.Cost, optimum) {
			t.Fatalf("round %d: got %+v, %v; want %v", round, plan, err, optimum)
		}
	}
}

func TestTheBoundOfALargeLineHoldsForASmallOne(t *testing.T) {
	random, met := rand.New(rand.NewPCG(21, 21)), 0
	for round := range shoptest.Rounds(500) {
		c := compile(new(liveProblem(random, 1+random.IntN(6))))
		run := anytime.Start(t.Context(), anytime.Limits{Work: 200_000})
		run.Offer(c.Identity(), c.Cost(c.Identity()), "given")
		raiseOnLine(&c.Instance, run)
		sequence, _ := run.Best()
		if optimum := shoptest.Optimum(&c.Instance); run.Bound() > optimum || run.Cost() != c.Cost(sequence) {
			t.Fatalf("round %d: bound %d and cost %d, optimum %d", round, run.Bound(), run.Cost(), optimum)
		} else if run.Bound() == optimum && optimum > 0 {
			met++
		}
	}
	if met == 0 {
		t.Error("the bound never met the optimum")
	}
}

func TestRepairInsertsOneJobWhereItCostsLeast(t *testing.T) {
	random := rand.New(rand.NewPCG(22, 22))
	for round := range shoptest.Rounds(500) {
		p := liveProblem(random, 1+random.IntN(12))
		ids := idsOf(&p)
		plan, err := Repair(p, ids[1:])
		if err != nil {
			t.Fatal(err)
		}
		for at := range ids {
			if other, err := Repair(p, slices.Insert(slices.Clone(ids[1:]), at, ids[0])); err != nil || cheaper(other.Cost, plan.Cost) {
				t.Fatalf("round %d: position %d is cheaper than %v: %v", round, at, plan.Sequence(), err)
			}
		}
	}
}

func TestRepairKeepsTheGivenJobsInSequenceOnALongLine(t *testing.T) {
	random := rand.New(rand.NewPCG(23, 23))
	for round := range 30 {
		p := liveProblem(random, 1+random.IntN(400))
		kept := idsOf(&p)[random.IntN(len(p.Jobs)):]
		plan, err := Repair(p, kept)
		if err != nil || !slices.Equal(slices.DeleteFunc(plan.Sequence(), func(id string) bool { return !slices.Contains(kept, id) }), kept) {
			t.Fatalf("round %d: %v", round, err)
		}
	}
}

func TestSecondOperationsRepeatsMachine2OfAPlan(t *testing.T) {
	random := rand.New(rand.NewPCG(24, 24))
	for round := range shoptest.Rounds(1000) {
		p := liveProblem(random, 1+random.IntN(6))
		whole, err := Repair(p, idsOf(&p))
		if err != nil {
			t.Fatal(err)
		}
		var started []Started
		for i, slot := range whole.Jobs {
			started = append(started, Started{p.Jobs[i], slot.Start1, slot.End1})
		}
		second, after, err := mustLine(t, p).SecondOperations(p.Ready, started)
		changeovers := slices.DeleteFunc(whole.Changeovers, func(c model.PlannedChangeover) bool { return c.Machine == 1 })
		if err != nil || !slices.Equal(second.Jobs, whole.Jobs) || !slices.Equal(second.Changeovers, changeovers) {
			t.Fatalf("round %d: got %+v, %v; want %+v", round, second, err, whole)
		}
		if last := whole.Jobs[len(p.Jobs)-1]; after.Free != [2]model.Time{last.Leaves1, last.End2} || after.SetUpFor[0] != p.Ready.SetUpFor[0] {
			t.Fatalf("round %d: the state is %+v after %+v", round, after, last)
		}
	}
}

func TestAJobPastItsMaxWaitStillGoesToMachine2(t *testing.T) {
	line := mustLine(t, model.Problem{MinWait: 30, MaxWait: new(model.Time(40)), Calendar: model.Calendar{Windows: []model.Window{{Kind: model.Break, Start: 105, Duration: 10}}}})
	plan, _, err := line.SecondOperations(model.State{Free: [2]model.Time{0, 100}}, []Started{
		{model.Job{ID: "old", P1: 5, P2: 10}, -505, -500}, {model.Job{ID: "new", P1: 5, P2: 10}, 115, 120},
	})
	if err != nil || plan.Jobs[0].Start2 != 115 || plan.Jobs[1].Start2 != 150 {
		t.Errorf("got %+v, %v", plan, err)
	}
}

func TestAFullBufferHoldsTheNextJob(t *testing.T) {
	line := mustLine(t, model.Problem{BufferSize: new(1)})
	var placement Placement
	for i, want := range []shop.Cause{shop.MachineFree, shop.MachineFree, shop.MachineFree, shop.BufferFull} {
		var err error
		if placement, err = line.Earliest(placement.After, model.Job{P1: 1, P2: 10}); err != nil || placement.Holds[0].Cause != want {
			t.Fatalf("job %d: got %+v, %v", i, placement, err)
		}
	}
}

func TestOnlyWorkWithoutAMaxWaitPausesForBreaks(t *testing.T) {
	calendar := model.Calendar{Windows: []model.Window{{Kind: model.Break, Start: 5, Duration: 100}}}
	buffer, noWait := mustLine(t, model.Problem{Calendar: calendar}), mustLine(t, model.Problem{Calendar: calendar, Transfer: model.NoWait})
	for i, c := range []struct {
		Activity
		underWay, end model.Time
	}{
		{buffer.OperationsOf(&model.Job{}), 110, 110}, {buffer.OperationsOf(&model.Job{MaxWait: new(model.Hour)}), 10, 115},
		{noWait.OperationsOf(&model.Job{}), 10, 115}, {noWait.Changeovers(), 110, 110},
	} {
		underWay, err := c.WorkEnd(1, 0, 10)
		span, _, other := c.EarliestOperation(2, 0, 10)
		if err != nil || other != nil || underWay != c.underWay || span.End != c.end {
			t.Errorf("case %d: got %d and %v: %v, %v", i, underWay, span, err, other)
		}
	}
}

func TestWorkThatFitsInNoGapIsSetAside(t *testing.T) {
	daily := model.Calendar{Start: time.Date(2027, 1, 11, 0, 0, 0, 0, time.UTC), Hours: "Mon-Sun 06:00-22:00", Windows: []model.Window{{ID: "oil", Cron: "0 0 * * *", Duration: model.Hour}}}
	short := model.Job{ID: "short", Product: "a", P1: model.Hour, P2: model.Hour}
	for want, spoil := range map[string]func(*model.Problem, *model.Job){
		"its changeover of 17h on machine 2 fits in no gap":  func(_ *model.Problem, job *model.Job) { job.Setup2 = new(17 * model.Hour) },
		"its 10h and a margin of 7h on machine 1":            func(p *model.Problem, _ *model.Job) { p.Margin = 0.7 },
		"with a max_wait of 1h its 10h and 10h fit together": func(_ *model.Problem, job *model.Job) { job.MaxWait = new(model.Hour) },
	} {
		p := model.Problem{Calendar: daily, Jobs: []model.Job{{ID: "long", Product: "b", P1: 10 * model.Hour, P2: 10 * model.Hour}, short}}
		spoil(&p, &p.Jobs[0])
		solved, err := Solve(t.Context(), p, Options{Work: 10_000})
		repaired, other := Repair(p, idsOf(&p))
		if err := errors.Join(err, other); err != nil {
			t.Fatal(err)
		}
		for _, plan := range []*model.Plan{solved, repaired} {
			if len(plan.Jobs) != 1 || len(plan.Unplanned) != 1 || !strings.HasPrefix(plan.Unplanned[0].Reason, want) {
				t.Errorf("want %q, got %+v", want, plan.Unplanned)
			}
		}
	}
	// Only the change from b to a is too long, so another sequence holds both jobs.
	p := model.Problem{Calendar: daily, Jobs: []model.Job{{ID: "first", Product: "b", P1: 1, P2: 1}, short}}
	p.Catalogue = mustCatalogue(nil, []model.Changeover{{From: "b", To: "a", Duration: model.Day}})
	if plan, err := Solve(t.Context(), p, Options{Work: 10_000}); err != nil || !slices.Equal(plan.Sequence(), []string{"short", "first"}) {
		t.Errorf("got %+v, %v", plan, err)
	}
}

func TestThePapersMethodsNameTheFeatureThatTheyRefuse(t *testing.T) {
	for feature, add := range map[string]func(*model.Problem){
		"changeovers": func(p *model.Problem) { p.Jobs[0].Setup1 = new(model.Second) },
		"buffer_size": func(p *model.Problem) { p.BufferSize = new(1) },
		"min_wait":    func(p *model.Problem) { p.MinWait = 1 },
		"max_wait":    func(p *model.Problem) { p.Jobs[1].MaxWait = new(model.Second) },
	} {
		p := model.Problem{Jobs: []model.Job{{ID: "a", P1: 1, P2: 2}, {ID: "b", P1: 2, P2: 1}}}
		add(&p)
		for _, name := range slices.DeleteFunc(Methods(), func(name string) bool { return name == "auto" || name == "gls" || name == "exact" }) {
			if _, err := Solve(t.Context(), p, Options{Method: name}); err == nil || !strings.HasSuffix(err.Error(), "it takes no "+feature+"; auto can") {
				t.Errorf("%s with %s: got %v", name, feature, err)
			}
		}
	}
}

// manyProducts has so many products in families of 25, with a rule for each pair of families on each machine.
func manyProducts(jobs, products int) model.Problem {
	random, families := rand.New(rand.NewPCG(25, 25)), max(products/25, 8)
	var list []model.Product
	var rules []model.Changeover
	for i := range products {
		list = append(list, model.Product{
			ID: fmt.Sprint("p", i), Family: fmt.Sprint("f", i%families), Cycle1: new(model.Time(1000 + random.IntN(9000))), Cycle2: new(model.Time(1000 + random.IntN(9000))),
		})
	}
	for i := range 2 * families * families {
		rules = append(rules, model.Changeover{
			Machine: 1 + i%2, From: fmt.Sprint("f", i/2%families), To: fmt.Sprint("f", i/2/families), Duration: model.Time(1+random.IntN(20)) * model.Minute,
		})
	}
	p := model.Problem{Catalogue: mustCatalogue(list, rules), BufferSize: new(3)}
	p.Start, p.Hours = time.Date(2027, 1, 11, 0, 0, 0, 0, time.UTC), "Mon-Fri 06:00-22:00"
	for j := range jobs {
		p.Jobs = append(p.Jobs, model.Job{ID: fmt.Sprint(j), Product: list[random.IntN(products)].ID, Quantity: 1 + random.IntN(200)})
	}
	return p
}

func TestTheLargestCatalogueIsPlanned(t *testing.T) {
	plan, err := Solve(t.Context(), manyProducts(model.MaxJobs, 5000), Options{Work: 1_000_000, Threads: 1})
	if err != nil || len(plan.Jobs) != model.MaxJobs {
		t.Fatal(err)
	}
}

func BenchmarkRepairWithChangeovers(b *testing.B) {
	for _, size := range [][3]int{{200, 8, 0}, {200, 8, 1}, {200, 8, 10}, {200, 8, 200}, {200, 5000, 1}, {200, 5000, 10}, {200, 5000, 200}, {10_000, 5000, 1}, {10_000, 5000, 10_000}} {
		p := manyProducts(size[0], size[1])
		kept := idsOf(&p)[size[2]:]
		b.Run(fmt.Sprintf("jobs=%d/products=%d/new=%d", size[0], size[1], size[2]), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Repair(p, kept); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestAutoProvesALongLineOfAlikeJobs(t *testing.T) {
	p := model.Problem{Objective: model.Objective{FlowTime: 1}, Transfer: model.Blocking}
	for j := range 60 {
		p.Jobs = append(p.Jobs, model.Job{ID: strconv.Itoa(j), P1: 7, P2: 1 + model.Time(j%2), MinWait: new(model.Time(100))})
	}
	plan, err := Solve(t.Context(), p, Options{Threads: 1, Work: 20_000_000})
	if err != nil || !plan.Optimal {
		t.Errorf("got %v, and a bound of %v under %v", err, plan.LowerBound, plan.Cost)
	}
}
