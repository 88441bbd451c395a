package planner

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/exact/flowtime"
	"example.com/tandem/engine/internal/exact/labels"
	"example.com/tandem/engine/internal/exact/nowait"
	"example.com/tandem/engine/internal/heuristic/construct"
	"example.com/tandem/engine/internal/heuristic/literature"
	"example.com/tandem/engine/internal/heuristic/search"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/shop"
)

// method is a way to plan an instance of at least one job.
type method struct {
	name string
	// refuses says why the method cannot plan an instance, or returns nil. It is the Refuses of a
	// shop.Scope, or a function that asks one first.
	refuses func(*shop.Instance) error
	// run offers at least one complete sequence, even if the run is already over.
	run func(*shop.Instance, *anytime.Run)
}

const autoName = "auto"

// methods is the table of all methods, in the order in which Methods lists them.
var methods = slices.Concat([]method{
	{autoName, autoScope.Refuses, solveAuto},
	{search.Name, search.Scope.Refuses, search.Solve},
}, paperMethods, exactMethods)

var paperMethods = []method{
	heuristic("h1", literature.Scope, literature.H1),
	heuristic("h2", literature.Scope, literature.H2),
	heuristic("h3", literature.Scope, literature.H3),
	heuristic("h4", literature.Scope, literature.H4),
	heuristic("h5", literature.Scope, literature.H5),
	heuristic("h6", literature.Scope, literature.H6),
	heuristic("h7", literature.Scope, literature.H7),
	heuristic("h8", literature.Scope, literature.H8),
	{"gls-paper", literature.Scope.Refuses, func(in *shop.Instance, run *anytime.Run) {
		literature.GeneticLocalSearch(in, run, func(sequence []int) { run.Offer(sequence, in.Cost(sequence), "gls-paper") })
	}},
	heuristic("lookahead", literature.Scope, literature.Lookahead),
	sortingRule("spt", literature.SPT),
	sortingRule("fifo", literature.FIFO),
	makespanRule(classic.Johnson),
	makespanRule(classic.GilmoreGomory),
	heuristic("nowait-h1", literature.NoWaitScope, literature.NoWaitH1),
	heuristic("nowait-h2", literature.NoWaitScope, literature.NoWaitH2),
	heuristic("nowait-ga", literature.NoWaitScope, literature.NoWaitGenetic),
	heuristic("nowait-greedy", literature.NoWaitScope, literature.NoWaitGreedy),
}

// The two label searches first offer a quick rule's sequence. It stands if they cannot finish one pass.
var exactMethods = []method{
	{flowtime.Name, flowtime.Refuses, flowtime.Solve},
	{labels.Name, labels.Scope.Refuses, func(in *shop.Instance, run *anytime.Run) {
		sequence := construct.Dispatch(in)
		run.Offer(sequence, in.Cost(sequence), labels.Name)
		labels.Solve(in, run)
	}},
	{nowait.Name, nowait.Scope.Refuses, func(in *shop.Instance, run *anytime.Run) {
		sequence, _ := classic.GilmoreGomory.Solve(in)
		run.Offer(sequence, in.Cost(sequence), nowait.Name)
		nowait.Solve(in, run)
	}},
}

// heuristic makes a method of a function that returns one sequence.
func heuristic(name string, scope shop.Scope, plan func(*shop.Instance, *anytime.Run) []int) method {
	return method{name, scope.Refuses, func(in *shop.Instance, run *anytime.Run) {
		sequence := plan(in, run)
		run.Offer(sequence, in.Cost(sequence), name)
	}}
}

func sortingRule(name string, sorted func(*shop.Instance) []int) method {
	return heuristic(name, literature.Scope, func(in *shop.Instance, _ *anytime.Run) []int { return sorted(in) })
}

func makespanRule(rule classic.Rule) method { return method{rule.Name, rule.Scope.Refuses, rule.Run} }

// Methods lists the names that Options.Method takes.
func Methods() []string {
	names := make([]string, len(methods))
	for i, m := range methods {
		names[i] = m.name
	}
	return names
}

// method finds a method by name, and checks that it can plan the instance.
func (c *compiled) method(name string) (method, error) {
	i := slices.Index(Methods(), cmp.Or(name, autoName))
	if i < 0 {
		return method{}, &model.InputError{Field: "method", Cause: fmt.Sprintf("%q is not one of %s", name, strings.Join(Methods(), ", "))}
	}
	m := methods[i]
	if err := m.refuses(&c.Instance); err != nil {
		cause := fmt.Sprintf("%s cannot plan this problem: %v", m.name, err)
		if autoScope.Takes(&c.Instance) {
			cause += "; auto can"
		}
		return method{}, &model.InputError{Field: "method", Cause: cause}
	}
	return m, nil
}
