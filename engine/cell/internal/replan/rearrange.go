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
	return Settle(plant.Trial(s, now), func(*forecast.Forecast) bool { return false })
}

// Settle rearranges a trial plant, and lets start act on it, until its forecast calls for nothing more.
func Settle(p *plant.Plant, start func(*forecast.Forecast) bool) *forecast.Forecast {
	for round := 0; ; round++ {
		f := forecast.Of(&p.State, p.Now)
		if p.Sequence, p.Sequence2 = f.Sequence(), f.Sequence2(); !Rearrange(p, f, round) && !start(f) {
			return f
		}
	}
}
