// Package timetable reads what repeats by the wall clock: cron expressions, working hours and holidays.
//
// It computes in wall time, held as UTC, and only then converts to the zone. So each occurrence comes exactly
// once, also when the clocks change.
package timetable

import (
	"time"
	_ "time/tzdata" // a bare device has no zone files
)

const day = 24 * time.Hour

// Period is the time [From, Until).
type Period struct{ From, Until time.Time }

// WallTime is what the clocks of t's zone show, as UTC.
func WallTime(t time.Time) time.Time { return t.UTC().Add(offset(t)) }

func offset(t time.Time) time.Duration {
	_, seconds := t.Zone()
	return time.Duration(seconds) * time.Second
}

// InZone is the moment at which a zone's clocks show a wall time, which is given as UTC. If they show it twice,
// the first counts. If they jump over it, it moves forward by the jump.
func InZone(wall time.Time, zone *time.Location) time.Time {
	before, after := offset(wall.Add(-day).In(zone)), offset(wall.Add(day).In(zone))
	first := wall.Add(-before).In(zone)
	if before == after || offset(first) == before {
		return first
	}
	if second := wall.Add(-after).In(zone); offset(second) == after {
		return second
	}
	return first
}
