package engine

import (
	"context"

	"example.com/tandem/engine/internal/planner"
)

// Suggestion says what a movable window would cost at different starts.
type Suggestion struct {
	Choices []Choice // the best few starts that lie well apart, cheapest first
	Curve   []Choice // by start, with only Span and AddedCost set
}

// Choice is one place for a window, with the jobs reordered around it.
type Choice struct {
	Span
	AddedCost   float64
	FinishDelay Time     // how much later the last job ends
	MadeLate    []string // the ids of the jobs that are late only because of the window
	Delay       Time     // how much later the jobs end, added up over all of them
	OffHours    bool     // some of it lies outside the working hours, or on a holiday
	Cause       string   // why it costs what it does, for people
}

// Suggest finds what it would cost to add a movable window to p, at each of its possible starts.
// To find the cost of moving one occurrence of a recurring window, skip that occurrence in p.
func Suggest(ctx context.Context, p Problem, window Window, options Options) (*Suggestion, error) {
	problem, err := p.internal()
	if err != nil {
		return nil, err
	}
	s, err := planner.Suggest(ctx, problem, window.internal(), planner.Options(options))
	if err != nil {
		return nil, publicError(err)
	}
	return &Suggestion{convertAll(s.Choices, publicChoice), convertAll(s.Curve, publicChoice)}, nil
}
