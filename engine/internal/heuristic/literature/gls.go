package literature

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Rakrouki and Ladhari's settings.
const (
	glsPopulation        = 200
	glsCrossover         = 0.9
	glsMutation          = 0.7
	glsNeighbours        = 30
	glsDescentTries      = 100
	glsGenerationsPerJob = 100
	glsPatiencePerJob    = 10
)

type geneticLocalSearch struct {
	genetic
	population []member // cheapest first
	child      []int
}

// GeneticLocalSearch is Rakrouki and Ladhari's GLS. It starts from their H8 sequence,
// and calls improved with each sequence that is the best so far.
func GeneticLocalSearch(in *shop.Instance, run *anytime.Run, improved func([]int)) {
	start := H8(in, run)
	improved(start)
	g := geneticLocalSearch{genetic: newGenetic(in, run), child: make([]int, len(start))}
	g.population = []member{{start, g.cost(start)}}
	for len(g.population) < glsPopulation && run.Spend(len(start)) {
		sequence := g.random.Perm(len(start))
		g.population = append(g.population, member{sequence, g.cost(sequence)})
	}
	slices.SortStableFunc(g.population, cheaper)
	improved(g.population[0].sequence)

	n, lastGain := len(in.Jobs), 0
	for generation := 1; generation <= glsGenerationsPerJob*n && generation-lastGain <= glsPatiencePerJob*n; generation++ {
		for range glsPopulation {
			if run.Over() {
				return
			}
			g.breed()
			if g.admit(g.searchLocally()) {
				improved(g.population[0].sequence)
				lastGain = generation
			}
		}
	}
}

func cheaper(a, b member) int { return cmp.Compare(a.cost, b.cost) }

// tournament picks the cheaper of two members.
func (g *geneticLocalSearch) tournament() []int {
	return g.population[min(g.random.IntN(glsPopulation), g.random.IntN(glsPopulation))].sequence
}

func (g *geneticLocalSearch) breed() {
	if g.chance(glsCrossover) {
		g.cross(g.child, g.tournament(), g.tournament(), g.crossover())
	} else {
		copy(g.child, g.tournament())
	}
	if !g.chance(glsMutation) {
		return
	}
	from, to := g.position(), g.position()
	if g.chance(0.5) {
		swap(g.child, from, to)
	} else {
		j := g.child[from]
		g.child = slices.Insert(slices.Delete(g.child, from, from+1), to, j)
	}
}

// crossover draws an operator, and says which positions it takes from the first parent.
func (g *geneticLocalSearch) crossover() func(position int) bool {
	a, b, c := g.position(), g.position(), g.position()
	// Each cut point that a position has passed changes its side.
	between := func(position int) bool { return position > a != (position > b) }
	switch form := g.random.Float64(); {
	case form < 0.3:
		return func(position int) bool { return !between(position) }
	case form < 0.6:
		return between
	default:
		oddSections := form < 0.8
		return func(position int) bool { return between(position) == (position > c) == oddSections }
	}
}

func (g *geneticLocalSearch) searchLocally() shop.Cost {
	if g.chance(0.5) {
		return g.bestNeighbour()
	}
	return g.descend()
}

// bestNeighbour moves to the best of some random exchanges and a run of adjacent ones, even if that is worse.
func (g *geneticLocalSearch) bestNeighbour() shop.Cost {
	best, bestI, bestJ := shop.Infinite, 0, 0
	try := func(i, j int) {
		if cost := g.costOfExchange(i, j); cost < best {
			best, bestI, bestJ = cost, i, j
		}
	}
	last, first := len(g.child)-1, g.position()
	for k := range glsNeighbours / 2 {
		try(g.position(), g.position())
		i := (first + k) % max(1, last)
		try(i, min(i+1, last))
	}
	swap(g.child, bestI, bestJ)
	return best
}

// descend tries random exchanges, and keeps each that gains.
func (g *geneticLocalSearch) descend() shop.Cost {
	best := g.cost(g.child)
	for try := 0; try < glsDescentTries && g.run.Spend(0); try++ {
		i, j := g.position(), g.position()
		if cost := g.costOfExchange(i, j); cost < best {
			best = cost
			swap(g.child, i, j)
		}
	}
	return best
}

func (g *geneticLocalSearch) costOfExchange(i, j int) shop.Cost {
	swap(g.child, i, j)
	cost := g.cost(g.child)
	swap(g.child, i, j)
	return cost
}

// admit lets the child replace the worst member if it is cheaper, and reports whether it is the best.
func (g *geneticLocalSearch) admit(cost shop.Cost) bool {
	worst := g.population[glsPopulation-1]
	if cost >= worst.cost {
		return false
	}
	rank := slices.IndexFunc(g.population, func(m member) bool { return m.cost > cost })
	g.population = slices.Insert(g.population[:glsPopulation-1], rank, member{g.child, cost})
	g.child = worst.sequence
	return rank == 0
}
