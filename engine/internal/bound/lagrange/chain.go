package lagrange

import (
	"math/bits"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// chainTables hold least net costs of chains, by cell and column. A chain is a run of jobs that follow each other by
// the true rules, but in which a job may appear any number of times. Its net cost is the jobs' costs less their
// multipliers.
type chainTables struct {
	width int
	// after is for a chain that begins with the handover of the column's class, in the cell or later.
	after []float64
	// amongFirst is the least of after over the product's classes before the column.
	amongFirst []float64
	// amongRest is for a chain that begins with any of the product's other classes, if machine 1 is set up for it in
	// the cell.
	amongRest []float64
}

const chainBytes = 3 * 8 // for each row and column

// newChainTables makes tables in which every chain is empty.
func newChainTables(n *network, rows int) chainTables {
	first, rest := slices.Repeat([]float64{unreachable}, n.columns()), slices.Repeat([]float64{unreachable}, n.columns())
	for _, c := range n.classes {
		first[c.column+1], rest[c.column] = 0, 0
	}
	return chainTables{n.columns(), make([]float64, rows*n.columns()), slices.Repeat(first, rows), slices.Repeat(rest, rows)}
}

func (t *chainTables) row(table []float64, index int) []float64 {
	return table[index*t.width:][:t.width]
}

// leastChain is the least net cost of a chain, by a dynamic programme backwards in time. Every time is rounded down
// to a cell. If rests is given, it receives by cell and class the least net cost of what follows a handover.
func leastChain(l grid, multipliers []float64, memory int64, run *anytime.Run, rests []float64) (least float64, finished bool) {
	var longest shop.Time
	for k, link := range l.links {
		if c := &l.classes[k/l.products]; max(link.changeovers[0], link.changeovers[1]) < shop.Never {
			longest = max(longest, c.reach(), link.changeovers[0], c.job.P2+link.changeovers[1])
		}
	}
	// The tables are rings. A look-up further ahead than they reach takes the last row, which can only lower the cost.
	rows := max(2, min(2*int64(longest>>l.shift)+4, 2*int64(l.cells), memory/chainBytes/int64(l.columns())))
	mask := 1<<(bits.Len64(uint64(rows))-1) - 1
	t, moves, starts, b := newChainTables(l.network, mask+1), l.moves(), l.starts(), &block{}
	for first := (l.cells - 1) / blockCells * blockCells; first >= 0; first -= blockCells {
		work := l.fill(b, first)
		work += l.shortlist(b, multipliers, 0)
		for cell := first + b.cells - 1; cell >= first; cell-- {
			at := func(p point, soonest int) int {
				return min(max(int(p>>pointShift), soonest), cell+mask) & mask * t.width
			}
			each, until := b.handovers[(cell-first)*len(l.classes):][:len(l.classes)], b.until[cell-first]
			rest := t.row(t.amongRest, cell&mask)
			for k := len(each) - 1; k >= 0; k-- {
				column := l.classes[k].column
				rest[column] = lesser(rest[column+1], t.after[at(each[k].follows, cell+1)+column])
			}
			later, here, among := t.row(t.after, (cell+1)&mask), t.row(t.after, cell&mask), t.row(t.amongFirst, cell&mask)
			for k := range each {
				c, h, net := &l.classes[k], &each[k], unreachable
				for _, j := range b.of(k) {
					if m := &l.members[j]; h.end > 0 && m.handover < until {
						net = lesser(net, m.cost(h.end)-multipliers[j])
					}
				}
				value := later[c.column]
				if net < unreachable {
					next := 0.0
					for _, m := range moves[k*l.products:][:l.products] {
						next = lesser(next, lesser(t.amongRest[at(point(cell)<<pointShift+m.changeovers[0], cell)+int(m.split)],
							t.amongFirst[at(h.ends+m.changeovers[1], cell+1)+int(m.split)]))
					}
					if value = lesser(value, net+next); rests != nil {
						rests[cell*len(each)+k] = next
					}
				}
				here[c.column], among[c.column+1] = value, lesser(among[c.column], value)
				if int(starts[k]>>pointShift) == cell {
					least = lesser(least, value)
				}
			}
		}
		if !run.Spend(work + b.cells*(len(l.links)+len(l.classes)+len(b.contenders))/2) {
			return 0, false
		}
	}
	return least, true
}
