package lagrange

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// group is some products on one machine. A campaign is a longest run of the group's jobs there, not counting empty
// operations. Each campaign begins with one of the entries, unless it is the first and the group is open.
type group struct {
	jobs    []int
	entries []entry
	open    []bool // by mounted product: whether the group's next campaign may need less than an entry
}

// entry is a part of a changeover: the working time from far to near before the lead of the job that follows.
type entry struct{ far, near shop.Time }

// changeoverParts splits the changeovers of one machine into three parts that never add up to more than the true
// length: the lead of the job, an entry into its product, and an entry into its cluster of products.
type changeoverParts struct {
	leads  []shop.Time // by job: the least changeover that it can have
	levels [][]group   // products and clusters; a level or group whose entries take no time is left out
}

// changeoverTable has one machine's changeovers between products, less the leads.
type changeoverTable struct {
	jobs     [][]int        // by product: its jobs that have work on the machine
	made     []shop.Product // the products that have such jobs
	mounted  shop.Product
	lengths  [][]shop.Time // by from and to: the least over the jobs
	shortest []shop.Time   // by to: the least from any other product that is made
}

func splitChangeovers(in *shop.Instance, machine int, run *anytime.Run) (parts changeoverParts, finished bool) {
	t, leads := newChangeoverTable(in, machine, run)
	if parts.leads = leads; t == nil || len(t.made) < 2 {
		return parts, t != nil
	}
	// Single linkage, at the threshold that promises most. The cost of batching grows with the changeover to the
	// power 2/3, and with the number of jobs to the power 1/3.
	var clusters []group
	var most float64
	for threshold, tries := in.Line.Changeovers.Longest, 0; threshold > 0 && tries < 16; threshold, tries = threshold*3/4, tries+1 {
		if !run.Spend(len(t.made) * len(t.made)) {
			return parts, false
		}
		groups, promise := t.groups(t.clustersBelow(threshold), t.shortest), 0.0
		for _, g := range groups {
			length := float64(g.shortestEntry())
			promise += math.Cbrt(length * length * float64(len(g.jobs)))
		}
		if promise > most {
			clusters, most = groups, promise
		}
	}
	products := t.groups(t.clustersBelow(0), make([]shop.Time, len(t.jobs)))
	parts.levels = slices.DeleteFunc([][]group{products, clusters}, func(level []group) bool { return len(level) == 0 })
	return parts, true
}

// newChangeoverTable returns no table if the run ends first.
func newChangeoverTable(in *shop.Instance, machine int, run *anytime.Run) (t *changeoverTable, leads []shop.Time) {
	line, products := in.Line, in.Line.Changeovers.Products
	t = &changeoverTable{jobs: make([][]int, products), mounted: line.Mounted[machine], lengths: make([][]shop.Time, products)}
	for j, job := range in.Jobs {
		if product := line.Jobs[j].Product; [2]shop.Time{job.P1, job.P2}[machine] > 0 {
			if t.jobs[product] = append(t.jobs[product], j); len(t.jobs[product]) == 1 {
				t.made = append(t.made, product)
			}
		}
	}
	sources := append(slices.Clone(t.made), t.mounted)
	for _, from := range sources {
		t.lengths[from] = slices.Repeat([]shop.Time{shop.Never}, products)
	}
	leads, t.shortest = make([]shop.Time, len(in.Jobs)), slices.Repeat([]shop.Time{shop.Never}, products)
	for _, to := range t.made {
		for _, j := range t.jobs[to] {
			length := func(from shop.Product) shop.Time { return line.Changeovers.Length(machine, from, line.Jobs[j].Kind) }
			leads[j] = length(t.mounted)
			for _, from := range t.made {
				if from != to || len(t.jobs[to]) > 1 {
					leads[j] = min(leads[j], length(from))
				}
			}
			for _, from := range sources {
				t.lengths[from][to] = min(t.lengths[from][to], length(from)-leads[j])
			}
			if !run.Spend(4 * len(sources)) {
				return nil, nil
			}
		}
		for _, from := range t.made {
			if from != to {
				t.shortest[to] = min(t.shortest[to], t.lengths[from][to])
			}
		}
	}
	return t, leads
}

// clustersBelow joins two products if a changeover between them, in either direction, is below the threshold.
func (t *changeoverTable) clustersBelow(threshold shop.Time) (clusters [][]shop.Product) {
	placed := make([]bool, len(t.jobs))
	for _, first := range t.made {
		if placed[first] {
			continue
		}
		cluster := []shop.Product{first}
		placed[first] = true
		for k := 0; k < len(cluster); k++ {
			for _, other := range t.made {
				if !placed[other] && min(t.lengths[cluster[k]][other], t.lengths[other][cluster[k]]) < threshold {
					cluster, placed[other] = append(cluster, other), true
				}
			}
		}
		clusters = append(clusters, cluster)
	}
	return clusters
}

// groups makes a group of each cluster. counted is, by product, the part of a changeover that another level has.
func (t *changeoverTable) groups(clusters [][]shop.Product, counted []shop.Time) (groups []group) {
	if len(clusters) < 2 {
		return nil
	}
	for _, cluster := range clusters {
		g := group{open: make([]bool, len(t.jobs))}
		for _, product := range cluster {
			g.jobs, g.open[product] = append(g.jobs, t.jobs[product]...), true
		}
		cheaperAtFirst := false
		for _, to := range cluster {
			e := entry{shop.Never, counted[to]}
			for _, from := range t.made {
				if !g.open[from] {
					e.far = min(e.far, t.lengths[from][to])
				}
			}
			if cheaperAtFirst = cheaperAtFirst || t.lengths[t.mounted][to] < e.far; !slices.Contains(g.entries, e) {
				g.entries = append(g.entries, e)
			}
		}
		if g.open[t.mounted] = g.open[t.mounted] || cheaperAtFirst; g.shortestEntry() > 0 {
			groups = append(groups, g)
		}
	}
	return groups
}

func (g *group) shortestEntry() shop.Time {
	shortest := shop.Never
	for _, e := range g.entries {
		shortest = min(shortest, e.far-e.near)
	}
	return shortest
}
