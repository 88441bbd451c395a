package shoptest

import (
	"math/rand/v2"

	"example.com/tandem/engine/internal/shop"
)

// WithFamilies draws a line whose changeovers are seldom zero, and longer between two families than within one, so
// that bounds on them have something to count. Some lines clean between jobs of one product, some jobs have a setup
// of their own, and a machine may be set up for one of the jobs. The table obeys no triangle inequality.
func WithFamilies(random *rand.Rand) *shop.Instance {
	const products, setUp = 5, 4 // no job makes the product setUp
	in := AddLine(random, Random(random, 2+random.IntN(5)))
	line, longest := in.Line, int(in.Line.Changeovers.Longest)
	if random.IntN(2) == 0 { // without the features that such bounds relax, they come closer to the optimum
		in.Rules, line.Places, line.FirstGates = shop.Buffer, shop.Unlimited, nil
		for j := range line.Jobs {
			line.Jobs[j].MaxWait, line.Jobs[j].Margin = shop.Never, [2]shop.Time{}
		}
	}
	var table [2][products][]shop.Time // each job is a kind
	var most shop.Time
	for m := range table {
		cleaning, noise := random.IntN(2)*random.IntN(longest), 1+random.IntN(2)*random.IntN(longest)
		within, between := random.IntN(longest), random.IntN(2*longest)
		line.Mounted[m] = shop.Product(random.IntN(products))
		for j, job := range in.Jobs {
			to, own := int(line.Jobs[j].Product), random.IntN(2)*random.IntN(2)*random.IntN(longest)
			for from := range products {
				length := own + within + between*((from+to)%2) + random.IntN(noise)
				switch {
				case [2]shop.Time{job.P1, job.P2}[m] == 0, from == setUp && j == 0:
					length = 0
				case from == to && to != 0:
					length = cleaning
				}
				table[m][from], most = append(table[m][from], shop.Time(length)), max(most, shop.Time(length))
			}
			line.Jobs[j].Kind = int32(j)
		}
	}
	line.Changeovers = shop.NewChangeovers(len(in.Jobs), products, len(in.Jobs), most,
		func(m int, from shop.Product, kind int32) shop.Time { return table[m][from][kind] })
	return in
}
