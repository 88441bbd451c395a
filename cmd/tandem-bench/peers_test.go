package main

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"example.com/tandem/engine"
)

func TestPeerAnswersAreChecked(t *testing.T) {
	const s = engine.Second
	c := benchCase{Problem: engine.Problem{Jobs: []engine.Job{{ID: "a", P1: s, P2: s}, {ID: "b", P1: 3 * s, P2: s}}}}
	solve := func(script string) (float64, error) {
		answer, err := peers[0].answer(t.Context(), []string{"sh", "-c", script}, c, time.Second)
		if err != nil {
			return 0, err
		}
		return answer.best(), nil
	}
	if cost, err := solve(`echo '{"cost": 7, "hint_cost": 9, "order": ["a", "b"]}'`); cost != 7 || err != nil {
		t.Errorf("a true answer: %v, %v", cost, err)
	}
	if cost, err := solve(`echo '{"cost": null, "hint_cost": 9, "order": null}'`); cost != 9 || err != nil {
		t.Errorf("no order: %v, %v", cost, err)
	}
	if _, err := solve(`echo '{"cost": 7, "hint_cost": 9, "order": ["b", "a"]}'`); err == nil || errors.Is(err, errNoAnswer) {
		t.Errorf("a wrong cost: %v", err)
	}
	if _, err := solve(`exit 1`); !errors.Is(err, errNoAnswer) {
		t.Errorf("a crash: %v", err)
	}
}

func TestASilentPeerIsNoWin(t *testing.T) {
	var score peerScore
	for _, bestPeer := range []float64{110, 100, 98, math.Inf(1)} {
		score.add(100, bestPeer)
	}
	if want := (peerScore{cheaper: 1, equal: 1, costlier: 1, unanswered: 1, excess: 8}); score != want {
		t.Errorf("%+v, not %+v", score, want)
	}
}

func TestAPeersCostAtEachTimeIsItsBestSoFar(t *testing.T) {
	answer := peerAnswer{HintCost: 90, Cost: 50, Order: []string{"a"}, Progress: []struct{ Seconds, Cost float64 }{{0.5, 95}, {0.8, 70}, {3, 55}}}
	got := answer.costsAfter([]time.Duration{time.Second / 2, time.Second, 2 * time.Second, 5 * time.Second})
	if want := []float64{90, 70, 70, 50}; !slices.Equal(got, want) {
		t.Errorf("%v, not %v", got, want)
	}
}
