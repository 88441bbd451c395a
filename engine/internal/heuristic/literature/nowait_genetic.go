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
	b, sequence := newGenetic(in, run), FIFO(in)
	// The first half are the parents, and the second half is overwritten by their children.
	pool := make([]member, 2*noWaitPopulation)
	for i := range pool {
		pool[i] = member{slices.Clone(sequence), shop.Infinite}
		if i < noWaitPopulation && run.Spend(len(sequence)) {
			pool[i].cost = b.cost(sequence)
			swap(sequence, b.position(), b.position())
		}
	}
	for generation := 0; generation < noWaitGenerations && !run.Over(); generation++ {
		for i := noWaitPopulation; i < len(pool) && run.Spend(len(sequence)); i += 2 {
			parent1, parent2 := pool[b.random.IntN(noWaitPopulation)].sequence, pool[b.random.IntN(noWaitPopulation)].sequence
			cut := b.position()
			b.makeChild(&pool[i], parent1, parent2, cut)
			b.makeChild(&pool[i+1], parent2, parent1, cut)
		}
		slices.SortStableFunc(pool, cheaper)
	}
	return slices.MinFunc(pool, cheaper).sequence
}

func (b *genetic) makeChild(child *member, parent1, parent2 []int, cut int) {
	b.cross(child.sequence, parent1, parent2, func(position int) bool { return position < cut })
	if b.chance(noWaitMutation) {
		swap(child.sequence, b.position(), b.position())
	}
	child.cost = b.cost(child.sequence)
}
