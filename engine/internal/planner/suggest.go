package planner

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"example.com/tandem/engine/internal/model"
)

// Suggestion prices the places of a movable window.
type Suggestion struct {
	Choices []Choice // the best few distinct ones, cheapest first
	Curve   []Choice // by start, with only Span and AddedCost set
}

// Choice is one place for a window, with the jobs reordered around it.
type Choice struct {
	model.Span
	AddedCost   float64
	FinishDelay model.Time // added to the end of the last job
	MadeLate    []string
}

const (
	mostChoices = 5
	curvePoints = 48
)

// Suggest prices adding a movable window to p. To price moving one occurrence of a recurring window, skip it in p.
func Suggest(ctx context.Context, p model.Problem, window model.Window, options Options) (*Suggestion, error) {
	b := newBudget(ctx, options, time.Now())
	b.options.Progress = nil
	if window.Within == nil {
		return nil, &model.InputError{Field: "earliest", Cause: "a window needs earliest and latest to have its places priced"}
	}
	if err := window.Check(); err != nil {
		return nil, err
	}
	t, err := prepare(p, options.Order)
	if err == nil && t.calendar.Recurs() {
		err = t.reach(t.horizon + 2*window.Duration + 7*model.Day)
	}
	if err != nil {
		return nil, err
	}
	// The other movable windows are placed first, and then stay.
	baseline, err := t.repair(options.Order, t.starts())
	if err != nil {
		return nil, err
	}
	for _, w := range t.movable {
		i := slices.IndexFunc(baseline.Windows, func(placed model.Window) bool {
			return placed.ID == w.ID && placed.Machine == w.Machine && placed.Duration == w.Duration &&
				w.Within.Start <= placed.Start && placed.Start <= w.LastStart()
		})
		t.Windows = append(t.Windows, baseline.Windows[i])
	}
	t.movable = []model.Window{narrowed(&p, window)}
	if baseline, err = b.search(t.with(nil), baseline.Sequence(), 3); err != nil {
		return nil, err
	}
	return (&pricing{task: t, plain: t.with(nil)}).suggest(b, baseline)
}

// pricing tries every order that it has found at every start, and without
// the window too. So no start seems cheaper only because its search was luckier.
type pricing struct {
	*task
	plain  *compiled // without the window
	orders [][]int
	curve  []price
}

func (s *pricing) suggest(b *budget, baseline *model.Plan) (*Suggestion, error) {
	w := &s.movable[0]
	s.orders = [][]int{s.plain.indices(baseline.Sequence())}
	s.draw()
	places := distinct(s.curve, w)
	for k, place := range places {
		plan, err := b.search(s.with([]model.Time{place.start}), baseline.Sequence(), len(places)-k+1)
		if err != nil {
			return nil, err
		}
		s.orders = append(s.orders, s.plain.indices(plan.Sequence()))
	}
	s.draw()
	baseline, err := s.cheapestPlan(s.plain)
	if err != nil {
		return nil, err
	}
	at := func(p price) Choice {
		return Choice{Span: model.Span{Start: p.start, End: p.start + w.Duration}, AddedCost: max(0, math.Round(1e3*(p.cost-baseline.Cost))/1e3)}
	}
	suggestion := &Suggestion{}
	for _, p := range s.curve {
		suggestion.Curve = append(suggestion.Curve, at(p))
	}
	for _, p := range distinct(s.curve, w) {
		plan, err := s.cheapestPlan(s.with([]model.Time{p.start}))
		if err != nil {
			return nil, err
		}
		choice := at(p)
		choice.FinishDelay, choice.MadeLate = s.compare(baseline, plan)
		suggestion.Choices = append(suggestion.Choices, choice)
	}
	return suggestion, nil
}

func (s *pricing) draw() {
	w := &s.movable[0]
	var starts []model.Time
	// People book round times, so the even points lie on the clock's minutes, where the range is long enough.
	room, grain := w.LastStart()-w.Within.Start, model.Second
	if room > curvePoints*model.Minute {
		grain = model.Minute
	}
	for k := range model.Time(curvePoints) {
		start := w.Within.Start + room*k/curvePoints
		if start -= (start + model.Time(s.calendar.Zero.UnixMilli())) % grain; w.Within.Start <= start && start <= w.LastStart() {
			starts = append(starts, start)
		}
	}
	for _, order := range s.orders {
		starts = append(starts, thinned(s.plain.promisingStarts(order, w), max(8, min(curvePoints, pricingWork/4/(1+len(order)))))...)
		starts = append(starts, cheapest(s.prices(order, []model.Time{unplaced}, 0, nil)).start)
	}
	slices.Sort(starts)
	starts = slices.Compact(starts)
	s.curve = s.prices(s.orders[0], []model.Time{unplaced}, 0, starts)
	for _, order := range s.orders[1:] {
		for k, p := range s.prices(order, []model.Time{unplaced}, 0, starts) {
			s.curve[k].cost = min(s.curve[k].cost, p.cost)
		}
	}
}

func (s *pricing) cheapestPlan(c *compiled) (*model.Plan, error) {
	return c.plan(slices.MinFunc(s.orders, func(a, b []int) int { return cmp.Compare(c.Cost(a), c.Cost(b)) }), 0)
}

func (s *pricing) compare(before, after *model.Plan) (finishDelay model.Time, madeLate []string) {
	ends := make(map[string][2]model.Time, len(before.Jobs))
	for i, plan := range []*model.Plan{before, after} {
		for _, slot := range plan.Jobs {
			both := ends[slot.ID]
			both[i] = slot.End2
			ends[slot.ID] = both
		}
	}
	for _, job := range s.Jobs {
		if end := ends[job.ID]; job.Due != nil && end[0] <= *job.Due && *job.Due < end[1] {
			madeLate = append(madeLate, job.ID)
		}
	}
	if last := len(before.Jobs) - 1; last >= 0 {
		finishDelay = after.Jobs[last].End2 - before.Jobs[last].End2
	}
	return finishDelay, madeLate
}

// distinct picks the cheapest few starts that lie well apart, from prices by start.
func distinct(prices []price, w *model.Window) (picked []price) {
	room := w.LastStart() - w.Within.Start
	apart := max(min(w.Duration, room/3), room/12, 1)
	for prices = slices.Clone(prices); len(prices) > 0 && len(picked) < mostChoices; {
		best := cheapest(prices)
		picked = append(picked, best)
		prices = slices.DeleteFunc(prices, func(p price) bool { return distance(p.start, best.start) < apart })
	}
	return picked
}
