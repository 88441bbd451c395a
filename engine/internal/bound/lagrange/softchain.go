package lagrange

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// softChains is a smooth, approximate form of the chain relaxation's dual function. It takes soft minima where
// leastChain takes minima, and interpolates between the cells of a coarse grid where that rounds down. So it only
// guides the multipliers, and gives no bound.
//
// Its gradient comes from a flow of one unit through all chains, which divides at each soft minimum.
type softChains struct {
	grid
	softness
	moves  []move
	starts []point
	blocks []block
	// refunds is, by cell, about what one point of time is worth. A step that is shorter than a cell takes a whole
	// cell, and is paid back the difference.
	refunds       []float64
	values        chainTables
	now           []float64   // by cell and column: the value of a handover in that cell
	flows         chainTables // what enters each value
	options, nets []float64
}

const softChainBytes = 2*chainBytes + 8 + 16 + 2 // for each cell and column

// leastFlow is the least flow that is followed.
const leastFlow = 1e-5

// newSoftChains returns nil if the run ends first.
func newSoftChains(l grid, rates *delayRates, run *anytime.Run) *softChains {
	rows := l.cells + 2
	s := &softChains{
		grid: l, moves: l.moves(), starts: l.starts(), blocks: make([]block, (l.cells+blockCells-1)/blockCells),
		values: newChainTables(l.network, rows), flows: newChainTables(l.network, rows), now: make([]float64, rows*l.columns()),
		options: make([]float64, 2*l.products),
	}
	for i := range s.blocks {
		if !run.Spend(l.fill(&s.blocks[i], i*blockCells)) {
			return nil
		}
	}
	for cell := range l.cells {
		s.refunds = append(s.refunds, rates.at(l.begins(cell))*math.Ldexp(1, int(l.shift)-pointShift))
	}
	return s
}

const cellPoints = 1 << pointShift

// lookup is where a value is read: between a row and the next, less a refund.
type lookup struct {
	row           int // its first index
	later, refund float64
}

func (s *softChains) at(p point) lookup {
	return lookup{row: min(int(p>>pointShift), s.cells) * s.values.width, later: float64(p&(cellPoints-1)) * (1.0 / cellPoints)}
}

// ahead is at for a step from a cell, which must reach the next cell at least.
func (s *softChains) ahead(cell int, p point) lookup {
	if short := point(cell+1)<<pointShift - p; short > 0 {
		return lookup{row: (cell + 1) * s.values.width, refund: float64(short) * s.refunds[cell]}
	}
	return s.at(p)
}

// read interpolates a column of a table.
func (s *softChains) read(table []float64, l lookup, column int) float64 {
	value := table[l.row+column]
	return value + (table[l.row+column+s.values.width]-value)*l.later - l.refund
}

// pour divides a flow between the two cells that read takes.
func (s *softChains) pour(table []float64, l lookup, column int, flow float64) {
	table[l.row+column] += flow - flow*l.later
	table[l.row+column+s.values.width] += flow * l.later
}

// dualValue returns the value at some multipliers, and fills in its gradient.
func (s *softChains) dualValue(multipliers, gradient []float64, run *anytime.Run) (value float64, finished bool) {
	for i := len(s.blocks) - 1; i >= 0; i-- {
		b := &s.blocks[i]
		work := s.shortlist(b, multipliers, s.reach)
		work += b.cells * len(b.contenders) / 2
		for cell := b.first + b.cells - 1; cell >= b.first; cell-- {
			work += s.solveCell(b, cell, multipliers)
		}
		if !run.Spend(work) {
			return 0, false
		}
	}
	value, runs := s.begin(), gradient
	clear(runs)
	for i := range s.blocks {
		b, work := &s.blocks[i], 0
		for cell := b.first; cell < b.first+b.cells; cell++ {
			work += s.followCell(b, cell, multipliers, runs)
		}
		if !run.Spend(work) {
			return 0, false
		}
	}
	for j, multiplier := range multipliers {
		m := &s.members[j]
		value += s.min(multiplier, m.most) // a job may also run after the last cell
		gradient[j] = 1 - runs[j] - s.share(m.most, multiplier)
	}
	return value, true
}

// begin starts the flow, and returns the value of all chains.
func (s *softChains) begin() (value float64) {
	clear(s.flows.after)
	clear(s.flows.amongFirst)
	clear(s.flows.amongRest)
	s.nets = s.nets[:0]
	for k, c := range s.classes {
		s.nets = append(s.nets, s.read(s.values.after, s.at(s.starts[k]), c.column))
	}
	value = s.least(s.nets)
	for k, part := range s.divide(1, s.nets) {
		s.pour(s.flows.after, s.at(s.starts[k]), s.classes[k].column, part)
	}
	return value
}

// solveCell fills in a cell's values from those of later cells.
func (s *softChains) solveCell(b *block, cell int, multipliers []float64) (work int) {
	t, each, until := &s.values, b.handovers[(cell-b.first)*len(s.classes):][:len(s.classes)], b.until[cell-b.first]
	rest := t.row(t.amongRest, cell)
	for k := len(each) - 1; k >= 0; k-- {
		column := s.classes[k].column
		rest[column] = s.min(rest[column+1], s.read(t.after, s.ahead(cell, each[k].follows), column))
	}
	later, here, among, now := t.row(t.after, cell+1), t.row(t.after, cell), t.row(t.amongFirst, cell), t.row(s.now, cell)
	for k := range each {
		column, h, net := s.classes[k].column, &each[k], unreachable
		for _, j := range b.of(k) {
			if m := &s.members[j]; h.end > 0 && m.handover < until {
				net = s.min(net, m.cost(h.end)-multipliers[j])
			}
		}
		if now[column] = unreachable; net < s.reach {
			now[column], work = net+s.least(s.listOptions(cell, k, h)), work+1+s.products
		}
		here[column] = s.min(later[column], now[column])
		among[column+1] = s.min(among[column], here[column])
	}
	return work + 4*len(each)
}

// listOptions gives two values for each product that may follow a handover: that of its classes for which machine 2
// waits, and that of the others.
func (s *softChains) listOptions(cell, class int, h *handover) []float64 {
	for i, m := range s.moves[class*s.products:][:s.products] {
		s.options[2*i] = s.read(s.values.amongRest, s.at(point(cell)<<pointShift+m.changeovers[0]), int(m.split))
		s.options[2*i+1] = s.read(s.values.amongFirst, s.ahead(cell, h.ends+m.changeovers[1]), int(m.split))
	}
	return s.options
}

// followCell passes the flow of a cell on to later cells, and adds to runs what goes through each member.
func (s *softChains) followCell(b *block, cell int, multipliers, runs []float64) (work int) {
	t, f, each := &s.values, &s.flows, b.handovers[(cell-b.first)*len(s.classes):][:len(s.classes)]
	here, among, rest := t.row(t.after, cell), t.row(t.amongFirst, cell), t.row(t.amongRest, cell)
	toHere, toAmong, toRest := f.row(f.after, cell), f.row(f.amongFirst, cell), f.row(f.amongRest, cell)
	later, toLater, now := t.row(t.after, cell+1), f.row(f.after, cell+1), t.row(s.now, cell)
	for k := len(each) - 1; k >= 0; k-- {
		column := s.classes[k].column
		flow := toHere[column]
		if both := toAmong[column+1]; both > leastFlow {
			own := both * s.share(here[column], among[column])
			flow, toAmong[column] = flow+own, toAmong[column]+both-own
		}
		if flow <= leastFlow {
			continue
		}
		taken := flow * s.share(now[column], later[column])
		if toLater[column] += flow - taken; taken > leastFlow {
			s.countRuns(b, cell, k, taken, multipliers, runs)
			s.followOptions(cell, k, &each[k], taken)
			work += 5 + 3*s.products + len(b.of(k))
		}
	}
	for k := range each {
		if column := s.classes[k].column; toRest[column] > leastFlow {
			own := toRest[column] * s.share(s.read(t.after, s.ahead(cell, each[k].follows), column), rest[column+1])
			toRest[column+1] += toRest[column] - own
			s.pour(f.after, s.ahead(cell, each[k].follows), column, own)
		}
	}
	return work + len(each)
}

// countRuns divides the flow through a class's handover among its members.
func (s *softChains) countRuns(b *block, cell, class int, flow float64, multipliers, runs []float64) {
	contenders := b.of(class)
	if len(contenders) == 1 {
		runs[contenders[0]] += flow
		return
	}
	end, until := b.handovers[(cell-b.first)*len(s.classes)+class].end, b.until[cell-b.first]
	s.nets = s.nets[:0]
	for _, j := range contenders {
		net := unreachable
		if m := &s.members[j]; m.handover < until {
			net = m.cost(end) - multipliers[j]
		}
		s.nets = append(s.nets, net)
	}
	for i, part := range s.divide(flow, s.nets) {
		runs[contenders[i]] += part
	}
}

// followOptions divides the flow through a class's handover among what may follow.
func (s *softChains) followOptions(cell, class int, h *handover, flow float64) {
	parts := s.divide(flow, s.listOptions(cell, class, h))
	for i, m := range s.moves[class*s.products:][:s.products] {
		if parts[2*i] > 0 {
			s.pour(s.flows.amongRest, s.at(point(cell)<<pointShift+m.changeovers[0]), int(m.split), parts[2*i])
		}
		if parts[2*i+1] > 0 {
			s.pour(s.flows.amongFirst, s.ahead(cell, h.ends+m.changeovers[1]), int(m.split), parts[2*i+1])
		}
	}
}

// learnRefunds sets each refund to the mean slope of from's values, up to span before and after the cell.
func (s *softChains) learnRefunds(from *softChains, span shop.Time) {
	levels := make([]float64, from.cells+1)
	for cell := range from.cells {
		for _, c := range from.classes {
			levels[cell] = lesser(levels[cell], from.values.after[cell*from.values.width+c.column])
		}
	}
	around := max(1, int(span>>from.shift))
	for cell := range s.refunds {
		middle := cell << s.shift >> from.shift
		first, last := max(0, min(middle, from.cells-1)-around), min(from.cells, middle+around)
		s.refunds[cell] = (levels[last] - levels[first]) / float64(last-first) * math.Ldexp(1, int(s.shift)-int(from.shift)-pointShift)
	}
}
