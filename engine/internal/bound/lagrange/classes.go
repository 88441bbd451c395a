package lagrange

import (
	"cmp"
	"slices"
	"sort"

	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/shop"
)

// network is what the chain relaxation knows of an instance apart from time: its jobs in classes, and what lies
// between the handovers of two classes. A handover is a job's start on machine 2.
//
// A row of a table has a column for each class, and one more after the classes of each product.
type network struct {
	in       *shop.Instance // without its line
	members  []member       // by class
	classes  []class        // by product, and then by reach
	products int
	links    []link // by class and the product that follows
	outside  []outsider
}

// outsider is a job that takes no part in chains, and its cost if it ran first.
type outsider struct {
	job  int
	cost float64
}

// member is a job that takes part in chains.
type member struct {
	job                      int
	flow, late, release, due float64
	handover                 shop.Time // the earliest
	end                      float64   // the earliest
	most                     float64   // the limit of its multiplier: its cost after the last cell
}

// cost is the member's own if its class ends at the given time.
func (m *member) cost(end float64) float64 {
	if end < m.end {
		end = m.end
	}
	if end > m.due {
		return m.flow*(end-m.release) + m.late*(end-m.due)
	}
	return m.flow * (end - m.release)
}

// class is the members that have the same product and times.
type class struct {
	job      shop.Job  // with the earliest release
	wait     shop.Time // the min_wait
	product  int
	column   int
	from, to int        // its members
	first    shop.State // the earliest at which the machines are set up for it, not counting stops
}

// reach is the least time from the start on machine 1 to the handover.
func (c *class) reach() shop.Time { return c.job.P1 + c.wait }

// link leads from a class to the classes of one product. Those before the column split wait for machine 2, and
// machine 2 waits for the others.
type link struct {
	changeovers [2]shop.Time
	split       int
}

// mostChainProducts is the most products that chains tell apart. The work grows with their number.
const mostChainProducts = 16

// newNetwork leaves out each job that could hand over in the same cell as its neighbour, if cells last shortest.
func newNetwork(whole *shop.Instance, shortest shop.Time) *network {
	in := whole.WithoutLine()
	n, changes := &network{in: in}, whole.Uses(shop.FeatureChangeovers)
	var inside, outside []int
	for j := range in.Jobs {
		if job := &in.Jobs[j]; job.P2 < shortest || changes && job.P1 < shortest {
			outside = append(outside, j)
			n.outside = append(n.outside, outsider{j, float64(job.Cost(in.Step(in.Ready, job).Free2))})
		} else {
			inside = append(inside, j)
		}
	}
	table := productsOf(whole, outside)
	classOf := func(j int) class {
		c := class{job: shop.Job{P1: in.Jobs[j].P1, P2: in.Jobs[j].P2}, product: table.ProductOf[j]}
		if whole.Line != nil {
			c.wait = whole.Line.Jobs[j].MinWait
		}
		return c
	}
	compare := func(i, j int) int {
		a, b := classOf(i), classOf(j)
		return cmp.Or(a.product-b.product, cmp.Compare(a.reach(), b.reach()), cmp.Compare(a.wait, b.wait), cmp.Compare(a.job.P2, b.job.P2))
	}
	slices.SortStableFunc(inside, compare)
	for k, j := range inside {
		job := &in.Jobs[j]
		if k == 0 || compare(inside[k-1], j) != 0 {
			c := classOf(j)
			c.job.Release, c.column, c.from = job.Release, len(n.classes)+c.product, k
			first := table.Changeovers[table.Products][c.product]
			c.first = shop.State{Free1: in.Ready.Free1 + first[0], Free2: in.Ready.Free2 + first[1]}
			n.classes = append(n.classes, c)
		}
		c, alone := &n.classes[len(n.classes)-1], in.Place(in.Ready, job)
		c.job.Release, c.to = min(c.job.Release, job.Release), k+1
		n.members = append(n.members, member{
			job: j, flow: float64(job.Flow), late: float64(job.Late), release: float64(job.Release), due: float64(job.Due),
			handover: alone.Start2, end: float64(alone.End2),
		})
	}
	n.products = table.Products
	for _, c := range n.classes {
		for product, changeovers := range table.Changeovers[c.product] {
			n.links = append(n.links, link{changeovers, product + sort.Search(len(n.classes), func(k int) bool {
				next := &n.classes[k]
				return next.product > product || next.product == product && changeovers[0]+next.reach() >= c.job.P2+changeovers[1]
			})})
		}
	}
	return n
}

func (n *network) columns() int { return len(n.classes) + n.products }

// productsOf is the table of the jobs that take part in chains. The jobs outside may run between any two others, so
// a changeover may lead through their products.
func productsOf(in *shop.Instance, outside []int) bound.ProductTable {
	t := bound.NewProductTable(in, mostChainProducts)
	for via := range t.Products {
		if !slices.ContainsFunc(outside, func(j int) bool { return t.ProductOf[j] == via }) {
			continue
		}
		for _, row := range t.Changeovers {
			for to := range row {
				for machine := range 2 {
					row[to][machine] = min(row[to][machine], row[via][machine]+t.Changeovers[via][to][machine])
				}
			}
		}
	}
	return t
}
