package fluid

import (
	"math"
	"slices"
)

// curve is a function that is linear between knots, which lie one period apart. It goes on straight before the first
// knot, and is flat after the last.
type curve []float64

// offset is a distance in periods.
type offset struct {
	whole int
	part  float64
}

func offsetOf(periods float64) offset {
	const furthest = 1 << 30
	whole := math.Floor(min(periods, furthest))
	return offset{int(whole), min(1, periods-whole)}
}

// at reads a curve at some distance from a knot.
func (c curve) at(knot int, o offset) float64 {
	i := knot + o.whole
	switch {
	case i < 0:
		return c[0] + (float64(i)+o.part)*(c[1]-c[0])
	case i+1 >= len(c):
		return c[len(c)-1]
	}
	return c[i] + o.part*(c[i+1]-c[i])
}

// envelope lifts a curve so far that a chord of it, which is at most so many periods long, is nowhere below the original.
// A length below zero lowers it instead, so that a chord is nowhere above. The length is at most one period, and the
// curve must end flat.
func (c curve) envelope(periods float64) curve {
	bend := func(i int) float64 {
		if i < 1 || i+1 >= len(c) {
			return 0
		}
		return periods * (2*c[i] - c[i-1] - c[i+1]) / 4
	}
	moved := slices.Clone(c)
	for i := range c {
		moved[i] += math.Copysign(max(0, bend(i-1), bend(i), bend(i+1)), periods)
	}
	moved[0] = c[0] + moved[1] - c[1]
	return moved
}

// leastRises has for each knot the least rise in any period from so many periods before it to one after it.
func (c curve) leastRises(before int) []float64 {
	rises := make([]float64, len(c))
	for i := range len(c) - 1 {
		rises[i] = math.Inf(1)
		for k := max(0, i-before); k <= i; k++ {
			rises[i] = min(rises[i], c[k+1]-c[k])
		}
	}
	return rises
}
