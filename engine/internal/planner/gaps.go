package planner

import (
	"slices"

	"example.com/tandem/engine/internal/model"
)

// mostInGaps limits the jobs that are tried in one-off gaps, since each try times the whole sequence.
const mostInGaps = 32

// useGaps puts the jobs that fit in no regular gap, and that a sequence leaves beyond the horizon, into gaps that come
// once. Each goes to the last place from which it reaches such a gap and pushes no other job out of one.
// It returns the new sequence, and removes from unfit the jobs that it has placed.
func (t *task) useGaps(ids []string, starts []model.Time, unfit map[string]string) []string {
	c := t.compileWith(starts)
	var sequence, left, rest []int
	for _, j := range c.indices(ids) {
		if unfit[t.Jobs[j].ID] == "" {
			sequence = append(sequence, j)
		} else if alone := c.Walk(); len(left) < mostInGaps && c.millis(alone.Peek(j).Free2) <= t.horizon && !slices.Contains(t.kept, t.Jobs[j].ID) {
			left = append(left, j)
		} else {
			rest = append(rest, j)
		}
	}
	if len(left) == 0 {
		return ids
	}
	irregular := t.unfit(ids)
	keepsGaps := func(sequence []int) bool {
		walk := c.Walk()
		return !slices.ContainsFunc(sequence, func(j int) bool { return c.millis(walk.Advance(j).End2) > t.horizon && irregular[t.Jobs[j].ID] != "" })
	}
	for _, j := range left {
		// The places worth trying are the last one that reaches a gap, and those just before each job that has a gap.
		var places []int
		walk, last := c.Walk(), 0
		for at := 0; at <= len(sequence) && c.millis(walk.Peek(j).Free2) <= t.horizon; at++ {
			if last = at; at < len(sequence) {
				if walk.Advance(sequence[at]); irregular[t.Jobs[sequence[at]].ID] != "" {
					places = append(places, at)
				}
			}
		}
		for _, at := range slices.Backward(append(places, last)) {
			if trial := slices.Insert(slices.Clone(sequence), at, j); keepsGaps(trial) {
				sequence = trial
				delete(unfit, t.Jobs[j].ID)
				break
			}
		}
		if unfit[t.Jobs[j].ID] != "" {
			rest = append(rest, j)
		}
	}
	ids = nil
	for _, j := range append(sequence, rest...) {
		ids = append(ids, t.Jobs[j].ID)
	}
	return ids
}
