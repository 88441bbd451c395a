package cell

import (
	"context"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/interlock"
	"example.com/tandem/engine/cell/internal/outlook"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/search"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// Snapshot is the cell at one moment. It never changes, so any goroutine may use it.
type Snapshot struct {
	ledger
	plant    plant.State
	version  uint64 // of the plant
	revision uint64
	current  *forecast.Forecast
	shown    *forecast.Forecast // current, or the slightly older one that the proof is for
	outlook  outlook.Source     // of shown
	baseline []forecast.Row
	state    State
	settling model.Time
	// interlocks have no plant. They are for a trial one.
	interlocks interlock.Interlocks

	proof       search.Proof
	quickBound  func() float64 // of shown; it is worked out once, and never in Step
	hint, hint2 []string
	// These say whether a search has handed in any result since the work last changed, and whether it has run its course.
	searchSeen, searchFinished bool
}

// State is what the machines do. Callers must not change what it points to.
func (s *Snapshot) State() State { return s.state }

// Revision rises whenever Plan changes.
func (s *Snapshot) Revision() uint64 { return s.revision }

// Settling is how much longer an idle machine waits for the search; zero if none does.
func (s *Snapshot) Settling() engine.Time { return engine.Time(s.settling) }

// Improvement is the result of a search. Step takes it even if the cell has changed since.
type Improvement struct{ result search.Result }

// Proven says that searching on is of no use.
func (i *Improvement) Proven() bool { return i.result.Proven }

// Search looks for a better sequence. If ctx ends first, it returns its best so far. With
// interim set the caller means to search on from the result, which it then passes as from.
func (s *Snapshot) Search(ctx context.Context, options engine.Options, from *Improvement, interim bool) (*Improvement, error) {
	start := search.Start{Settings: s.plant.Settings, Version: s.version, Forecast: s.current, Sequence: s.hint, Second: s.hint2}
	if len(s.hint) == 0 {
		start.Sequence = s.plant.Sequence
	}
	var earlier *search.Result
	if from != nil {
		earlier = &from.result
	}
	result, err := start.Run(ctx, planner.Options(options), earlier, interim)
	if err != nil {
		return nil, publicInputError(err)
	}
	return &Improvement{*result}, nil
}

// Restate brings the forecasts of a reply's jobs up to this snapshot, which must not be older than the reply.
// It also reports whether a search has handed in a result since the work last changed.
func (s *Snapshot) Restate(reply Reply) (restated Reply, searched bool) {
	rows := s.shown.ByID()
	reply.Jobs = slices.Clone(reply.Jobs)
	for i, old := range reply.Jobs {
		if r, planned := rows[old.ID]; planned {
			status := openStatus(r.Job, rows)
			status.Duplicate, status.Provisional = old.Duplicate, r.Late() && s.plant.Settings.MayMove(r.Job) && !s.searchFinished
			reply.Jobs[i] = status
		}
	}
	return s.WithDates(reply), s.searchSeen || !s.current.Searchable()
}
