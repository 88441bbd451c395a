package engine

import (
	"errors"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/classic"
	"example.com/tandem/engine/internal/published"
	"example.com/tandem/engine/internal/shop"
)

var paperMethods = []method{
	heuristic("h1", published.H1),
	heuristic("h2", published.H2),
	heuristic("h3", published.H3),
	heuristic("h4", published.H4),
	heuristic("h5", published.H5),
	heuristic("h6", published.H6),
	heuristic("h7", published.H7),
	heuristic("h8", published.H8),
	{name: "gls-paper", run: func(in *shop.Instance, run *anytime.Run) {
		published.GeneticLocalSearch(in, run, func(order []int) { run.Offer(order, in.Cost(order), "gls-paper") })
	}},
	heuristic("lookahead", published.Lookahead),
	sortingRule("spt", published.SPT),
	sortingRule("fifo", published.FIFO),
	makespanRule("johnson", classic.Johnson),
	withoutBuffer(makespanRule("gilmore-gomory", classic.GilmoreGomory)),
	withoutBuffer(heuristic("nowait-h1", published.NoWaitH1)),
	withoutBuffer(heuristic("nowait-h2", published.NoWaitH2)),
	withoutBuffer(heuristic("nowait-ga", published.NoWaitGenetic)),
	withoutBuffer(heuristic("nowait-greedy", published.NoWaitGreedy)),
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
