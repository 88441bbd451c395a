package shop_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/engine/internal/shop"
	"example.com/tandem/engine/internal/shoptest"
)

func TestRandomInstancesDrawEveryFeature(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	var drawn shop.Features
	for range 200 {
		drawn |= shoptest.Random(random, 4).Features()
	}
	if drawn != shop.Basic {
		t.Errorf("the features drawn are %b, want %b", drawn, shop.Basic)
	}
}

func TestAScopeTakesOnlyWhatItDeclaresOrRelaxes(t *testing.T) {
	in := &shop.Instance{Rules: shop.NoWait, Makespan: 1, Calendar1: shop.NewCalendar([]shop.Stop{{Start: 1, End: 2}})}
	scope := shop.Scope{Holds: shop.FeatureBuffer | shop.FeatureMakespan}
	for i, want := range []string{"needs a buffer", "takes no windows"} {
		if err := scope.Refuses(in); err == nil || !strings.Contains(err.Error(), want) || scope.Takes(in) {
			t.Errorf("got %v, want %q", err, want)
		}
		scope.Through = append(scope.Through, []shop.Relaxation{shop.UnlimitBuffer, shop.DropStops}[i])
	}
	if err := scope.Refuses(in); err != nil || !scope.Takes(in) {
		t.Errorf("after both relaxations: %v", err)
	}
	if marked := shoptest.WithUndeclared(in); scope.Takes(marked) || scope.Refuses(marked) == nil {
		t.Error("a relaxation dropped a feature that it does not name")
	}
}

func TestNoSequenceCostsMoreUnderARelaxation(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 3000 {
		in, sequence := shoptest.Random(random, 6), random.Perm(6)
		for i, relax := range []shop.Relaxation{shop.UnlimitBuffer, shop.DropStops} {
			if relaxed := relax(*in); relaxed.Cost(sequence) > in.Cost(sequence) {
				t.Fatalf("relaxation %d makes %v cost more: %s", i, sequence, shoptest.Describe(in))
			}
		}
	}
}

func TestThePropertiesHoldWhereTheyAreClaimed(t *testing.T) {
	random, claimed := rand.New(rand.NewPCG(6, 6)), [3]int{}
	for range 20000 {
		in := shoptest.Random(random, 2)
		a, b := &in.Jobs[0], &in.Jobs[1]
		check := func(property int, claim, holds bool) {
			if claim {
				claimed[property]++
			}
			if claim && !holds {
				t.Fatalf("property %d fails: %s", property, shoptest.Describe(in))
			}
		}
		alone, inserted := in.Step(in.Ready, b), in.Step(in.Ready, a)
		released := in.Ready.Latest(shop.State{Free1: max(a.Release, b.Release)})
		check(0, in.InsertionOnlyDelays(), alone.Dominates(in.Step(inserted, b)))
		check(1, in.DelaysNeverGrow(), in.Step(inserted, b).Behind(alone) <= inserted.Behind(in.Ready))
		check(2, in.Interchangeable(0, 1), in.Place(released, a) == in.Place(released, b))

		if marked := shoptest.WithUndeclared(in); marked.InsertionOnlyDelays() || marked.DelaysNeverGrow() || marked.Interchangeable(0, 0) {
			t.Fatal("a property is claimed for a feature that it does not declare")
		}
	}
	if slices.Contains(claimed[:], 0) {
		t.Errorf("the properties were claimed %v times", claimed)
	}
}
