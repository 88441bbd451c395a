package search

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// familiesOf numbers each product's family from 1, or gives it 0. If the line names no family, it takes them from
// the changeovers: a product joins the first family that it changes to and from in under half the mean time.
// It also returns its work.
func familiesOf(line *shop.Line) (families []int32, steps int) {
	const mostProducts, lookUpSteps = 64, 4
	families = make([]int32, line.Changeovers.Products)
	var examples []*shop.LineJob // a job of each product
	named, seen := false, make([]bool, len(families))
	for j := range line.Jobs {
		if job := &line.Jobs[j]; job.Product != 0 && !seen[job.Product] {
			seen[job.Product], families[job.Product], named = true, job.Family, named || job.Family != 0
			examples = append(examples, job)
		}
	}
	n := len(examples)
	if named || n < 3 || n > mostProducts {
		return families, 0
	}
	oneWay := func(from, to *shop.LineJob) shop.Time {
		first, second := line.Changeovers.Lengths([2]shop.Product{from.Product, from.Product}, to.Kind)
		return first + second
	}
	var sum shop.Time
	for i, a := range examples {
		for _, b := range examples[:i] {
			sum += oneWay(a, b) + oneWay(b, a)
		}
	}
	halfMean := sum / shop.Time(n*(n-1))
	var founders []*shop.LineJob
	for _, a := range examples {
		family := slices.IndexFunc(founders, func(b *shop.LineJob) bool { return oneWay(a, b)+oneWay(b, a) < halfMean })
		if family < 0 {
			family, founders = len(founders), append(founders, a)
		}
		families[a.Product] = int32(family + 1)
	}
	return families, lookUpSteps * n * n
}
