package fluid

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// draw mixes plain instances, lines, lines without a buffer, and lines on which every wait is limited.
func draw(random *rand.Rand) *shop.Instance {
	for kind := random.IntN(5); ; {
		var in *shop.Instance
		switch kind {
		case 0:
			in = shoptest.Stretch(random, shoptest.Random(random, 1+random.IntN(6)))
		case 1:
			in = shoptest.WithoutBuffer(random)
		case 2:
			in = shoptest.OnLine(random)
		default:
			in = shoptest.WithFamilies(random)
		}
		for j := range in.Jobs {
			if kind == 4 {
				in.Line.Jobs[j].MaxWait = in.Line.Jobs[j].MinWait + shop.Time(random.IntN(6))
			}
		}
		if Applies(in) && (kind == 0 || !hasEmptyOperation(in) || random.IntN(4) == 0) {
			return in
		}
	}
}

func startFrom(t *testing.T, in *shop.Instance, limits anytime.Limits) *anytime.Run {
	run := anytime.Start(t.Context(), limits)
	run.Offer(in.Identity(), in.Cost(in.Identity()), "")
	return run
}

// drawDual draws a model of an instance, and multipliers that are optimised a little and then disturbed.
func drawDual(t *testing.T, random *rand.Rand, in *shop.Instance) (*dual, *multipliers) {
	m := newModel(in, []float64{0, 1, random.Float64(), random.Float64()}[random.IntN(4)], longestWait(in) < shop.Never && random.IntN(4) > 0)
	r := newRelaxation(in, startFrom(t, in, anytime.Limits{}))
	d := r.newDual(m, 2+random.IntN(12))
	x := d.guess()
	d.optimise(x, anytime.Start(t.Context(), anytime.Limits{Work: 1 + random.Int64N(30_000)}))
	noise := []float64{0, 0.03, 0.5}[random.IntN(3)] * d.jobCost
	for i := range x.all {
		x.all[i] += noise * random.NormFloat64()
	}
	for _, row := range x.rows {
		row[len(row)-1] = 0
	}
	d.narrow(x)
	d.value(x, d.newMultipliers(nil))
	return d, x
}

func TestTheBoundAgreesWithBruteForce(t *testing.T) {
	random, stronger, rounds := rand.New(rand.NewPCG(1, 1)), 0, shoptest.Rounds(200)
	for round := range rounds {
		in := draw(random)
		run := startFrom(t, in, anytime.Limits{Work: 600_000, Memory: []int64{0, 0, 0, 600_000}[round%4]})
		if round%2 == 0 || JobMultipliers(in, run) == nil {
			Raise(in, run)
		}
		if optimum := shoptest.Optimum(in); run.Bound() > optimum {
			t.Fatalf("round %d: %d is above %d: %s", round, run.Bound(), optimum, shoptest.Describe(in))
		}
		if run.Bound() > bound.Quick(in) {
			stronger++
		}
	}
	if stronger < rounds/5 {
		t.Errorf("it beat the quick bound only %d times of %d", stronger, rounds)
	}
}

// The bound is a sum of inequalities, one for each job and each pair of neighbours. The test checks each on real
// plans, where the slack of one cannot hide the error of another.
func TestEachStepOfTheProofHoldsForAnyMultipliers(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for round := range shoptest.Rounds(1500) {
		in := draw(random)
		d, x := drawDual(t, random, in)
		f := newProof(newPrices(d, x, 2+random.IntN(40)), anytime.Start(t.Context(), anytime.Limits{}))
		total, leasts := f.bound()
		for range 30 {
			sequence := random.Perm(len(in.Jobs))
			if broken := brokenStep(f, leasts, sequence); broken != "" {
				t.Fatalf("round %d, %v: %s: %s", round, sequence, broken, shoptest.Describe(in))
			}
			if cost := in.Cost(sequence); total.Bound()+bound.MakespanCost(in.WithoutLine()) > cost {
				t.Fatalf("round %d: %v costs %d, below %d: %s", round, sequence, cost, total.Bound(), shoptest.Describe(in))
			}
		}
	}
}

// brokenStep names the first inequality of the proof that a sequence breaks.
func brokenStep(f *proof, leasts []float64, sequence []int) string {
	read := func(c curve, position float64) float64 { return c.at(0, offsetOf(position/f.period)) }
	tolerance := 1e-7 * (1 + math.Abs(f.values[0][f.knots-1]))
	walk, bids := f.in.Walk(), make([]float64, f.samples)
	var last *job
	var lastEnd, lastStart, lastWait, hidden, waitGains, collected, placed float64
	either := shop.NewWorkClock(bound.CommonStops(f.in))
	for _, j := range sequence {
		own, slot := &f.jobs[j], walk.Advance(j)
		done1 := slot.End1
		if f.in.Passage(j).LongestWait == 0 {
			done1 = slot.Start2
		}
		position, p := f.position(done1, slot.Start2), own.product
		start, end, arrival := position-own.before, position+own.after, read(f.arrivals[own.follower], position-own.before)
		f.bidsOf(j, bids)
		bid := read(f.spread(bids, f.byPosition, 0), position)
		var machine, changeover, wait float64
		if work := float64(f.clocks[0].Worked(slot.End1))/f.operation - f.readyWork(); f.coupled {
			wait = float64(either.Worked(slot.Start2)-either.Worked(done1)) / f.operation
		} else {
			upTo := func(work float64) float64 { return f.machine.at(0, offsetOf(work/f.workPeriod)) }
			machine, changeover = upTo(work)-upTo(work-own.first), upTo(work-own.first)-upTo(work-own.first-float64(slot.Changeover[0])/f.operation)
		}
		if leasts[j] > float64(f.in.Jobs[j].Cost(slot.End2))+read(f.values[own.leader], end)-arrival+machine+bid+tolerance {
			return "a job costs less than its least net cost"
		}
		var entries float64
		if last == nil || last.product != p {
			entries = read(f.entries[p], start)
		}
		if last == nil || f.clusterOf[last.product] != f.clusterOf[p] {
			entries += read(f.entries[f.clusterOf[p]], start)
		}
		if collected, placed = collected+entries, placed+bid; last == nil {
			if waitGains = wait * read(f.waits[p], start); arrival+read(f.rents[p], start)-entries < f.beforeFirstJob()-tolerance {
				return "the first job starts too cheaply"
			}
		} else {
			rent, waits := f.rents[last.product], f.waits[last.product]
			earned := read(f.values[last.leader], lastEnd) + read(rent, start) - read(f.rents[p], start) + entries - changeover +
				wait*read(f.waits[p], start) - lastWait*read(waits, start)
			hidden, collected = hidden+max(0, earned-arrival), collected+read(rent, start)-read(rent, lastStart)
			waitGains += lastWait * (read(waits, start) - read(waits, lastStart))
		}
		last, lastStart, lastEnd, lastWait = own, start, end, wait
	}
	var allowed float64
	if f.coupled {
		allowed = f.hiddenIdleGains(0) + f.hiddenIdleGains(1)
	}
	switch rent := f.rents[last.product]; {
	case hidden > allowed+tolerance:
		return "arcs earn more than the arrivals allow"
	case placed > collected+rent[f.knots-1]-read(rent, lastStart)+tolerance:
		return "the jobs bid more than the campaigns collect"
	case waitGains-lastWait*read(f.waits[last.product], lastStart) > f.waitGains()+tolerance:
		return "waits gain too much"
	case read(f.values[last.leader], lastEnd)+rent[f.knots-1] > f.values[0][f.knots-1]+f.rents[f.leaders[0].product][f.knots-1]+tolerance:
		return "the last job ends above the final value"
	}
	return ""
}

func TestTheGradientIsThatOfTheValue(t *testing.T) {
	random, checked, wrong := rand.New(rand.NewPCG(3, 3)), 0, 0
	for range 200 {
		d, x := drawDual(t, random, draw(random))
		gradient, direction, step := d.newMultipliers(nil), d.newMultipliers(nil), 1e-6*d.jobCost
		d.chooseArcs(x)
		d.value(x, gradient)
		for i := range direction.all {
			direction.all[i] = random.NormFloat64()
		}
		for _, row := range direction.rows {
			row[len(row)-1] = 0
		}
		var slope float64
		var values [2]float64
		for side, move := range [2]float64{step, -2 * step} {
			for i, share := range direction.all {
				x.all[i] += move * share
				slope += share * gradient.all[i] / 2
			}
			values[side] = d.value(x, d.newMultipliers(nil))
		}
		if checked++; math.Abs((values[0]-values[1])/(2*step)-slope) > 1e-2*(1+math.Abs(slope)) {
			wrong++
		}
	}
	if wrong > checked/50 { // a bid that starts at zero has a small step
		t.Errorf("%d of %d gradients are wrong", wrong, checked)
	}
}

// In one instance two products arrive by turns, so each job needs a changeover or waits for a campaign. In the other,
// no job is as long on machine 2 as the next is on machine 1, so one of the machines waits.
func TestItSeesChangeoversAndIdleTime(t *testing.T) {
	const jobs = 120
	changes := &shop.Instance{Line: &shop.Line{Features: shop.FeatureChangeovers, Places: shop.Unlimited}}
	changes.Line.Changeovers = shop.NewChangeovers(jobs, 3, 3, 40, func(_ int, from shop.Product, kind int32) shop.Time {
		if int32(from) == kind {
			return 0
		}
		return 40
	})
	unlike := &shop.Instance{Rules: shop.Blocking}
	for j := range jobs {
		changes.Jobs = append(changes.Jobs, shop.Job{P1: 10, P2: 10, Release: shop.Time(12 * j), Due: shop.Never, Flow: 1})
		changes.Line.Jobs = append(changes.Line.Jobs, shop.LineJob{Product: shop.Product(1 + j%2), Kind: int32(1 + j%2), MaxWait: shop.Never})
		unlike.Jobs = append(unlike.Jobs, shop.Job{P1: 20, P2: shop.Time(2 + 36*(j%2)), Due: shop.Never, Flow: shop.Cost(1 + j%2)})
	}
	for name, c := range map[string]struct {
		in    *shop.Instance
		plain shop.Instance
		times float64
	}{"changeovers": {changes, shop.DropLine(*changes), 2}, "idle time": {unlike, shop.UnlimitBuffer(*unlike), 1.15}} {
		run := startFrom(t, c.in, anytime.Limits{})
		if Raise(c.in, run); float64(run.Bound()) < c.times*float64(bound.Quick(&c.plain)) {
			t.Errorf("%s: the bound is %d, and %d without them", name, run.Bound(), bound.Quick(&c.plain))
		}
	}
}

// Weekends give a job several cheap moments far apart, and a long first changeover outlasts the first sample.
func TestItHoldsUpOverWeekendsAndALongFirstChangeover(t *testing.T) {
	const jobs, hour = 160, 3600
	var stops []shop.Stop
	for day := range shop.Time(40) {
		stops = append(stops, shop.Stop{Start: (24*day + 16) * hour, End: 24 * (day + 1) * hour, Break: true})
		if day%7 == 5 {
			stops = append(stops, shop.Stop{Start: 24 * day * hour, End: 24 * (day + 2) * hour, Break: true})
		}
	}
	calendar, random := shop.NewCalendar(stops), rand.New(rand.NewPCG(4, 4))
	for _, changeover := range []shop.Time{0, 20 * hour} {
		in := &shop.Instance{Rules: shop.Blocking, Calendar1: calendar, Calendar2: calendar}
		in.Line = &shop.Line{Features: shop.FeatureChangeovers, Pausing: [2]*shop.Calendar{calendar, calendar}}
		in.Line.Changeovers = shop.NewChangeovers(jobs, 3, 3, changeover, func(_ int, from shop.Product, kind int32) shop.Time {
			return changeover * shop.Time(min(1, int32(from)^kind))
		})
		for j := range jobs {
			product := 1 + int32(min(changeover, 1))*int32(j/(jobs/2))
			in.Jobs = append(in.Jobs, shop.Job{P1: hour, P2: hour, Due: shop.Time(random.IntN(60 * hour)), Flow: 1, Late: 10})
			in.Line.Jobs = append(in.Line.Jobs, shop.LineJob{Product: shop.Product(product), Kind: product, MaxWait: shop.Never})
		}
		run := startFrom(t, in, anytime.Limits{})
		if Raise(in, run); 2*run.Bound() < run.Cost() {
			t.Errorf("with a changeover of %d, the bound is %d under a cost of %d", changeover, run.Bound(), run.Cost())
		}
	}
}
