package cell

import (
	"reflect"
	"slices"
	"sync"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/outlook"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/search"
	"example.com/tandem/engine/internal/model"
)

const (
	// refreshEvery is how stale a forecast may grow that slides with the clock.
	refreshEvery    = model.Minute
	calendarRefresh = model.Hour
	// searchRest times a search's length is the pause before the mere passing of time starts another.
	searchRest = 400
	// revisionReserve lets revisions rise across restarts without a write for each.
	revisionReserve = 10_000
)

// publisher is what the cell remembers of the snapshots that it has made.
type publisher struct {
	snapshot   *Snapshot
	revision   uint64
	baseline   []forecast.Row // the plan from which moved jobs are counted
	searchedAt clock.Instant
}

// publish makes a snapshot if anything shows differently, and says whether to search it. The plant had the given version when the step began.
func (c *Cell) publish(f *forecast.Forecast, version uint64, needsSearch bool) (snapshot *Snapshot, startSearch bool) {
	p, old := c.plant, c.snapshot
	if old == nil {
		c.baseline = f.Rows
	} else if p.Changed > version {
		c.baseline = old.shown.Rows
	}
	proof := c.searches.Proof(p)
	s := &Snapshot{
		version: p.Version, current: f, shown: c.shown(f, proof), proof: proof, hint: c.searches.Hint, hint2: c.searches.Hint2, baseline: c.baseline,
		searchSeen: c.searches.Seen >= p.Changed, searchFinished: c.searches.Finished >= p.Changed,
		settling: max(0, c.interlocks.SettleUntil.Sub(p.Now)), interlocks: *c.interlocks,
	}
	s.interlocks.Plant = nil
	s.state = c.state(f, s.shown)
	changed := old == nil || p.Version != version
	replanned := changed || proof != old.proof || p.PausedFrom != old.plant.PausedFrom || p.Now.Sub(old.shown.Now) >= calendarRefresh || !s.shown.SameRows(old.shown)
	// A stop that has been announced keeps its time, which shows nowhere, but quotes must go by it.
	announced := old != nil && slices.ContainsFunc(p.Windows, func(w *plant.Window) bool { return w.Announced && old.plant.Window(w.ID) != w })
	if !replanned && !needsSearch && !announced && s.searchSeen == old.searchSeen && sameState(s.state, old.state) {
		return nil, false
	}
	switch {
	case !replanned:
		s.shown = old.shown
	case c.interlocks.StorageFault != "": // a higher revision could not be stored, and would be used again
	default:
		if c.revision++; c.revision > p.RevisionCeiling {
			p.RevisionCeiling = c.revision + revisionReserve
		}
	}
	rested := p.Now.Sub(c.searchedAt) >= max(refreshEvery, searchRest*model.Time(proof.Elapsed.Milliseconds()))
	if startSearch = f.Searchable() && (changed || needsSearch || replanned && rested); startSearch {
		c.searchedAt = p.Now
	}
	s.plant, s.ledger, s.revision, c.snapshot = p.Clone(), ledgerOf(p), c.revision, s
	s.quickBound = sync.OnceValue(s.shown.QuickBound)
	if s.outlook = outlook.NewSource(&s.plant, s.shown, c.experience.Seen()); !replanned {
		s.outlook, s.quickBound = old.outlook, old.quickBound
	}
	return s, startSearch
}

// shown is the forecast to publish: the present one, or the one that a proof was made for, while that is still true.
// On an idle machine the plan would otherwise slide by the search's own milliseconds, and never be shown as optimal.
func (c *Cell) shown(f *forecast.Forecast, proof search.Proof) *forecast.Forecast {
	p := c.plant
	if proof.AsOf == 0 || proof.Version != p.Version || p.Now.Sub(proof.AsOf) >= refreshEvery ||
		f.Cost <= proof.BoundAt(f, p.Settings.Objective)+forecast.Noise(f.Cost) {
		return f
	}
	if then := forecast.Of(&p.State, proof.AsOf); then.Cost <= proof.Bound+forecast.Noise(then.Cost) && then.StillTrue(f) {
		return then
	}
	return f
}

// sameState compares two states, leaving out what changes with the mere passing of time.
func sameState(a, b State) bool {
	a.Time = b.Time
	for i, m := range a.Machines {
		if other := b.Machines[i].Current; m.Current != nil && other != nil {
			current := *m.Current
			current.Remaining = other.Remaining
			a.Machines[i].Current = &current
		}
	}
	return reflect.DeepEqual(a, b)
}
