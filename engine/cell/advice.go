package cell

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/cell/internal/replan"
	"example.com/tandem/engine/internal/planner"
)

// at is the cell's time at a later reading of the clock.
func (s *Snapshot) at(reading Clock) clock.Instant {
	return max(s.current.Now, clock.Instant(reading.Wall))
}

// Quote says when jobs would end and what they would delay. Its forecast is
// the one that adding them would be answered with; the search may then do better.
func (s *Snapshot) Quote(reading Clock, jobs []Job) Reply {
	now := s.at(reading)
	quoted, refused := s.plant.Settings.Arrive(convertAll(jobs, Job.internal), now)
	if refused == nil {
		refused = cmp.Or(s.checkNotOpen(quoted), s.plant.Admit(quoted, now))
	}
	if refused != nil {
		return replyOf(false, refused)
	}
	with := s.plant.Clone()
	with.Waiting = append(with.Waiting, quoted...)
	trial, interlocks := plant.Trial(&with, now), s.interlocks
	if settle := s.plant.Settings.Settle; interlocks.SettleUntil == 0 && settle > 0 {
		interlocks.SettleUntil = now.Add(settle) // new jobs wait for the search
	}
	before, after := replan.Preview(&s.plant, now), settleTrial(trial, interlocks)
	rows := after.ByID()
	return withDates(Reply{
		Jobs:  convertAll(quoted, func(j *plant.Job) JobStatus { return openStatus(j, rows) }),
		Quote: quoteOf(before, after, rows),
	}, after, s.outlook.With(&trial.State, after))
}

func (s *Snapshot) checkNotOpen(quoted []*plant.Job) *refusal.Error {
	asked := make(map[string]bool, len(quoted))
	for _, j := range quoted {
		asked[j.ID] = true
	}
	for _, j := range slices.Concat(s.plant.Started, s.plant.Waiting) {
		if asked[j.ID] {
			return refusal.New(refusal.CodeConflict, "id", "job %q is already open; quote it under another id", j.ID)
		}
	}
	return nil
}

// Suggest prices the places of a movable window. If its ID is that of a known window, it prices
// moving that one, or its given occurrence, and takes from it what the request leaves out.
func (s *Snapshot) Suggest(ctx context.Context, reading Clock, asked Window, occurrence Instant, options engine.Options) Reply {
	now := s.at(reading)
	priced, refused := forecast.Suggest(ctx, &s.plant, now, asked.internal(), clock.Instant(occurrence), planner.Options(options))
	if refused != nil {
		return replyOf(false, refused)
	}
	return Reply{Suggestion: &Suggestion{
		Options: convertAll(priced.Choices, func(c planner.Choice) Option {
			return Option{Instant(now.Add(c.Start)), Instant(now.Add(c.End)), c.AddedCost, c.FinishDelay.Seconds(), append([]string{}, c.MadeLate...),
				math.Round(c.Delay.Seconds()/6) / 10, c.OffHours, c.Cause}
		}),
		Curve: convertAll(priced.Curve, func(c planner.Choice) CurvePoint { return CurvePoint{Instant(now.Add(c.Start)), c.AddedCost} }),
	}}
}
