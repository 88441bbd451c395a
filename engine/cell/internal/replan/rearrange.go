package replan

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
)

// Rearrange makes the first kind of change that a forecast calls for. The round counts the forecasts before it at this moment.
func Rearrange(p *plant.Plant, f *forecast.Forecast, round int) bool {
	// Every other action uses something up. Only windows could move to and fro for ever.
	const roundsOfMoving = 16
	if p.WatchWindows() {
		return true
	}
	moved, mayMove := Place(p, f.Placed), round < roundsOfMoving
	return FixMovable(p, f) || mayMove && (moved || MoveForLeading(p, f)) || BeginMaintenanceByUse(p, f) || Age(p, f)
}

// Preview is the forecast that a state would come to once it is rearranged. The state stays as it is.
func Preview(s *plant.State, now clock.Instant) *forecast.Forecast {
	p := plant.Trial(s, now)
	for round := 0; ; round++ {
		f := forecast.Of(&p.State, now)
		if p.Sequence, p.Sequence2 = f.Sequence(), f.Sequence2(); !Rearrange(p, f, round) {
			return f
		}
	}
}
