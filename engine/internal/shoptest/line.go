package shoptest

import (
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// AddLine gives a drawn instance a random mix of the features of a shop.Line. Its changeovers obey no triangle
// inequality, and some lie between jobs of one product.
func AddLine(random *rand.Rand, in *shop.Instance) *shop.Instance {
	longest := []int{3, 10, 40}[random.IntN(3)]
	sometimes := func(oneIn, limit int) shop.Time {
		if random.IntN(oneIn) > 0 {
			return 0
		}
		return shop.Time(random.IntN(limit + 1))
	}
	line := &shop.Line{Features: shop.LineFeatures, Places: []int{0, 1, 1, 2, 3, shop.Unlimited}[random.IntN(6)]}
	if in.Line, in.Rules = line, shop.Buffer; line.Places == 0 {
		in.Rules = shop.Blocking
	}
	for range min(line.Places, len(in.Jobs)) {
		if line.Limited() {
			line.FirstGates = append(line.FirstGates, min(in.Ready.Free2, sometimes(2, 2*longest)))
		}
	}
	slices.Sort(line.FirstGates)
	for m, calendar := range []*shop.Calendar{in.Calendar1, in.Calendar2} {
		stops := slices.Clone(calendar.Stops())
		for i := range stops {
			stops[i].Break = false
		}
		line.Pausing[m], line.Strict[m] = calendar, shop.NewCalendar(stops)
	}
	const products = 4
	var table [2][products][4 * products]shop.Time // a kind is a product, and whether it has work on each machine
	for m := range table {
		for from := range products {
			for kind := range 4 * products {
				if kind&(1<<m) != 0 {
					table[m][from][kind] = sometimes(1+random.IntN(2), longest)
				}
			}
		}
		line.Mounted[m] = shop.Product(random.IntN(products))
	}
	// A cache for no jobs is too small for the table, so entries displace each other.
	line.Changeovers = shop.NewChangeovers(random.IntN(2)*len(in.Jobs), products, 4*products, shop.Time(longest),
		func(m int, from shop.Product, kind int32) shop.Time { return table[m][from][kind] })
	rarity := 1 + random.IntN(8)
	for _, job := range in.Jobs {
		own := shop.LineJob{Product: shop.Product(random.IntN(products)), MinWait: sometimes(rarity, longest), MaxWait: shop.Never}
		own.Kind = 4*int32(own.Product) + int32(min(job.P1, 1)+2*min(job.P2, 1))
		if random.IntN(rarity+1) == 0 {
			own.MaxWait = own.MinWait + sometimes(1, longest)
		}
		own.Margin = [2]shop.Time{sometimes(2*rarity, int(job.P1)), sometimes(2*rarity, int(job.P2))}
		line.Jobs = append(line.Jobs, own)
	}
	return in
}

// OnLine is WithRepeats on a line.
func OnLine(random *rand.Rand) *shop.Instance { return AddLine(random, WithRepeats(random)) }
