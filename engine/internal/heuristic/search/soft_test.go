package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

// drawSoft draws instances until one has a softProblem.
func drawSoft(t *testing.T, random *rand.Rand, jobs int, onLine bool) *softAnnealer {
	for {
		in := shoptest.Random(random, jobs)
		if in.Makespan = 0; random.IntN(2) == 0 {
			in.Calendar2 = in.Calendar1
		}
		if onLine {
			shoptest.AddLine(random, in)
		}
		if a := newSoftAnnealer(in, anytime.Start(t.Context(), anytime.Limits{Seed: random.Uint64()})); a != nil {
			return a
		}
	}
}

func (a *softAnnealer) prepare(sequence []int) {
	a.load(a.in, sequence)
	a.rates = resized(a.rates, len(a.ends))
	a.refresh(block{0, a.size()})
	a.estimateMultipliers()
	a.adaptPenalties(0.5, 0.01, block{0, a.size()})
	a.retime(0, a.size())
}

func (t *softTimeline) total() (cost shop.Cost) {
	for _, slot := range t.slots[:t.size()] {
		cost += slot.cost
	}
	return cost
}

func drawMove(random *rand.Rand, size int) move {
	cuts := []int{random.IntN(size + 1), random.IntN(size + 1), random.IntN(size + 1), random.IntN(size + 1)}
	slices.Sort(cuts)
	return move{cuts[0], cuts[1], cuts[2], cuts[3]}
}

func TestASequenceThatOverrunsNoStopCostsNoMoreOnTheInstance(t *testing.T) {
	random, checked, equal := rand.New(rand.NewPCG(8, 8)), 0, 0
	for round := range 6000 {
		a := drawSoft(t, random, 2+random.IntN(8), round%2 == 0)
		sequence := random.Perm(len(a.jobs))
		a.prepare(sequence)
		if m := drawMove(random, a.size()); round%3 > 0 && a.rates[m.from+1].markers == a.rates[m.left+1].markers && a.rates[m.right+1].markers == a.rates[m.to+1].markers {
			a.apply(m)
			a.retime(0, a.size())
			a.store(sequence)
		}
		if len(a.stops) <= len(a.markers) || slices.ContainsFunc(a.stops, func(s softStop) bool { return s.overrun > 0 }) {
			continue
		}
		var soft shop.Cost
		for i, slot := range a.slots[:a.size()] {
			if slot.id >= 0 {
				soft += a.in.Jobs[slot.id].Cost(shop.Time(a.ends[i+1]))
			}
		}
		exact := a.in.Cost(sequence)
		if checked++; exact > soft {
			t.Fatalf("round %d: %v costs %d, and %d with markers: %s", round, sequence, exact, soft, shoptest.Describe(a.in))
		} else if exact == soft {
			equal++
		}
	}
	if checked < 2000 || 4*equal < 3*checked {
		t.Errorf("%d sequences were checked, and %d cost the same", checked, equal)
	}
}

func TestASoftTrialCostsWhatTheMoveDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	for round := range 1500 {
		a := drawSoft(t, random, 2+random.IntN(30), round%2 == 0)
		if a.firstGates != nil {
			continue // a trial takes itself to have rejoined without comparing the gates
		}
		a.prepare(random.Perm(len(a.jobs)))
		m, before := drawMove(random, a.size()), a.total()
		a.begin(m.from)
		for _, b := range []block{{m.right, m.to}, {m.left, m.right}, {m.from, m.left}, {m.to, a.size()}} {
			a.walk(b.from, b.to, shop.Infinite)
		}
		delta := a.trial.delta
		a.apply(m)
		applied := a.total()
		if a.retime(0, a.size()); applied != a.total() || delta != applied-before {
			t.Fatalf("round %d, %v: the trial gave %d, the move %d, and timing anew %d", round, m, delta, applied-before, a.total()-before)
		}
	}
}

// The jobs come in groups that each fill all but one unit of a shift, so nearly any other grouping spills into one more shift.
func TestSoftStopsFindATightPacking(t *testing.T) {
	const shifts, shift, night, jobsEach = 6, 200, 1000, 5
	found := 0
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 10))
		in := &shop.Instance{Rules: shop.NoWait}
		var stops []shop.Stop
		for s := range shop.Time(shifts + 2) {
			stops = append(stops, shop.Stop{Start: s*(shift+night) + shift, End: (s + 1) * (shift + night)})
			for left, k := shop.Time(shift-1), 1; s < shifts && left > 0; k++ {
				length := 30 + shop.Time(random.IntN(13))
				if k == jobsEach {
					length = left
				}
				in.Jobs, left = append(in.Jobs, shop.Job{P2: length, Due: shifts * (shift + night), Flow: 1, Late: 50}), left-length
			}
		}
		in.Calendar1, in.Calendar2 = shop.NewCalendar(stops), shop.NewCalendar(stops)
		run, sequence := anytime.Start(t.Context(), anytime.Limits{Seed: seed}), random.Perm(len(in.Jobs))
		newSoftAnnealer(in, run).anneal(sequence, block{0, len(sequence)}, softRound(run, 3_000_000, len(sequence)))
		walk := in.Walk()
		for _, j := range sequence {
			walk.Step(j)
		}
		if walk.Free2 < shifts*(shift+night) {
			found++
		}
	}
	if found < 5 {
		t.Errorf("%d of 6 packings were found", found)
	}
}

func softRound(run *anytime.Run, work int64, jobs int) softCooling {
	return newSoftCooling(newCooling(run, work, 0, 0), float64(work)/float64(jobs), false, 1)
}

func TestTheSoftAnnealerChangesOnlyItsSegment(t *testing.T) {
	random, changed := rand.New(rand.NewPCG(11, 11)), 0
	for round := range 200 {
		a := drawSoft(t, random, 2+random.IntN(60), round%2 == 0)
		before, segment := random.Perm(len(a.jobs)), block{0, len(a.jobs)}
		if round%4 > 1 {
			segment.from = random.IntN(len(a.jobs))
			segment.to = segment.from + 1 + random.IntN(len(a.jobs)-segment.from)
		}
		after := slices.Clone(before)
		cost := a.anneal(after, segment, softRound(a.run, 1+random.Int64N(60_000), len(after)))
		if !slices.Equal(after[:segment.from], before[:segment.from]) || !slices.Equal(after[segment.to:], before[segment.to:]) ||
			!slices.Equal(slices.Sorted(slices.Values(after)), a.in.Identity()) || cost != a.in.Cost(after) {
			t.Fatalf("round %d, %v: %v became %v for %d: %s", round, segment, before, after, cost, shoptest.Describe(a.in))
		}
		if !slices.Equal(after, before) {
			changed++
		}
	}
	if changed < 150 {
		t.Errorf("only %d sequences changed", changed)
	}
}

// With a buffer, machine 1 goes on while machine 2 is stopped. Jobs that overrun that stop must not win its time back.
func TestAStopOfOneMachineLeavesTheOtherAsItIs(t *testing.T) {
	in := &shop.Instance{Rules: shop.Buffer, Calendar2: shop.NewCalendar([]shop.Stop{{Start: 45, End: 50}})}
	for range 12 {
		in.Jobs = append(in.Jobs, shop.Job{P1: 10, P2: 2, Due: shop.Never, Flow: 1})
	}
	a := newSoftAnnealer(in, anytime.Start(t.Context(), anytime.Limits{}))
	a.prepare(in.Identity())
	at := a.stops[1].at
	if price := a.rates[at].price; price < 7 {
		t.Errorf("a delay before the stop costs %.1f, although 8 jobs after it feel it", price)
	}
	a.apply(move{at, at, at + 1, at + 3})
	if overrun, last := a.stops[1].overrun, a.slots[a.size()].before.Free1; overrun != 17 || last != 120 {
		t.Errorf("with two more jobs before the stop, the overrun is %v and machine 1 ends at %d", overrun, last)
	}
}

// Random packing wastes the end of each shift. The horizons must each pack theirs, and hand on the time that they save.
func TestARollingHorizonPacksALongSequence(t *testing.T) {
	const jobs, shift, night = 1300, 300, 100
	random, in := rand.New(rand.NewPCG(12, 12)), &shop.Instance{Rules: shop.NoWait}
	var work shop.Time
	for j := range shop.Time(jobs) {
		in.Jobs = append(in.Jobs, shop.Job{P2: 30 + shop.Time(random.IntN(40)), Release: j % 2 * 40 * j, Due: shop.Never, Flow: 1})
		work += in.Jobs[j].P2
	}
	var stops []shop.Stop
	for s := range 2 * work / shift {
		stops = append(stops, shop.Stop{Start: s*(shift+night) + shift, End: (s + 1) * (shift + night)})
	}
	in.Calendar1, in.Calendar2 = shop.NewCalendar(stops), shop.NewCalendar(stops)
	waste := func(sequence []int) shop.Time {
		walk := in.Walk()
		for _, j := range sequence {
			walk.Step(j)
		}
		return shop.NewWorkClock(in.Calendar2).Worked(walk.Free2) - work
	}
	run, sequence := anytime.Start(t.Context(), anytime.Limits{}), in.Identity()
	annealRolling(in, sequence, newCooling(run, 20_000*jobs, 0, 0), 20_000)
	if !slices.Equal(slices.Sorted(slices.Values(sequence)), in.Identity()) || 2*waste(sequence) > waste(in.Identity()) {
		t.Errorf("the waste went from %d to %d", waste(in.Identity()), waste(sequence))
	}
}
