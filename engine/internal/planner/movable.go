package planner

import (
	"cmp"
	"math"
	"slices"

	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/model"
)

const (
	// provableJobs is the most jobs at which a proof over all starts is worth trying.
	provableJobs = 16
	placeRounds  = 6
)

// windowSearch searches for the starts of the movable windows together with the sequence of jobs.
type windowSearch struct {
	*task
	*budget
	progress func(cost, lowerBound float64)
	best     *model.Plan
	at       []model.Time // the starts in best
	bound    float64
}

// solveMovable returns the best plan found and its windows' starts. The first lower bound comes from a relaxation
// that keeps only the time that a window covers at every start.
func (t *task) solveMovable(b *budget) (*model.Plan, []model.Time, error) {
	s := &windowSearch{task: t, budget: b, progress: b.options.Progress}
	b.options.Progress = nil // a single search's figures are not the problem's
	relaxed, err := b.search(t.relaxed(t.wholeRanges()), b.options.Order, 3)
	if err != nil {
		return nil, nil, err
	}
	s.bound = relaxed.LowerBound
	err = s.offer(relaxed, t.starts())
	if err == nil && len(b.options.Order) > 0 {
		var warm *model.Plan
		if warm, err = t.repair(b.options.Order, t.starts()); err == nil {
			warm.Method = relaxed.Method
			err = s.offer(warm, t.starts())
		}
	}
	if err == nil && countUnplaced(s.at) > 0 {
		return t.solveWithout(b, s.at)
	}
	if method := cmp.Or(b.options.Method, autoName); err == nil && len(t.Jobs) <= provableJobs && (method == autoName || method == labels.Name) {
		err = s.prove()
	} else if err == nil {
		err = s.alternate(relaxed)
	}
	if err != nil {
		return nil, nil, err
	}
	s.best.Optimal = !cheaper(s.bound, s.best.Cost)
	if s.best.LowerBound = s.bound; s.best.Optimal {
		s.best.LowerBound = s.best.Cost
	}
	return t.finishPlan(s.best, s.at), s.at, nil
}

// solveWithout searches with the windows fixed at starts, of which some are unplaced. It claims no bound, since
// the plan is not one of the problem as it was given.
func (t *task) solveWithout(b *budget, starts []model.Time) (*model.Plan, []model.Time, error) {
	plan, err := b.search(t.compileWith(starts), b.options.Order, 1)
	if err != nil {
		return nil, nil, err
	}
	plan.LowerBound, plan.Optimal = 0, false
	return t.finishPlan(plan, starts), starts, nil
}

// offer moves each window in turn to its best start for a plan's sequence, and keeps the result if it is the best
// so far.
func (s *windowSearch) offer(from *model.Plan, starts []model.Time) error {
	sequence, starts := s.compileWith(nil).indices(from.Sequence()), s.permitted(starts)
	for pass := range min(len(starts), 3) {
		for i := range starts {
			if pass+i > 0 && starts[i] != unplaced && s.over() || len(s.allowed(starts, i)) == 0 && !s.makeRoom(starts, i) {
				continue
			}
			best := cheapest(s.startCosts(sequence, starts, i, nil))
			if starts[i] != unplaced {
				both := []model.Time{min(best.start, starts[i]), max(best.start, starts[i])}
				best = cheapest(s.startCosts(sequence, starts, i, both))
			}
			starts[i] = best.start
		}
	}
	plan, err := s.compileWith(starts).plan(sequence, 0)
	if err != nil {
		return err
	}
	// A plan that leaves more windows out is cheaper, but no better.
	if missing := countUnplaced(starts) - countUnplaced(s.at); missing < 0 || s.best == nil || missing == 0 && s.improves(plan.Cost, starts) {
		plan.Method, s.best, s.at = from.Method, plan, starts
		if s.progress != nil {
			s.progress(plan.Cost, min(s.bound, plan.Cost))
		}
	}
	return nil
}

func countUnplaced(starts []model.Time) (count int) {
	for _, start := range starts {
		if start == unplaced {
			count++
		}
	}
	return count
}

// improves reports whether a result is better than the best so far. At equal cost, earlier starts are better.
func (s *windowSearch) improves(cost float64, starts []model.Time) bool {
	return s.best == nil || cheaper(cost, s.best.Cost) || !cheaper(s.best.Cost, cost) && slices.Compare(starts, s.at) < 0
}

// alternate takes turns: it searches for a sequence with the windows fixed, then places the windows for that
// sequence. A sequence adapts to where its windows are, so some rounds first move one window to another good
// start.
func (s *windowSearch) alternate(relaxed *model.Plan) error {
	for round := 0; round < placeRounds && cheaper(s.bound, s.best.Cost) && !s.over(); round++ {
		starts, from := slices.Clone(s.at), s.best
		if round > 0 && round < placeRounds/2+1 {
			i := round % len(starts)
			others := s.bestApart(s.startCosts(s.compileWith(nil).indices(relaxed.Sequence()), starts, i, nil), i)
			starts[i], from = others[min(round, len(others)-1)].start, relaxed
		}
		plan, err := s.search(s.compileWith(starts), from.Sequence(), placeRounds-round)
		if err == nil {
			err = s.offer(plan, starts)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// region is a range of starts for each movable window, with a bound on all plans within it.
type region struct {
	first, last []model.Time
	bound       float64
}

func (t *task) wholeRanges() (r region) {
	for _, w := range t.movable {
		r.first, r.last = append(r.first, w.Within.Start), append(r.last, w.LastStart())
	}
	return r
}

// relaxed is a relaxation of a region. Of each movable window it keeps only the time that the window covers at
// every start in the region.
func (t *task) relaxed(r region) *compiled {
	var shared []model.Window
	for i, w := range t.movable {
		if w.Duration -= r.last[i] - r.first[i]; w.Duration > 0 {
			shared = append(shared, w.FixedAt(r.last[i]))
		}
	}
	return t.compileWith(nil, shared...)
}

// prove is branch and bound over the starts, cheapest region first.
func (s *windowSearch) prove() error {
	s.limits.Threads = 1
	whole := s.wholeRanges()
	whole.bound = s.bound
	open, unsettled := []region{whole}, math.Inf(1)
	for len(open) > 0 && !s.over() {
		r := open[len(open)-1]
		if open = open[:len(open)-1]; !s.tighten(&r) || !s.improves(r.bound, r.first) {
			continue
		}
		plan, err := s.search(s.relaxed(r), s.best.Sequence(), 4)
		if err != nil {
			return err
		}
		if r.bound = max(r.bound, plan.LowerBound); !s.improves(r.bound, r.first) {
			continue
		}
		if err := s.offer(plan, r.first); err != nil {
			return err
		}
		halves := s.split(r, plan)
		if halves == nil {
			unsettled = min(unsettled, r.bound)
		}
		for _, half := range halves {
			at, _ := slices.BinarySearchFunc(open, half, func(a, b region) int {
				return cmp.Or(cmp.Compare(b.bound, a.bound), slices.Compare(b.first, a.first))
			})
			open = slices.Insert(open, at, half)
		}
	}
	if len(open) > 0 {
		unsettled = min(unsettled, open[len(open)-1].bound)
	}
	s.bound = max(s.bound, min(unsettled, s.best.Cost))
	return nil
}

// split divides a region in two. It prefers to cut at a time of the relaxed plan that lies within a window's
// range, so that neither half can repeat that plan. If there is none, it halves the widest range. It returns nil
// if every start is fixed.
func (s *windowSearch) split(r region, plan *model.Plan) []region {
	window, at, widest := -1, model.Time(0), 0.0
	for i, w := range s.movable {
		width := float64(r.last[i]-r.first[i]) / float64(w.Duration)
		middle := r.first[i] + (r.last[i]-r.first[i]+1)/2
		cut, found := middle, width >= 1
		for _, slot := range plan.Jobs {
			for _, end := range []model.Time{slot.End1, slot.Leaves1, slot.Start2, slot.End2} {
				if r.first[i] < end && end <= r.last[i] && width < 1 && (!found || distance(end, middle) < distance(cut, middle)) {
					cut, found = end, true
				}
			}
		}
		if found {
			width += 1e9
		}
		if width > widest {
			window, at, widest = i, cut, width
		}
	}
	if window < 0 {
		return nil
	}
	early, late := r, r
	early.last, late.first = slices.Clone(r.last), slices.Clone(r.first)
	early.last[window], late.first[window] = at-1, at
	return []region{early, late}
}

func distance(a, b model.Time) model.Time { return max(a-b, b-a) }
