package planner

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/internal/model"
)

// This file keeps movable windows within their hours, and apart from the other windows of their crews.

// setMovable gives the task its movable windows, with their ranges narrowed.
func (t *task) setMovable(windows []model.Window) {
	t.movable, t.free = nil, nil
	for _, w := range windows {
		if w.Within != nil {
			w = narrowed(&t.Problem, w)
			free := t.calendar.FreeStarts(&w)
			// With no crew and no hours a window always gets a start, if need be beside one that wants its machine alone.
			if len(free) == 0 && w.Crew == "" && w.Hours == "" {
				free = model.Spans{{Start: w.Within.Start, End: w.LastStart() + 1}}
			}
			t.movable, t.free = append(t.movable, w), append(t.free, free)
		}
	}
}

// allowed is the starts that movable window i may have while the others stay where they are.
func (t *task) allowed(starts []model.Time, i int) model.Spans {
	w, allowed := &t.movable[i], t.free[i]
	for k, start := range starts {
		if other := &t.movable[k]; k != i && start != unplaced && w.Excludes(other) {
			allowed = allowed.Without(w.StartsMeeting(model.Span{Start: start, End: start + other.Duration}))
		}
	}
	return allowed
}

// permitted is a copy of starts in which those that break a rule are unplaced. Of two that overlap, the first stays.
func (t *task) permitted(starts []model.Time) []model.Time {
	kept := slices.Clone(starts)
	for i, start := range starts {
		if !t.allowed(kept[:i], i).Has(start) {
			kept[i] = unplaced
		}
	}
	return kept
}

// placeRest gives each unplaced window its best start for a sequence. One for which no start is left stays unplaced.
func (t *task) placeRest(sequence []int, starts []model.Time) {
	for i := range starts {
		if starts[i] == unplaced && (len(t.allowed(starts, i)) > 0 || t.makeRoom(starts, i)) {
			starts[i] = cheapest(t.startCosts(sequence, starts, i, nil)).start
		}
	}
}

// makeRoom moves the placed windows of window i's crew so that it has a start too, and reports whether that can be done.
// It tries their sequences, each window as early as it can go, beginning with that of their last starts.
func (t *task) makeRoom(starts []model.Time, i int) bool {
	trial := slices.Clone(starts)
	var crew []int
	for k := range starts {
		if k == i || starts[k] != unplaced && t.movable[k].Excludes(&t.movable[i]) {
			crew, trial[k] = append(crew, k), unplaced
		}
	}
	slices.SortStableFunc(crew, func(a, b int) int { return cmp.Compare(t.movable[a].LastStart(), t.movable[b].LastStart()) })
	triesLeft := 20_000
	var place func(left []int, from model.Time) bool
	place = func(left []int, from model.Time) bool {
		for n, k := range left {
			start, found := t.allowed(trial, k).From(from)
			if triesLeft--; !found || triesLeft < 0 {
				return false
			}
			if trial[k] = start; place(slices.Delete(slices.Clone(left), n, n+1), start+t.movable[k].Duration) {
				return true
			}
			trial[k] = unplaced
		}
		return len(left) == 0
	}
	if !place(crew, unplaced) {
		return false
	}
	copy(starts, trial)
	return true
}

// tighten shrinks a region to the starts that the rules may allow, and reports whether any are left.
func (t *task) tighten(r *region) bool {
	r.first, r.last = slices.Clone(r.first), slices.Clone(r.last)
	for i := range t.movable {
		for k := range t.movable {
			// If window i cannot end before window k starts, it must follow k.
			if w, other := &t.movable[i], &t.movable[k]; k != i && w.Excludes(other) && r.first[i]+w.Duration > r.last[k] {
				r.first[i], r.last[k] = max(r.first[i], r.first[k]+other.Duration), min(r.last[k], r.last[i]-other.Duration)
			}
		}
	}
	for i, free := range t.free {
		first, found := free.From(r.first[i])
		last, _ := free.UpTo(r.last[i])
		if !found || first > r.last[i] {
			return false
		}
		r.first[i], r.last[i] = first, last
	}
	return true
}

// CheckCrews refuses a problem in which a crew is needed twice at once, or whose plan has no start for a movable window.
// The live cell goes on in both cases, so Solve and Repair leave this to their callers.
func CheckCrews(p *model.Problem, plan *model.Plan) error {
	if !slices.ContainsFunc(p.Windows, func(w model.Window) bool { return w.Crew != "" || w.Hours != "" }) {
		return nil
	}
	calendar, err := p.Parse()
	if err != nil {
		return err
	}
	if first, second, found := calendar.CrewClash(model.Span{End: model.LongestPattern}, ""); found {
		return &model.InputError{Field: "crew", Cause: fmt.Sprintf("%q is needed by the windows %q and %q at the same time", first.Crew, first.ID, second.ID)}
	}
	left := slices.Clone(plan.Windows)
	for i, w := range p.Windows {
		if w.Within == nil {
			continue
		}
		k := placeOf(&w, left)
		if k < 0 {
			return noStart().In("windows", i, w.ID)
		}
		left = slices.Delete(left, k, k+1)
	}
	return nil
}

// placeOf finds a movable window among those of a plan. It is -1 if it is not there.
func placeOf(w *model.Window, placed []model.Window) int {
	return slices.IndexFunc(placed, func(other model.Window) bool {
		return other.ID == w.ID && other.Machine == w.Machine && other.Duration == w.Duration && w.Within.Start <= other.Start && other.Start <= w.LastStart()
	})
}

func noStart() *model.InputError {
	return &model.InputError{Field: "latest", Cause: "from earliest to latest there is no start within its hours at which its crew is free"}
}
