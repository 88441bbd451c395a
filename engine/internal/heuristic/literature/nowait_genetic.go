package literature

import (
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

const (
	noWaitPopulation  = 100
	noWaitGenerations = 100
	noWaitMutation    = 0.5 // the paper gives none
)

// NoWaitGenetic is Ben Chihaoui et al.'s genetic algorithm: one-point crossover and
// exchanges, on a population that begins as a chain of mutations of FIFO.
func NoWaitGenetic(in *shop.Instance, run *anytime.Run) []int {
	b, order := newBreeder(in, run), FIFO(in)
	// The first half are the parents, and the second half is overwritten by their children.
	pool := make([]member, 2*noWaitPopulation)
	for i := range pool {
		pool[i] = member{slices.Clone(order), shop.Infinite}
		if i < noWaitPopulation && run.Spend(len(order)) {
			pool[i].cost = b.cost(order)
			swap(order, b.position(), b.position())
		}
	}
	for generation := 0; generation < noWaitGenerations && !run.Over(); generation++ {
		for i := noWaitPopulation; i < len(pool) && run.Spend(len(order)); i += 2 {
			mother, father := pool[b.random.IntN(noWaitPopulation)].order, pool[b.random.IntN(noWaitPopulation)].order
			cut := b.position()
			b.bear(&pool[i], mother, father, cut)
			b.bear(&pool[i+1], father, mother, cut)
		}
		slices.SortStableFunc(pool, cheaper)
	}
	return slices.MinFunc(pool, cheaper).order
}

func (b *breeder) bear(child *member, mother, father []int, cut int) {
	b.cross(child.order, mother, father, func(position int) bool { return position < cut })
	if b.chance(noWaitMutation) {
		swap(child.order, b.position(), b.position())
	}
	child.cost = b.cost(child.order)
}
