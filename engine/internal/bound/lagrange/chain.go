package lagrange

import (
	"math/bits"
	"sort"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// chain is a Lagrangian relaxation for a line without a buffer. A chain is a run of jobs that follow each other by
// the true rules, but in which a job may appear any number of times. Its net cost is the jobs' costs less their
// multipliers. The sum of all multipliers, plus the least net cost of any chain, is a lower bound.
type chain struct {
	grid
	ranks []int32
	// Two tables by cell, modulo rows. after has, for each job, the least net cost of a chain that begins with
	// that job's handover in the cell or later. amongFirst has, for each k, the least of those for the first k
	// jobs.
	after, amongFirst []float64
	rows              int
	amongRest         []float64
}

const chainBytes = 16 // for each job and row

func newChain(l grid, rows int) *chain {
	jobs := l.in.Jobs
	c := &chain{grid: l, rows: rows, amongRest: make([]float64, len(jobs)+1)}
	c.after, c.amongFirst = make([]float64, rows*(len(jobs)+1)), make([]float64, rows*(len(jobs)+1))
	for _, job := range jobs {
		c.ranks = append(c.ranks, int32(sort.Search(len(jobs), func(k int) bool { return jobs[k].P1 >= job.P2 })))
	}
	return c
}

// row is one cell's part of a table.
func (c *chain) row(table []float64, index int) []float64 {
	return table[index*len(c.amongRest):][:len(c.amongRest)]
}

// leastChain is the least net cost of a chain, by a dynamic programme backwards in time. Every time is rounded
// down to a cell. Each job's P2 must last at least one cell.
func leastChain(l grid, multipliers []float64, memory int64, run *anytime.Run) (least float64, finished bool) {
	var longest shop.Time
	for _, job := range l.in.Jobs {
		longest = max(longest, job.P1, job.P2)
	}
	// A look-up further ahead than the rows reach takes the last row instead, which can only lower the cost.
	n := len(multipliers)
	rows := max(2, min(4*int64(longest>>l.shift)+4, 2*int64(l.cells), memory/chainBytes/int64(n+1)))
	mask := 1<<(bits.Len64(uint64(rows))-1) - 1
	c, each := newChain(l, mask+1), make([]handover, n)
	for cell := l.cells - 1; cell >= 0; cell-- {
		work := c.handovers(cell, c.ranks, each)
		at := func(p point) int { return min(max(int(p>>pointShift), cell+1), cell+mask) & mask * (n + 1) }
		for j := n - 1; j >= 0; j-- {
			c.amongRest[j] = lesser(c.amongRest[j+1], c.after[at(each[j].follows)+j])
		}
		later, here, first := c.row(c.after, (cell+1)&mask), c.row(c.after, cell&mask), c.row(c.amongFirst, cell&mask)
		for j := range each {
			h, value := &each[j], later[j]
			if net := h.cost - multipliers[j]; net < 0 {
				value = lesser(value, net+lesser(c.amongRest[h.shorter], c.amongFirst[at(h.ends)+int(h.shorter)]))
			}
			here[j], first[j+1] = value, lesser(first[j], value)
		}
		if !run.Spend(work) {
			return 0, false
		}
	}
	return c.amongFirst[n], true
}

// lesser is min without its handling of NaN, which would double the time of a pass.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}
