package cell

import (
	"math"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// FinishWindow says that a stop is done: the one under way, those that are overdue, or else the next, ahead of its time.
// It resets the counts of a window by use. Soon after the clock has ended a stop, it only records that stop's real end.
type FinishWindow struct {
	ID         string  // of a window, or of one of its stops
	Occurrence Instant // optional, as in SkipWindow
}

// ExtendWindow gives a stop another End, or another Duration from its start.
// Without an Occurrence, the ID of a recurring window or of a window by use means its stop under way.
type ExtendWindow struct {
	ID         string
	Occurrence Instant
	End        Instant
	Duration   engine.Time
}

// PresetCounts sets the counts of a window by use. Those that are nil, and a zero LastService, stay as they are.
// The same event within a day counts as a repeat.
type PresetCounts struct {
	ID           string
	Running      *engine.Time
	Jobs, Pieces *int
	LastService  Instant
}

// AddOvertime makes the cell work from Start to End, though that is outside its hours or on a holiday.
type AddOvertime struct {
	ID         string // empty: one is made from the times
	Start, End Instant
}

// CancelOvertime withdraws overtime.
type CancelOvertime struct{ ID string }

func settledReply(settled plant.Settled, refused *refusal.Error) Reply {
	reply := replyOf(settled.Duplicate, refused).withWindow(settled.ID)
	if settled.Note != "" && refused == nil {
		reply.Notes = []string{settled.Note}
	}
	return reply
}

func (e FinishWindow) apply(c *Cell) Reply {
	return settledReply(c.plant.FinishWindow(e.ID, clock.Instant(e.Occurrence)))
}

func (e ExtendWindow) apply(c *Cell) Reply {
	return settledReply(c.plant.ExtendWindow(e.ID, clock.Instant(e.Occurrence), clock.Instant(e.End), model.Time(e.Duration)))
}

func (e PresetCounts) apply(c *Cell) Reply {
	preset := plant.Preset{Running: (*model.Time)(e.Running), Jobs: e.Jobs, Pieces: e.Pieces, LastService: clock.Instant(e.LastService)}
	return settledReply(c.plant.PresetCounts(e.ID, preset))
}

func (e AddOvertime) window(s *plant.State) (*plant.Window, *refusal.Error) {
	return s.NewOvertime(e.ID, clock.Span{Start: clock.Instant(e.Start), End: clock.Instant(e.End)})
}

func (e AddOvertime) apply(c *Cell) Reply {
	asked, refused := e.window(&c.plant.State)
	if refused != nil {
		return replyOf(false, refused)
	}
	return replyOf(c.plant.AddOvertime(asked)).withWindow(asked.ID)
}

func (e CancelOvertime) apply(c *Cell) Reply { return replyOf(c.plant.CancelOvertime(e.ID)) }

// usageOf lists how near each window by use is to its limits.
func usageOf(s *plant.State, now clock.Instant) (list []Usage) {
	for _, w := range s.Windows {
		if !w.ByUse() {
			continue
		}
		usage := Usage{Window: w.ID, Machine: w.Machine, Running: w.Running.Seconds(), EveryRunning: w.EveryRunning.Seconds(), Jobs: w.Jobs, EveryJobs: w.EveryJobs,
			EveryPieces: w.EveryPieces, EveryElapsed: w.EveryElapsed.Seconds(), Early: w.Early, Wear: math.Floor(100*w.Wear(now)+1e-9) / 100}
		if w.EveryPieces > 0 {
			usage.Pieces = w.Pieces
		}
		if w.EveryElapsed > 0 {
			usage.Since = Instant(w.Since)
		}
		list = append(list, usage)
	}
	return list
}
