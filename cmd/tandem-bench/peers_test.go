package main

import (
	"errors"
	"math"
	"testing"
	"time"

	"example.com/tandem/engine"
)

func TestPeerAnswersAreChecked(t *testing.T) {
	const s = engine.Second
	c := benchCase{Problem: engine.Problem{Jobs: []engine.Job{{ID: "a", P1: s, P2: s}, {ID: "b", P1: 3 * s, P2: s}}}}
	solve := func(script string) (float64, error) {
		return peers[0].solve(t.Context(), []string{"sh", "-c", script}, c, time.Second)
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
