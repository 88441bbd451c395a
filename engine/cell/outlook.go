package cell

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/cell/internal/replan"
	"example.com/tandem/engine/internal/model"
)

// StopQuery asks for the stops in a range of up to 400 days.
type StopQuery struct {
	From   Instant // zero: now
	Until  Instant // zero: 31 days after From
	Breaks bool    // list the breaks and the off hours too
}

// Outlook is the stops to come, also beyond the last job.
type Outlook struct {
	From  Instant      `json:"from"`
	Until Instant      `json:"until"`
	Stops []ListedStop `json:"stops"` // all that are overdue, and then the others by start
	// Omitted is how many stops were cut from the end of the list.
	Omitted int     `json:"omitted,omitempty"`
	Usage   []Usage `json:"usage,omitempty"`
}

// ListedStop is one stop of an Outlook. Overtime is listed too, with the kind "overtime".
type ListedStop struct {
	Stop
	Status StopStatus `json:"status"`
	// UID is the same for as long as the stop exists, wherever it moves.
	UID string `json:"uid"`
	// Window is the id of the recurring window, or the window by use, that it belongs to.
	Window string `json:"window,omitempty"`
	// Occurrence is the start that its recurring window gives it. With Window, it names the stop in a request.
	Occurrence Instant `json:"occurrence,omitempty"`
	Crew       string  `json:"crew,omitempty"`
	Confirm    bool    `json:"confirm,omitempty"`
}

// StopStatus is how far a stop has come.
type StopStatus string

// The statuses of a stop.
const (
	StopOverdue     StopStatus = "overdue" // it did not take place, and a person must settle it
	StopOverrun     StopStatus = "overrun" // it is past its end, and keeps its machine until it is done
	StopUnderWay    StopStatus = "under_way"
	StopPlanned     StopStatus = "planned"     // its start is fixed
	StopProvisional StopStatus = "provisional" // it is in the plan, and may still move
	StopEstimated   StopStatus = "estimated"   // it is by use and lies beyond the plan, so its date comes from the machine's pace
	StopSkipped     StopStatus = "skipped"     // an occurrence that does not happen, or that was done ahead of time
)

// Stops lists the stops in a range, with those that are overdue first. It gives the first 2,000.
func (s *Snapshot) Stops(reading Clock, query StopQuery) Reply {
	const mostStops = 2000
	now := s.at(reading)
	within := clock.Span{Start: cmp.Or(clock.Instant(query.From), now)}
	within.End = cmp.Or(clock.Instant(query.Until), max(within.Start, now).Add(31*model.Day))
	switch {
	case within.End <= max(within.Start, now):
		return replyOf(false, refusal.New(refusal.CodeInvalid, "until", "until: %s is past, or not after from", s.plant.Settings.Dated(within.End)))
	case within.End.Sub(max(within.Start, now)) > model.LongestPattern:
		return replyOf(false, refusal.New(refusal.CodeLimit, "until", "until: the range is longer than the limit of 400 days"))
	}
	within.Start = max(within.Start, now)
	stops := s.shown.Outlook(&s.plant, now, within, query.Breaks)
	return Reply{Maintenance: &Outlook{From: Instant(within.Start), Until: Instant(within.End), Usage: usageOf(&s.plant, now),
		Stops: listOf(stops[:min(len(stops), mostStops)], listedStop), Omitted: max(0, len(stops)-mostStops)}}
}

func listedStop(stop forecast.Listed) ListedStop {
	sum := sha256.Sum256([]byte(stop.Key))
	listed := ListedStop{Stop: publicStop(stop.Stop), Status: StopStatus(stop.Status), UID: hex.EncodeToString(sum[:12]), Window: stop.Rule, Occurrence: Instant(stop.Occurrence)}
	if stop.Of != nil {
		listed.Crew, listed.Confirm = stop.Of.Crew, stop.Of.Confirm
	}
	return listed
}

// Gain is what overtime would do for the open jobs.
type Gain struct {
	Added        float64  `json:"added"` // seconds of working time
	SavedCost    float64  `json:"saved_cost"`
	FinishSooner float64  `json:"finish_sooner"` // seconds by which all work ends sooner
	Sooner       int      `json:"sooner"`        // how many jobs end sooner
	LateBefore   int      `json:"late_before"`
	LateAfter    int      `json:"late_after"`
	MadeOnTime   []string `json:"made_on_time"`           // the first 50
	MadePlanned  []string `json:"made_planned,omitempty"` // jobs that fit nowhere without it; the figures above leave them out
}

// QuoteOvertime says what overtime would gain. Its forecast is the one that adding it would give at once; the search may then do better.
func (s *Snapshot) QuoteOvertime(reading Clock, overtime AddOvertime) Reply {
	now := s.at(reading)
	overtime.ID = ""
	w, refused := overtime.window(&s.plant)
	if refused == nil {
		refused = w.CheckAhead(s.plant.Settings, now)
	}
	if refused != nil {
		return replyOf(false, refused)
	}
	before, after := replan.Preview(&s.plant, now).ByID(), replan.Preview(s.plant.With(w), now)
	gain := &Gain{Added: s.plant.Settings.ShutTime(s.plant.Windows, clock.Span{Start: max(now, w.Start), End: w.End()}).Seconds(), MadeOnTime: []string{}}
	var tallies [2]model.Tally
	for _, r := range after.Rows {
		old, planned := before[r.ID]
		if !planned {
			gain.MadePlanned = append(gain.MadePlanned, r.ID)
			continue
		}
		job := r.At(now)
		tallies[0].Add(&job, old.Second.End.Sub(now))
		tallies[1].Add(&job, r.Second.End.Sub(now))
		gain.count(old, r)
	}
	without, with := tallies[0].Figures(s.plant.Settings.Objective), tallies[1].Figures(s.plant.Settings.Objective)
	gain.SavedCost, gain.FinishSooner = rounded(without.Cost-with.Cost), rounded(without.Makespan-with.Makespan)
	return Reply{Gain: gain}
}

func (g *Gain) count(before, after forecast.Row) {
	if after.Second.End < before.Second.End {
		g.Sooner++
	}
	if before.Late() {
		g.LateBefore++
	}
	if after.Late() {
		g.LateAfter++
	} else if before.Late() && len(g.MadeOnTime) < mostDelays {
		g.MadeOnTime = append(g.MadeOnTime, after.ID)
	}
}
