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
	a.refresh()
	a.estimateMultipliers()
	a.adaptPenalties(0.5, 0.01)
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
		newSoftAnnealer(in, run).anneal(sequence, newCooling(run, 3_000_000, softStartHeat, softEndHeat))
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

func TestTheSoftAnnealerKeepsEveryJob(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 11))
	for round := range 150 {
		a := drawSoft(t, random, 2+random.IntN(60), round%2 == 0)
		sequence := random.Perm(len(a.jobs))
		a.anneal(sequence, newCooling(a.run, 1+random.Int64N(60_000), softStartHeat, softEndHeat))
		if !slices.Equal(slices.Sorted(slices.Values(sequence)), a.in.Identity()) {
			t.Fatalf("round %d: %v: %s", round, sequence, shoptest.Describe(a.in))
		}
	}
}
