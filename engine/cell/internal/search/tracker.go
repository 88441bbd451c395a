package search

import (
	"math"
	"slices"
	"sync"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/replan"
)

// Tracker is what the cell keeps of the searches that run beside it.
type Tracker struct {
	// Hint is a better sequence that did not gain enough to be taken. The next search starts there.
	// Hint2 is machine 2's part of it, with overtaking.
	Hint, Hint2 []string
	// Results counts those that have come for this plant, interim ones too.
	Results uint64
	// Seen is the latest version of the plant for which any result has come.
	Seen uint64
	// Finished is the latest version on which a search has run its course, and FinishedAsOf the moment that the last such search began from.
	Finished     uint64
	FinishedAsOf clock.Instant

	proof Proof
}

// Proof is the last proof, unless the plant has since changed in a way that may undercut it.
func (t *Tracker) Proof(p *plant.Plant) Proof {
	if t.proof.Version < p.Invalidated {
		return Proof{}
	}
	return t.proof
}

// DropFromHint leaves a job out of the hint, so that the next search inserts it anew.
func (t *Tracker) DropFromHint(id string) {
	isJob := func(other string) bool { return other == id }
	t.Hint, t.Hint2 = slices.DeleteFunc(slices.Clone(t.Hint), isJob), slices.DeleteFunc(slices.Clone(t.Hint2), isJob)
}

// Take uses a result even if the plant has changed since. It reports whether that ends the search on the plant as it is.
func (t *Tracker) Take(p *plant.Plant, r *Result) (finished bool) {
	current := r.proof.Version == p.Version
	if t.consider(p, r); r.settings != p.Settings {
		return false
	}
	if current {
		t.proof = r.proof
	}
	t.Results, t.Seen = t.Results+1, max(t.Seen, r.proof.Version)
	if r.final {
		t.Finished, t.FinishedAsOf = max(t.Finished, r.proof.Version), r.proof.AsOf
	}
	return r.final && current
}

// consider takes a result's sequence and places if they are cheaper. To reorder planned jobs they must gain more than the threshold.
func (t *Tracker) consider(p *plant.Plant, r *Result) {
	current := sync.OnceValue(func() *forecast.Forecast { return forecast.Of(&p.State, p.Now) })
	places, earlier := map[string]clock.Instant{}, false
	for _, w := range p.Windows {
		// A place within the notice is no longer on offer.
		start, placed := r.places[w.ID]
		if !placed || !w.Provisional() || start == w.Start || start < r.proof.AsOf.Add(p.Settings.Notice) || start < p.Now {
			continue
		}
		// Once frozen work is timed around a window, the published bound takes its place as given.
		if _, movable := current().Placed[w.ID]; movable {
			places[w.ID], earlier = start, earlier || start < w.Start
		}
	}
	t.Hint, t.Hint2 = nil, nil
	if len(places) == 0 && slices.Equal(p.Sequence[max(0, len(p.Sequence)-len(r.sequence)):], r.sequence) && slices.Equal(p.Sequence2, r.second) {
		return
	}
	candidate := replan.WithPlaces(&p.State, places)
	candidate.Sequence, candidate.Sequence2 = r.sequence, r.second
	before, after := current(), forecast.Of(candidate, p.Now)
	gain, needed := before.Cost-after.Cost+before.Price-after.Price, forecast.Noise(before.Cost)
	switch {
	case len(after.Rows) < len(before.Rows), after.Excess > before.Excess:
		return
	case after.Excess < before.Excess:
		needed = math.Inf(-1) // a job's max_wait is worth any cost
	case gain <= needed && after.OnlyEarlierThan(before):
		needed = -needed // work that costs nothing to delay still should not leave a machine idle
	case forecast.Moves(before.Rows, after.Rows, func(j *plant.Job) bool { return t.unsearched(p, j) }) > 0:
		needed = max(needed, p.Settings.ReorderGain*before.Cost)
	case earlier && forecast.Moves(before.Rows, after.Rows, nil) == 0:
		needed = -needed
	}
	if gain > needed || len(after.Rows) > len(before.Rows) {
		p.Sequence, p.Sequence2 = after.Sequence(), after.Sequence2()
		replan.Place(p, after.Placed)
	} else if gain > forecast.Noise(before.Cost) {
		t.Hint, t.Hint2 = after.Sequence(), after.Sequence2()
	}
}

// unsearched is true of a job that is so new that no search has had time to choose its place. Moving it upsets nobody.
func (t *Tracker) unsearched(p *plant.Plant, j *plant.Job) bool {
	return j.ChangedIn > t.Finished && p.Now.Sub(j.ChangedAt) < 2*p.Settings.SearchTime
}
