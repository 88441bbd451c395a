package bound

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// ProductTable numbers the products of an instance's jobs, and has the least changeovers between them.
type ProductTable struct {
	Products  int
	ProductOf []int // by job
	// Changeovers is by from, to and machine. The last row is from the mounted products. Empty operations take no part.
	Changeovers [][][2]shop.Time
}

// NewProductTable counts all jobs as one product without changeovers if there are more products than most.
func NewProductTable(in *shop.Instance, most int) ProductTable {
	t := ProductTable{ProductOf: make([]int, len(in.Jobs))}
	made := madeProducts(in, most)
	if made == nil {
		t.Products, t.Changeovers = 1, [][][2]shop.Time{{{}}, {{}}}
		return t
	}
	t.Products = len(made)
	for range t.Products + 1 {
		t.Changeovers = append(t.Changeovers, slices.Repeat([][2]shop.Time{{shop.Never, shop.Never}}, t.Products))
	}
	for j, job := range in.Jobs {
		to := slices.Index(made, in.Line.Jobs[j].Product)
		t.ProductOf[j] = to
		for from, row := range t.Changeovers {
			mounted := in.Line.Mounted
			if from < t.Products {
				mounted = [2]shop.Product{made[from], made[from]}
			}
			for machine, length := range in.Line.ChangeoversBefore(mounted, j) {
				if [2]shop.Time{job.P1, job.P2}[machine] > 0 {
					row[to][machine] = min(row[to][machine], length)
				}
			}
		}
	}
	return t
}

// madeProducts lists the products of the jobs. It is nil if there are no changeovers, or more products than most.
func madeProducts(in *shop.Instance, most int) (made []shop.Product) {
	if !in.Uses(shop.FeatureChangeovers) {
		return nil
	}
	for _, job := range in.Line.Jobs {
		if !slices.Contains(made, job.Product) {
			if made = append(made, job.Product); len(made) > most {
				return nil
			}
		}
	}
	return made
}
