package engine

import (
	"context"
	"slices"
	"time"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/classic"
	"example.com/tandem/engine/internal/onemachine"
	"example.com/tandem/engine/internal/shop"
)

// Bound is a cost that no plan of a problem is below.
type Bound struct {
	Name  string
	Value float64
}

// bounding is what a bound may use. Its run is its own.
type bounding struct {
	*onemachine.Relaxation
	in  *shop.Instance
	run *anytime.Run
}

// namedBounds is in the order that Bounds lists them.
var namedBounds = []struct {
	name    string
	applies func(*shop.Instance) bool
	value   func(bounding) shop.Cost
}{
	{"release-lb1", flowCounts, func(b bounding) shop.Cost { return b.CostOfCompletion(b.ShortestFirst()) }},
	{"release-lb2", flowCounts, func(b bounding) shop.Cost { return b.CostOfCompletion(b.ShortestFirstSplit()) }},
	{"release-lb3", flowCounts, func(b bounding) shop.Cost { return b.CostOfCompletion(b.ShortestRemaining()) }},
	{"nowait-lb1", unbufferedMakespan, func(b bounding) shop.Cost { return b.CostOfMakespan(b.FirstCome()) }},
	{"nowait-lb2", unbufferedMakespan, func(b bounding) shop.Cost { return b.CostOfMakespan(b.Jackson()) }},
	{"nowait-lb3", unbufferedMakespan, func(b bounding) shop.Cost { return b.CostOfMakespan(b.Carlier(b.run)) }},
	{"nowait-lb5", unbufferedMakespan, func(b bounding) shop.Cost { return b.CostOfMakespan(b.Packed(b.run)) }},
	{"johnson", makespanCounts, ruleBound(classic.Johnson)},
	{"gilmore-gomory", unbufferedMakespan, ruleBound(classic.GilmoreGomory)},
}

func flowCounts(in *shop.Instance) bool         { return onemachine.CommonFlowWeight(in) > 0 }
func makespanCounts(in *shop.Instance) bool     { return in.Makespan > 0 }
func unbufferedMakespan(in *shop.Instance) bool { return in.Makespan > 0 && in.Transfer != shop.Buffer }

func ruleBound(rule func(*shop.Instance) ([]int, shop.Time)) func(bounding) shop.Cost {
	return func(b bounding) shop.Cost {
		_, makespan := rule(b.in)
		return b.CostOfMakespan(makespan)
	}
}

// Bounds lists every lower bound that applies to p, in p's own cost. Each has the time, work and
// memory of options to itself. One that runs out of them, or outlasts ctx, is weaker but still valid.
func Bounds(ctx context.Context, p Problem, options Options) ([]Bound, error) {
	if err := p.Validate(); err != nil || len(p.Jobs) == 0 {
		return nil, err
	}
	c, err := compileRelaxed(p)
	if err != nil {
		return nil, err
	}
	relaxation := onemachine.Relax(&c.Instance)
	var bounds []Bound
	for _, bound := range namedBounds {
		if bound.applies(&c.Instance) {
			run := anytime.Start(ctx, options.limits(time.Now()))
			bounds = append(bounds, Bound{bound.name, c.worth(bound.value(bounding{relaxation, &c.Instance, run}))})
		}
	}
	return bounds, nil
}

// compileRelaxed leaves out the movable windows and those far in the future. Fewer stops never cost more.
func compileRelaxed(p Problem) (*compiled, error) {
	calendar := p.Calendar
	calendar.Windows = slices.DeleteFunc(slices.Clone(p.Windows), func(w Window) bool { return w.Within != nil })
	p.Calendar = Calendar{}
	open := compile(&p)
	// A cell that works a fifth of the time is through its jobs by then.
	windows, err := calendar.Occurrences(Span{0, min(farthest, 5*Time(open.longestSpan())*open.tick+Day)})
	if err != nil {
		return nil, err
	}
	p.Windows = windows
	return compile(&p), nil
}
