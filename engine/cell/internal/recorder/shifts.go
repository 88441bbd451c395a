package recorder

import (
	"slices"
	"time"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/timetable"
)

// ShiftAt is the shift that a moment lies in. Shifts start at the given times of day, and each lasts until the next.
func ShiftAt(starts []model.Time, zone *time.Location, at clock.Instant) clock.Span {
	year, month, today := at.Time().In(zone).Date()
	var edges []clock.Instant
	for day := today - 2; day <= today+2; day++ {
		for _, start := range starts {
			wall := time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Add(time.Duration(start) * time.Millisecond)
			edges = append(edges, clock.InstantOf(timetable.InZone(wall, zone)))
		}
	}
	slices.Sort(edges)
	next, _ := slices.BinarySearch(edges, at+1)
	return clock.Span{Start: edges[next-1], End: edges[next]}
}

// passShift records a shift that is over, unless it had no work, and opens the present one.
func (r *Recorder) passShift() {
	p := r.plant
	if r.shift.Start <= p.Now && p.Now < r.shift.End {
		return
	}
	if r.shift.PlannedJobs != 0 || r.shift.Jobs != 0 {
		p.Record(r.shift)
	}
	r.shift, r.newShift = history.Entry{Kind: history.Shift, Span: ShiftAt(r.shifts, p.Settings.Zone, p.Now)}, true
}

// CountShift adds the step's jobs to the shift. A shift's plan is the most that the forecast has expected of it, at its
// start or when work was added or changed. So it rises with new work, and does not fall when the cell loses time.
func (r *Recorder) CountShift(f *forecast.Forecast) {
	p, shift := r.plant, &r.shift
	for _, e := range p.Entries {
		if e.Kind != history.Job || e.Outcome != plant.Done || e.End < shift.Start {
			continue
		}
		if e.Withdrawn {
			shift.Jobs, shift.Pieces = shift.Jobs-1, shift.Pieces-e.Pieces
		} else {
			shift.Jobs, shift.Pieces = shift.Jobs+1, shift.Pieces+e.Pieces
		}
	}
	replanned := r.newShift
	for _, j := range p.Unsaved.Jobs {
		replanned = replanned || j != nil && j.ChangedAt == p.Now
	}
	if r.newShift = false; !replanned {
		return
	}
	jobs, pieces := shift.Jobs, shift.Pieces
	for _, row := range f.Rows {
		if row.Second.End < shift.End {
			jobs, pieces = jobs+1, pieces+max(1, row.Quantity())
		}
	}
	if jobs > shift.PlannedJobs || pieces > shift.PlannedPieces {
		shift.PlannedJobs, shift.PlannedPieces, r.unsaved = max(jobs, shift.PlannedJobs), max(pieces, shift.PlannedPieces), true
	}
}
