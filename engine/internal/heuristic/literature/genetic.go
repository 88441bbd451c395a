package literature

import (
	"math/rand/v2"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

type member struct {
	order []int
	cost  shop.Cost
}

// breeder has the operators that both genetic algorithms use.
type breeder struct {
	in     *shop.Instance
	run    *anytime.Run
	random *rand.Rand
	taken  []bool
}

func newBreeder(in *shop.Instance, run *anytime.Run) breeder {
	return breeder{in, run, rand.New(rand.NewPCG(run.Seed, 0)), make([]bool, len(in.Jobs))}
}

func (b *breeder) cost(order []int) shop.Cost {
	b.run.Spend(len(order))
	return b.in.Cost(order)
}

func (b *breeder) position() int { return b.random.IntN(len(b.in.Jobs)) }

func (b *breeder) chance(p float64) bool { return b.random.Float64() < p }

func swap(order []int, i, j int) { order[i], order[j] = order[j], order[i] }

// cross gives child the mother's jobs at the kept positions, and the others in the father's order.
func (b *breeder) cross(child, mother, father []int, kept func(position int) bool) {
	for position, j := range mother {
		b.taken[j] = kept(position)
	}
	for position, j := range mother {
		if !b.taken[j] {
			for b.taken[father[0]] {
				father = father[1:]
			}
			j, father = father[0], father[1:]
		}
		child[position] = j
	}
}
