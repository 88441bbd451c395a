package forecast

import (
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// Moves is the fewest jobs to pick up and put elsewhere to turn one sequence into another.
// It counts only the jobs that are in both, and that exempt, which may be nil, does not name.
// With overtaking it is the count on the machine where that is higher.
func Moves(before, after []Row, exempt func(*plant.Job) bool) int {
	moves := movesInSequence(before, after, exempt)
	if overtakes(after) {
		return max(moves, movesInSequence(onSecond(before), onSecond(after), exempt))
	}
	return moves
}

func movesInSequence(before, after []Row, exempt func(*plant.Job) bool) int {
	place := make(map[string]int, len(before))
	for i, r := range before {
		place[r.ID] = i
	}
	count := 0
	var tails []int // tails[k] is the lowest last place of a rising run of k+1 jobs
	for _, r := range after {
		if i, known := place[r.ID]; known && (exempt == nil || !exempt(r.Job)) {
			count++
			if k, _ := slices.BinarySearch(tails, i); k < len(tails) {
				tails[k] = i
			} else {
				tails = append(tails, i)
			}
		}
	}
	return count - len(tails)
}

// SameRows reports whether two forecasts have the same jobs and changeovers at the same times.
func (f *Forecast) SameRows(other *Forecast) bool {
	return slices.EqualFunc(f.Rows, other.Rows, func(a, b Row) bool { return a.ID == b.ID && a.Times == b.Times }) && slices.Equal(f.Changeovers, other.Changeovers)
}

// OnlyEarlierThan reports whether some job ends sooner than in another forecast, and none later.
func (f *Forecast) OnlyEarlierThan(other *Forecast) (sooner bool) {
	rows := f.ByID()
	for _, r := range other.Rows {
		end := rows[r.ID].Second.End
		if end > r.Second.End {
			return false
		}
		sooner = sooner || end < r.Second.End
	}
	return sooner
}

// StillTrue reports whether an earlier forecast differs from the present one only by the time that has passed.
// The same operations end, the same jobs are late, and no job has lost its gap before a stop.
func (f *Forecast) StillTrue(present *Forecast) bool {
	const tolerance = 2 * model.Second
	for i, end := range f.OpEnd {
		if clock.Apart(present.OpEnd[i], end) > tolerance {
			return false
		}
	}
	passed := present.Now.Sub(f.Now)
	putOff := func(then, now clock.Span) bool { return then.Start <= present.Now && now.Start > present.Now }
	return slices.EqualFunc(f.Rows, present.Rows, func(a, b Row) bool {
		lostGap := b.Stage == plant.Waiting && putOff(a.First, b.First) || b.Stage == plant.Between && putOff(a.Second, b.Second)
		return a.ID == b.ID && a.Late() == b.Late() && !lostGap && b.Second.End.Sub(a.Second.End) <= passed+tolerance
	})
}
