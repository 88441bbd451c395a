package fluid

import (
	"cmp"
	"math"
	"slices"

	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// mostProducts is the most products that the relaxation tells apart.
const mostProducts = 24

// products is the products that the relaxation tells apart, and their clusters. A cluster is products that short
// changeovers link. A group is a product or a cluster; the clusters are numbered after the products.
type products struct {
	bound.ProductTable
	clusterOf []int // by product: the group of its cluster
	groups    int
}

func hasEmptyOperation(in *shop.Instance) bool {
	return slices.ContainsFunc(in.Jobs, func(job shop.Job) bool { return job.P1 == 0 || job.P2 == 0 })
}

// productTable drops the changeovers if an empty operation can leave the machines set up for different products.
func productTable(in *shop.Instance) bound.ProductTable {
	if hasEmptyOperation(in) {
		return bound.NewProductTable(in, 0)
	}
	return bound.NewProductTable(in, mostProducts)
}

// newProducts joins products by single linkage, and keeps the clusters that promise most.
func newProducts(in *shop.Instance) products {
	t := products{ProductTable: productTable(in)}
	type pair struct{ from, to int }
	length := func(p pair) float64 { return float64(t.Changeovers[p.from][p.to][0] + t.Changeovers[p.from][p.to][1]) }
	var pairs []pair
	labels, best := make([]int, t.Products), make([]int, t.Products)
	for from := range labels {
		labels[from] = from
		for to := range labels {
			pairs = append(pairs, pair{from, to})
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(length(a), length(b)) })
	most, joinedAt, count := 0.0, 0.0, t.Products
	for _, p := range pairs {
		old, joined := labels[p.from], labels[p.to]
		if old == joined {
			continue
		}
		// Making the clusters in turn costs more the more there are, and the more an entry into one adds.
		if promise := float64(count-1) * (length(p) - joinedAt); count < t.Products && promise > most {
			most = promise
			copy(best, labels)
		}
		for i := range labels {
			if labels[i] == old {
				labels[i] = joined
			}
		}
		joinedAt, count = length(p), count-1
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(best)))
	for _, label := range best {
		t.clusterOf = append(t.clusterOf, t.Products+slices.Index(distinct, label))
	}
	t.groups = t.Products + len(distinct)
	return t
}

// hasCampaigns reports whether a job depends on its product being set up.
func (t *products) hasCampaigns() bool { return t.Products > 1 }

// clusterShare turns any number into the share of a job's bid that goes to its cluster. It also gives the slope.
func (t *products) clusterShare(x float64) (share, slope float64) {
	if t.groups == t.Products+1 {
		return 0, 0
	}
	root := 1 / math.Sqrt(1+x*x)
	return min(1, max(0, 0.5+0.5*x*root)), 0.5 * root * root * root
}
