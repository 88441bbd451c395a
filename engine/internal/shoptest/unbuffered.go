package shoptest

import (
	"math/rand/v2"

	"example.com/tandem/engine/internal/shop"
)

// WithoutBuffer draws a line under blocking or no-wait, on which some jobs share their product and times.
func WithoutBuffer(random *rand.Rand) *shop.Instance {
	in := OnLine(random)
	if random.IntN(2) == 0 {
		in = WithFamilies(random)
	}
	line := in.Line
	in.Rules, line.Places, line.FirstGates = shop.Blocking, 0, nil
	if random.IntN(3) == 0 {
		in.Rules, line.Places, in.Calendar1, in.Calendar2 = shop.NoWait, shop.Unlimited, line.Strict[0], line.Strict[1]
		for j := range line.Jobs {
			line.Jobs[j].MinWait, line.Jobs[j].MaxWait = 0, 0
		}
	}
	for j := range in.Jobs {
		if other := random.IntN(len(in.Jobs)); random.IntN(4) == 0 {
			in.Jobs[j].P1, in.Jobs[j].P2, line.Jobs[j] = in.Jobs[other].P1, in.Jobs[other].P2, line.Jobs[other]
		}
	}
	return in
}
