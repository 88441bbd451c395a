package classic

import (
	"cmp"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// Tour is the no-wait sequence with the least makespan, if machine 2 comes free lag after machine 1. It reads only
// P1 and P2. Job b changes machine max(a.P2, b.P1) after the job a before it. That makes this Gilmore and Gomory's
// travelling salesman problem, with the start as one more city.
func Tour(jobs []shop.Job, lag shop.Time) []int {
	home := len(jobs)
	entry, exit := make([]shop.Time, home+1), make([]shop.Time, home+1)
	for j := range jobs {
		entry[j], exit[j] = jobs[j].P1, jobs[j].P2
	}
	exit[home] = lag

	// Matching exits and entries by rank is the cheapest choice of successors, but may form several cycles.
	from, to := ascending(exit), ascending(entry)
	joins := cheapestJoins(from, to, exit, entry)
	// The exchanges must be made in this order, or they may cost more than their sum.
	var rising, falling []int
	for _, k := range joins {
		if entry[to[k]] >= exit[from[k]] {
			rising = append(rising, k)
		} else {
			falling = append(falling, k)
		}
	}
	slices.Reverse(rising)
	for _, k := range append(rising, falling...) {
		to[k], to[k+1] = to[k+1], to[k]
	}

	successor := make([]int, home+1)
	for k, city := range from {
		successor[city] = to[k]
	}
	sequence := make([]int, 0, home)
	for city := successor[home]; city != home; city = successor[city] {
		sequence = append(sequence, city)
	}
	return sequence
}

// cheapestJoins lists, ascending, the ranks k whose exchange of successors with k+1 merges all cycles at least cost.
func cheapestJoins(from, to []int, exit, entry []shop.Time) (joins []int) {
	cycles := make(unions, len(from))
	for city := range cycles {
		cycles[city] = city
	}
	for k := range from {
		cycles.join(from[k], to[k])
	}
	costs := make([]shop.Time, len(from)-1)
	for k := range costs {
		costs[k] = max(0, min(exit[from[k+1]], entry[to[k+1]])-max(exit[from[k]], entry[to[k]]))
	}
	for _, k := range ascending(costs) {
		if cycles.join(from[k], from[k+1]) {
			joins = append(joins, k)
		}
	}
	slices.Sort(joins)
	return joins
}

// ascending lists the positions of values, from the least value up.
func ascending(values []shop.Time) []int {
	positions := make([]int, len(values))
	for i := range positions {
		positions[i] = i
	}
	slices.SortFunc(positions, func(a, b int) int { return cmp.Or(cmp.Compare(values[a], values[b]), a-b) })
	return positions
}

// unions is a union-find forest: each element's parent.
type unions []int

func (u unions) root(i int) int {
	for u[i] != i {
		u[i] = u[u[i]]
		i = u[i]
	}
	return i
}

// join reports whether a and b were apart.
func (u unions) join(a, b int) bool {
	a, b = u.root(a), u.root(b)
	u[a] = b
	return a != b
}
