package lagrange

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// guessMultipliers gives each member its least cost if it pays the incumbent's delay rates for its time. That is its
// two operations, times stretch.
func (c *Chains) guessMultipliers(stretch float64) {
	const mostSamples = 256
	stride, g := 1+len(c.rates.ends)/mostSamples, &stepGuess{}
	for j := range c.members {
		m := &c.members[j]
		job := &c.in.Jobs[m.job]
		m.most = float64(job.Cost(c.clock.First(c.origin+c.span) + job.P2))
		least, position := m.most, len(c.rates.ends)
		first, _ := slices.BinarySearch(c.rates.ends, shop.Time(m.end))
		for k := first; k < len(c.rates.ends); k += stride {
			if cost := m.cost(float64(c.rates.ends[k])) + c.rates.rates[k]*min(stretch, 1)*float64(job.P1+job.P2); cost < least {
				least, position = cost, k
			}
		}
		c.multipliers = append(c.multipliers, least)
		length := math.Ldexp(float64(job.P1+job.P2), -c.operation-1)
		g.members = append(g.members, placed{j, position, length, math.Sqrt(length)})
	}
	slices.SortStableFunc(g.members, func(a, b placed) int { return a.position - b.position })
	g.excess = make([]float64, len(g.members))
	c.maximiser.Guess = g.step
}

// stepGuess turns the gradient of the multipliers into a step. A job that runs too seldom needs a higher multiplier.
// But if that holds for all the jobs up to some moment, each must also rise against the later ones, by far more: a
// chain is full, and only takes an early job by putting off a later one.
type stepGuess struct {
	members []placed // by position
	excess  []float64
}

// placed is a member, and where it is expected to run.
type placed struct {
	member, position int
	length           float64 // in mean jobs
	scale            float64 // of its own steps, which are less for a short job, since a chain can repeat that often
}

func (g *stepGuess) step(gradient []float64) {
	const spreads = 5 // a job's runs are spread over about one such part of the sequence
	weight := math.Pow(spreads/float64(len(g.members)), 2)
	var sum float64
	for k, m := range g.members {
		sum += m.length * gradient[m.member]
		g.excess[k] = sum
	}
	sum = 0
	for k, m := range slices.Backward(g.members) {
		sum += weight * g.excess[k]
		gradient[m.member] = m.scale*gradient[m.member] + m.length*sum
	}
}
