package plant

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// Use is what a machine has done.
type Use struct {
	Running      model.Time
	Jobs, Pieces int
}

// Plus is the sum of two uses.
func (u Use) Plus(more Use) Use {
	return Use{u.Running + more.Running, u.Jobs + more.Jobs, u.Pieces + more.Pieces}
}

// UseOf is what a job's operation adds if it takes the given time.
func UseOf(j *Job, running model.Time) Use { return Use{running, 1, max(1, j.Quantity())} }

// Counts are what a window by use keeps beside its running time and its jobs.
type Counts struct {
	Pieces int
	// Since is when its calendar limit began to run: at the last service, or when the window was added.
	Since clock.Instant
	// Expected is the start that the crew was told. No early stop begins before it.
	Expected clock.Instant
	// PutOff is the count of jobs below which no stop is due, since a person has cancelled the last one.
	PutOff int
	// Preset is the digest of the last preset, which came at PresetAt.
	Preset   uint64
	PresetAt clock.Instant
	// The use since RecentFrom gives the pace from which the dates of later services are estimated.
	RecentRunning            model.Time
	RecentJobs, RecentPieces int
	RecentFrom               clock.Instant
}

// Use is the machine's use since the last service of a window by use.
func (w *Window) Use() Use { return Use{w.Running, w.Jobs, w.Pieces} }

// Recent is the machine's use since RecentFrom.
func (c *Counts) Recent() Use { return Use{c.RecentRunning, c.RecentJobs, c.RecentPieces} }

// ShareOf is how much of the nearest of the window's limits a use takes up. It leaves the calendar limit aside.
func (w *WindowSpec) ShareOf(u Use) float64 {
	return max(share(u.Running, w.EveryRunning), share(u.Jobs, w.EveryJobs), share(u.Pieces, w.EveryPieces))
}

// WearOf is ShareOf with the calendar limit, of which the given time has passed.
func (w *WindowSpec) WearOf(u Use, elapsed model.Time) float64 {
	return max(w.ShareOf(u), share(elapsed, w.EveryElapsed))
}

// Wear is how much of its nearest limit a window by use has reached.
func (w *Window) Wear(now clock.Instant) float64 {
	return w.WearOf(w.Use(), now.Sub(w.CountedSince(now)))
}

// CountedSince is Since, or now if the cell has not yet seen a plausible time.
func (w *Window) CountedSince(now clock.Instant) clock.Instant {
	if w.Since < clock.EarliestReal {
		return now
	}
	return min(w.Since, now)
}

func share[T int | model.Time](used, limit T) float64 {
	if limit == 0 {
		return 0
	}
	return float64(used) / float64(limit)
}

// Booked is the stop of a window by use that has a fixed start and has not ended, or nil.
func (s *State) Booked(rule *Window) *Window {
	if w := s.Window(rule.RoundID(rule.Round - 1)); w != nil && w.Rule == rule.ID && w.Ended == 0 {
		return w
	}
	return nil
}

// countUse adds the operation that a machine is ending to the counts of its windows by use.
func (p *Plant) countUse(number int, worked model.Time) {
	const longestPace = 8 * 7 * model.Day
	more := UseOf(p.On(number), worked)
	for _, rule := range slices.Clone(p.Windows) {
		if !rule.ByUse() || rule.Machine != number {
			continue
		}
		p.EditWindow(rule, func(w *Window) {
			// The counts of pieces stay within an int on 32-bit machines.
			w.Running, w.Jobs, w.Pieces = w.Running+worked, w.Jobs+1, min(w.Pieces, model.MaxQuantity)+more.Pieces
			if span := p.Now.Sub(w.RecentFrom); span > longestPace || w.RecentPieces > model.MaxQuantity {
				w.RecentRunning, w.RecentJobs, w.RecentPieces, w.RecentFrom = w.RecentRunning/2, w.RecentJobs/2, w.RecentPieces/2, p.Now.Add(-span/2)
			}
			w.RecentRunning, w.RecentJobs, w.RecentPieces = w.RecentRunning+worked, w.RecentJobs+1, w.RecentPieces+more.Pieces
		})
	}
}

// BookRound gives the next stop of a window by use a fixed start. The counts stay until that stop has ended.
func (p *Plant) BookRound(rule *Window, start clock.Instant) *Window {
	p.EditWindow(rule, func(w *Window) { w.Round, w.Announced, w.Expected, w.PutOff = w.Round+1, false, 0, 0 })
	return p.PutWindow(rule.round(start))
}

// round is the next stop of a window by use, as a window of its own.
func (w *Window) round(start clock.Instant) *Window {
	round := w.single(w.RoundID(w.Round), start)
	round.Overlap = w.Overlap
	return round
}

// Preset gives the counts that are to be set. Those that are nil, and a zero LastService, stay as they are.
type Preset struct {
	Running      *model.Time
	Jobs, Pieces *int
	LastService  clock.Instant
}

// PresetCounts sets the counts of a window by use. The same preset within a day counts as a
// repeat, which would otherwise take back what the machine has done since.
func (p *Plant) PresetCounts(id string, preset Preset) (Settled, *refusal.Error) {
	rule := p.Window(id)
	switch {
	case rule == nil:
		return Settled{}, p.unknownWindow(id)
	case !rule.ByUse():
		return Settled{}, refusal.OfWindow(id, "id", "only maintenance by use has counts")
	case preset == Preset{}:
		return Settled{}, refusal.OfWindow(id, "running", "is missing; give running, jobs, pieces or last_service")
	case preset.LastService > p.Now:
		return Settled{}, refusal.OfWindow(id, "last_service", p.Settings.Dated(preset.LastService)+" is in the future")
	case preset.LastService != 0 && preset.LastService < clock.EarliestReal:
		preset.LastService = clock.EarliestReal
	}
	edited, text := *rule, fmt.Sprint(preset.LastService)
	if preset.Running != nil {
		edited.Running, text = *preset.Running, text+fmt.Sprint(" running ", *preset.Running)
	}
	if preset.Jobs != nil {
		edited.Jobs, text = *preset.Jobs, text+fmt.Sprint(" jobs ", *preset.Jobs)
	}
	if preset.Pieces != nil {
		edited.Pieces, text = *preset.Pieces, text+fmt.Sprint(" pieces ", *preset.Pieces)
	}
	if preset.LastService != 0 {
		edited.Since = preset.LastService
	}
	switch {
	case edited.Running < 0 || edited.Running > model.Farthest:
		return Settled{}, refusal.OfWindow(id, "running", "is not between 0 and 200 years")
	case edited.Jobs < 0:
		return Settled{}, refusal.OfWindow(id, "jobs", "is negative")
	case edited.Pieces < 0:
		return Settled{}, refusal.OfWindow(id, "pieces", "is negative")
	case rule.Preset == digestOf(text) && clock.Apart(p.Now, rule.PresetAt) < model.Day:
		return Settled{id, true, fmt.Sprintf("the same counts were set at %s; to set them again within a day, change one of them", p.Settings.Local(rule.PresetAt))}, nil
	}
	edited.Preset, edited.PresetAt, edited.PutOff, edited.Announced = digestOf(text), p.Now, 0, false
	p.PutWindow(&edited)
	p.MarkChanged()
	return Settled{ID: id, Note: preset.withoutLimit(rule)}, nil
}

// withoutLimit is a note on the counts that are set although the window has no limit on them. It is empty if there are none.
func (preset Preset) withoutLimit(rule *Window) string {
	var names []string
	if preset.Running != nil && rule.EveryRunning == 0 {
		names = append(names, "running time")
	}
	if preset.Jobs != nil && rule.EveryJobs == 0 {
		names = append(names, "jobs")
	}
	if preset.Pieces != nil && rule.EveryPieces == 0 {
		names = append(names, "pieces")
	}
	if len(names) == 0 {
		return ""
	}
	return fmt.Sprintf("maintenance %q has no limit on %s, so that count does not move its next stop", rule.ID, strings.Join(names, " or "))
}

// TimesLeft is how many times more can be added to a use before it reaches one of the window's limits.
func (w *WindowSpec) TimesLeft(used, more Use) float64 {
	return max(0, min(timesLeft(used.Running, more.Running, w.EveryRunning), timesLeft(used.Jobs, more.Jobs, w.EveryJobs), timesLeft(used.Pieces, more.Pieces, w.EveryPieces)))
}

func timesLeft[T int | model.Time](used, more, limit T) float64 {
	if limit == 0 || more == 0 {
		return math.Inf(1)
	}
	return float64(limit-used) / float64(more)
}

// RuleOfRound is the window by use of which an id names a stop, or nil.
func (s *State) RuleOfRound(id string) *Window {
	if at := strings.LastIndex(id, "#"); at >= 0 {
		for _, w := range s.Windows {
			if w.ByUse() && derivedID(w.ID, id[at:]) == id {
				return w
			}
		}
	}
	return nil
}
