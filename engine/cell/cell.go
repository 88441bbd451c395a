// Package cell is the live cell as a state machine: events in, effects out.
// It reads no clock, does no I/O and starts no goroutine, so any history can be replayed.
package cell

import (
	"context"

	"example.com/tandem/engine"
)

// Cell is not safe for concurrent use: one loop owns it.
type Cell struct{}

// Open restores a cell from its stored records; with none it is new. Order numbers
// go on above both the stored ones and usedOrders. Call Step once straight after.
func Open(settings Settings, records []Record, usedOrders uint64) (*Cell, error) { return &Cell{}, nil }

// Step applies events in their order, replans once, and says what must be done.
func (c *Cell) Step(clock Clock, events ...Event) Effects { return Effects{} }

// Validate returns an *Error for the first setting that is wrong.
func (s Settings) Validate(now Instant) error { return nil }

// Upcoming lists the first few occurrences of each window and break in the settings, by start.
func (s Settings) Upcoming(now Instant, each int) ([]Stop, error) { return nil, nil }

// Snapshot is the cell at one moment. It never changes, so any goroutine may use it.
type Snapshot struct{}

// Plan is the forecast.
func (s *Snapshot) Plan() Plan { return Plan{} }

// State is what the machines do.
func (s *Snapshot) State() State { return State{} }

// Settling is how much longer an idle machine waits for the search; zero if none does.
func (s *Snapshot) Settling() engine.Time { return 0 }

// Search looks for a better order. If ctx ends first, it returns its best so far. With
// interim set the caller means to search on, from the result, which it passes as from.
func (s *Snapshot) Search(ctx context.Context, options engine.Options, from *Improvement, interim bool) (*Improvement, error) {
	return nil, nil
}

// Quote says when jobs would end and what they would delay.
func (s *Snapshot) Quote(clock Clock, jobs []Job) Reply { return Reply{} }

// Suggest prices the places of a movable window. If its ID is that of a known window, it prices
// moving that one, or its given occurrence, and takes from it what the request leaves out.
func (s *Snapshot) Suggest(ctx context.Context, clock Clock, window Window, occurrence Instant, options engine.Options) Reply {
	return Reply{}
}

// Improvement is the result of a search. Step takes it even if the cell has changed since.
type Improvement struct{}

// Proven says that searching on is of no use.
func (i *Improvement) Proven() bool { return false }

func (AddJobs) apply(*Cell) Reply      { return Reply{} }
func (UpdateJob) apply(*Cell) Reply    { return Reply{} }
func (CancelJob) apply(*Cell) Reply    { return Reply{} }
func (ExplainJob) apply(*Cell) Reply   { return Reply{} }
func (AddWindow) apply(*Cell) Reply    { return Reply{} }
func (CancelWindow) apply(*Cell) Reply { return Reply{} }
func (SkipWindow) apply(*Cell) Reply   { return Reply{} }
func (MoveWindow) apply(*Cell) Reply   { return Reply{} }
func (Pause) apply(*Cell) Reply        { return Reply{} }
func (Resume) apply(*Cell) Reply       { return Reply{} }
func (ResolveOrder) apply(*Cell) Reply { return Reply{} }
func (Report) apply(*Cell) Reply       { return Reply{} }
func (Holding) apply(*Cell) Reply      { return Reply{} }
func (Delivered) apply(*Cell) Reply    { return Reply{} }
func (Link) apply(*Cell) Reply         { return Reply{} }
func (StorageFault) apply(*Cell) Reply { return Reply{} }
func (*Improvement) apply(*Cell) Reply { return Reply{} }
