package literature

import (
	"math/rand/v2"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

type member struct {
	sequence []int
	cost     shop.Cost
}

// genetic has the operators that both genetic algorithms use.
type genetic struct {
	in     *shop.Instance
	run    *anytime.Run
	random *rand.Rand
	taken  []bool
}

func newGenetic(in *shop.Instance, run *anytime.Run) genetic {
	return genetic{in, run, rand.New(rand.NewPCG(run.Seed, 0)), make([]bool, len(in.Jobs))}
}

func (b *genetic) cost(sequence []int) shop.Cost {
	b.run.Spend(len(sequence))
	return b.in.Cost(sequence)
}

func (b *genetic) position() int { return b.random.IntN(len(b.in.Jobs)) }

func (b *genetic) chance(p float64) bool { return b.random.Float64() < p }

func swap(sequence []int, i, j int) { sequence[i], sequence[j] = sequence[j], sequence[i] }

// cross gives child the first parent's jobs at the kept positions, and the other jobs in the second parent's
// partial.
func (b *genetic) cross(child, parent1, parent2 []int, kept func(position int) bool) {
	for position, j := range parent1 {
		b.taken[j] = kept(position)
	}
	for position, j := range parent1 {
		if !b.taken[j] {
			for b.taken[parent2[0]] {
				parent2 = parent2[1:]
			}
			j, parent2 = parent2[0], parent2[1:]
		}
		child[position] = j
	}
}
