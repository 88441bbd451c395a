package planner

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"example.com/tandem/engine/internal/model"
)

// Suggestion says what a movable window would cost at different starts. See engine.Suggestion.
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
	Delay       model.Time // added to the ends of all jobs together
	OffHours    bool
	Cause       string
}

const (
	mostChoices = 5
	curvePoints = 48
)

// Suggest implements engine.Suggest.
func Suggest(ctx context.Context, p model.Problem, window model.Window, options Options) (*Suggestion, error) {
	b := newBudget(ctx, options, time.Now())
	b.options.Progress = nil
	if window.Within == nil {
		return nil, &model.InputError{Field: "earliest", Cause: "a window needs earliest and latest to have its places priced"}
	}
	if err := window.Check(); err != nil {
		return nil, err
	}
	if window.Hours != "" && p.Start.IsZero() {
		return nil, &model.InputError{Field: "start", Cause: "hours need the date of time zero"}
	}
	t, err := prepare(p, options.Order)
	if err == nil && t.calendar.Recurs() {
		err = t.expandTo(t.horizon + 2*window.Duration + 7*model.Day)
	}
	if err != nil {
		return nil, err
	}
	// The other movable windows are placed first, and then stay.
	baseline, err := t.repair(options.Order, t.starts())
	if err != nil {
		return nil, err
	}
	fixed := *t.calendar
	fixed.Once = slices.Clip(fixed.Once)
	for _, w := range t.movable {
		if i := placeOf(&w, baseline.Windows); i >= 0 {
			t.Windows, fixed.Once = append(t.Windows, baseline.Windows[i]), append(fixed.Once, baseline.Windows[i])
		}
	}
	t.calendar = &fixed
	if t.setMovable([]model.Window{window}); len(t.free[0]) == 0 {
		return nil, noStart()
	}
	if baseline, err = b.search(t.compileWith(nil), baseline.Sequence(), 3); err != nil {
		return nil, err
	}
	return (&suggester{task: t, plain: t.compileWith(nil)}).suggest(b, baseline)
}

// suggester evaluates every sequence that it has found at every start, and also without the window. So no start
// looks cheaper only because its own search happened to find a better sequence.
type suggester struct {
	*task
	plain     *compiled // without the window
	sequences [][]int
	curve     []startCost
}

func (s *suggester) suggest(b *budget, baseline *model.Plan) (*Suggestion, error) {
	w := &s.movable[0]
	s.sequences = [][]int{s.plain.indices(baseline.Sequence())}
	s.evaluateCurve()
	places := s.bestApart(s.curve, 0)
	for k, place := range places {
		plan, err := b.search(s.compileWith([]model.Time{place.start}), baseline.Sequence(), len(places)-k+1)
		if err != nil {
			return nil, err
		}
		s.sequences = append(s.sequences, s.plain.indices(plan.Sequence()))
	}
	s.evaluateCurve()
	baseline, err := s.cheapestPlan(s.plain)
	if err != nil {
		return nil, err
	}
	at := func(p startCost) Choice {
		return Choice{Span: model.Span{Start: p.start, End: p.start + w.Duration}, AddedCost: max(0, math.Round(1e3*(p.cost-baseline.Cost))/1e3)}
	}
	suggestion := &Suggestion{}
	for _, p := range s.curve {
		suggestion.Curve = append(suggestion.Curve, at(p))
	}
	for _, p := range s.bestApart(s.curve, 0) {
		plan, err := s.cheapestPlan(s.compileWith([]model.Time{p.start}))
		if err != nil {
			return nil, err
		}
		choice := at(p)
		choice.FinishDelay, choice.MadeLate = s.compare(baseline, plan)
		s.explain(&choice, baseline, plan)
		suggestion.Choices = append(suggestion.Choices, choice)
	}
	return suggestion, nil
}

// evaluateCurve chooses the starts of the curve, and gives each the least cost of any known sequence.
func (s *suggester) evaluateCurve() {
	w := &s.movable[0]
	var starts []model.Time
	// People book round times, so the evenly spaced starts lie on whole minutes if the range is long enough.
	room, grain := w.LastStart()-w.Within.Start, model.Second
	if room > curvePoints*model.Minute {
		grain = model.Minute
	}
	for k := range model.Time(curvePoints) {
		start := w.Within.Start + room*k/curvePoints
		if start -= (start + model.Time(s.calendar.Zero.UnixMilli())) % grain; s.free[0].Has(start) {
			starts = append(starts, start)
		}
	}
	for _, sequence := range s.sequences {
		starts = append(starts, sampleEvenly(s.plain.candidateStarts(sequence, w, s.free[0]), max(8, min(curvePoints, evaluationWork/4/(1+len(sequence)))))...)
		starts = append(starts, cheapest(s.startCosts(sequence, []model.Time{unplaced}, 0, nil)).start)
	}
	slices.Sort(starts)
	starts = slices.Compact(starts)
	s.curve = s.startCosts(s.sequences[0], []model.Time{unplaced}, 0, starts)
	for _, sequence := range s.sequences[1:] {
		for k, p := range s.startCosts(sequence, []model.Time{unplaced}, 0, starts) {
			s.curve[k].cost = min(s.curve[k].cost, p.cost)
		}
	}
}

func (s *suggester) cheapestPlan(c *compiled) (*model.Plan, error) {
	return c.plan(slices.MinFunc(s.sequences, func(a, b []int) int { return cmp.Compare(c.Cost(a), c.Cost(b)) }), 0)
}

// compare says how much later the second plan ends, and which jobs are late only in it.
func (s *suggester) compare(before, after *model.Plan) (finishDelay model.Time, madeLate []string) {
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

// explain says what a choice does to the jobs in all, whether it lies outside working hours, and why it costs what it does.
func (s *suggester) explain(choice *Choice, before, after *model.Plan) {
	for k := range before.Jobs {
		choice.Delay += after.Jobs[k].End2 - before.Jobs[k].End2
	}
	w := &s.movable[0]
	stops, _ := s.calendar.Occurrences(choice.Span) // one window's time holds few stops
	working := model.Spans{choice.Span}
	for _, stop := range stops {
		if stop.Kind == model.Break && (stop.ID == "closed" || stop.ID == "holiday") {
			working, choice.OffHours = working.Without(stop.Span()), true
		}
	}
	if choice.AddedCost == 0 && choice.Delay <= 0 {
		choice.Cause = "no job has to wait for it"
		return
	}
	choice.Cause = "it takes time that a changeover, a margin or a waiting part needs"
	for _, slot := range before.Jobs {
		for i, run := range [...]model.Span{{Start: slot.Start1, End: slot.End1}, {Start: slot.Start2, End: slot.End2}} {
			if !w.Stops(i+1) || max(run.Start, choice.Start) >= min(run.End, choice.End) {
				continue
			}
			if choice.Cause = fmt.Sprintf("job %q would be on machine %d then", slot.ID, i+1); len(working) == 0 {
				choice.Cause = fmt.Sprintf("job %q would stay on machine %d through the off hours, and maintenance needs the machine empty", slot.ID, i+1)
			}
			return
		}
	}
}

// bestApart picks the cheapest few starts of movable window i that lie well apart. It takes costs sorted by start.
func (t *task) bestApart(costs []startCost, i int) (picked []startCost) {
	w, room := &t.movable[i], model.Time(-1)
	for _, stretch := range t.free[i] {
		room += stretch.End - stretch.Start
	}
	apart := max(min(w.Duration, room/3), room/12, 1)
	for costs = slices.Clone(costs); len(costs) > 0 && len(picked) < mostChoices; {
		best := cheapest(costs)
		picked = append(picked, best)
		costs = slices.DeleteFunc(costs, func(p startCost) bool { return distance(p.start, best.start) < apart })
	}
	return picked
}
