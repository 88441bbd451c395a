package forecast

import (
	"cmp"
	"context"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/planner"
)

// Suggest prices the places of a movable window, with now as time zero. If its id is that of a known window,
// it prices moving that one, or its given occurrence, and takes from it what the request leaves out.
func Suggest(ctx context.Context, s *plant.State, now clock.Instant, asked plant.WindowSpec, occurrence clock.Instant, options planner.Options) (*planner.Suggestion, *refusal.Error) {
	without := s.Clone()
	if known := s.Window(asked.ID); known != nil && known.Kind != plant.Overtime && (occurrence != 0 || !known.IsRule()) {
		if refused := without.LeaveOut(known, occurrence); refused != nil {
			return nil, refused
		}
		asked = plant.WindowSpec{ID: asked.ID, Machine: cmp.Or(asked.Machine, known.Machine), Kind: cmp.Or(asked.Kind, known.Kind),
			Duration: cmp.Or(asked.Duration, known.Duration), Earliest: cmp.Or(asked.Earliest, known.Earliest), Latest: cmp.Or(asked.Latest, known.Latest),
			Terms: plant.Terms{Hours: cmp.Or(asked.Hours, known.Hours), Crew: cmp.Or(asked.Crew, known.Crew)}}
		if known.Overdue && asked.Latest == known.Latest {
			asked.Earliest, asked.Latest = 0, 0
		}
	} else if rule := s.RuleOfRound(asked.ID); rule != nil && occurrence == 0 {
		asked.Machine, asked.Duration = rule.Machine, cmp.Or(asked.Duration, rule.Duration)
		asked.Hours, asked.Crew = cmp.Or(asked.Hours, rule.Hours), cmp.Or(asked.Crew, rule.Crew)
	} else if occurrence != 0 {
		return nil, refusal.Unknown("window", asked.ID)
	}
	asked.Hours = cmp.Or(asked.Hours, s.CrewHours(asked.Crew))
	wanted := plant.NewWindow(asked)
	if !wanted.Movable() {
		return nil, refusal.New(refusal.CodeInvalid, "latest", "latest: is missing; a suggestion needs the range in which the window may lie")
	}
	if refused := cmp.Or(wanted.Check(s.Settings, now), wanted.CheckAhead(s.Settings, now)); refused != nil {
		return nil, refused
	}
	f := WithoutUse(&without, now, s.Sequence)
	// No price would be true within work that can no longer be reordered.
	if free := now.Add(FreeAt(f.Free.Problem.Ready, wanted.Machine)); free.Add(wanted.Duration) > wanted.Latest {
		return nil, refusal.New(refusal.CodeInvalid, "latest", "latest: started and rush work takes %s until %s, which leaves no room before %s",
			plant.MachineName(wanted.Machine), s.Settings.Local(free), s.Settings.Local(wanted.Latest))
	}
	movable := wanted.At(now)
	movable.Within, movable.Hours, options.Order = wanted.Range(now), wanted.Hours, f.Sequence()
	priced, err := planner.Suggest(ctx, f.Free.Problem, movable, options)
	if err != nil {
		return nil, refusal.Invalid(err)
	}
	return priced, nil
}
