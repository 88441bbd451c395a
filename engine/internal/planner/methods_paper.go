package planner

import (
	"errors"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/heuristic/literature"
	"example.com/tandem/engine/internal/shop"
)

var paperMethods = []method{
	heuristic("h1", literature.H1),
	heuristic("h2", literature.H2),
	heuristic("h3", literature.H3),
	heuristic("h4", literature.H4),
	heuristic("h5", literature.H5),
	heuristic("h6", literature.H6),
	heuristic("h7", literature.H7),
	heuristic("h8", literature.H8),
	{name: "gls-paper", run: func(in *shop.Instance, run *anytime.Run) {
		literature.GeneticLocalSearch(in, run, func(order []int) { run.Offer(order, in.Cost(order), "gls-paper") })
	}},
	heuristic("lookahead", literature.Lookahead),
	sortingRule("spt", literature.SPT),
	sortingRule("fifo", literature.FIFO),
	makespanRule("johnson", classic.Johnson),
	withoutBuffer(makespanRule("gilmore-gomory", classic.GilmoreGomory)),
	withoutBuffer(heuristic("nowait-h1", literature.NoWaitH1)),
	withoutBuffer(heuristic("nowait-h2", literature.NoWaitH2)),
	withoutBuffer(heuristic("nowait-ga", literature.NoWaitGenetic)),
	withoutBuffer(heuristic("nowait-greedy", literature.NoWaitGreedy)),
}

func heuristic(name string, plan func(*shop.Instance, *anytime.Run) []int) method {
	return method{name: name, run: func(in *shop.Instance, run *anytime.Run) {
		order := plan(in, run)
		run.Offer(order, in.Cost(order), name)
	}}
}

func sortingRule(name string, sorted func(*shop.Instance) []int) method {
	return heuristic(name, func(in *shop.Instance, _ *anytime.Run) []int { return sorted(in) })
}

// makespanRule also bounds the makespan, which is a proof where the rule is exact.
func makespanRule(name string, rule func(*shop.Instance) ([]int, shop.Time)) method {
	return heuristic(name, func(in *shop.Instance, run *anytime.Run) []int {
		order, makespan := rule(in)
		run.Raise(in.Makespan * shop.Cost(makespan))
		return order
	})
}

func withoutBuffer(m method) method {
	m.refuses = func(in *shop.Instance) error {
		if in.Transfer == shop.Buffer {
			return errors.New("it is for the transfers no-wait and blocking, and this one is buffer")
		}
		return nil
	}
	return m
}
