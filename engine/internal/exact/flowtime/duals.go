package flowtime

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// Dual values count in whole 256ths of a cost, so that no proof rests on floating point.
const (
	fineBits = 8
	fine     = 1 << fineBits
)

// duals is a dual solution of the linear programme that assigns jobs to positions. It splits the cost of any
// sequence exactly into floor and one surplus for each position. A surplus is a reduced cost, and is never
// negative.
type duals struct {
	*model
	// carry is the dual value of the lag that enters each position, and so of machine 2's idle time there.
	carry      []int64
	ofPosition []int64
	ofKind     []int64
	floor      int64
}

// rates are what a unit of each time costs at one position.
type rates struct{ p1, p2, idle, wait int64 }

func (p *duals) rates(position int) rates {
	in, out := p.carry[position], p.carry[position+1]+fine*p.weight(position)
	return rates{p1: fine*p.tail(position) - in, p2: out, idle: in, wait: out - in}
}

// mismatch is the cost of machine 2 idling, or of the job waiting for it.
func (r *rates) mismatch(lag, length int64) int64 {
	return max(r.idle*(length-lag), r.wait*(lag-length))
}

// misplacement is the part of a position's surplus that depends on the job, and not on the lag before it.
func (p *duals) misplacement(r *rates, position, kind int, length int64) int64 {
	return r.p1*length + r.p2*p.kinds[kind].p2 - p.ofKind[kind] - p.ofPosition[position]
}

// bound is the least cost of a sequence with the given surplus.
func (p *duals) bound(surplus int64) int64 { return (p.floor + surplus + fine - 1) >> fineBits }

// RaiseAssignmentBound raises the bound of an instance in BoundScope, in O(n²). It is van de Velde's bound with a
// separate blend of the two machines at each position.
func RaiseAssignmentBound(in *shop.Instance, run *anytime.Run) {
	if len(in.Jobs) > 0 && BoundScope.Takes(in) {
		solveAssignmentDual(newModel(linearise(in)), run)
	}
}

// solveAssignmentDual finds the duals and raises their bound. It returns nil if the run ends first.
func solveAssignmentDual(m *model, run *anytime.Run) *duals {
	p := &duals{model: m}
	if !p.setLagDuals(run) || !p.setPositionDuals(run) || !p.setKindDuals(run) {
		return nil
	}
	run.Raise(m.instanceBound(p.bound(0)))
	return p
}

// lengths is every job's time on the two machines at the given rates, sorted.
func (p *duals) lengths(into []int64, rate1, rate2 int64) []int64 {
	into = into[:0]
	for _, kind := range p.kindOf {
		into = append(into, rate1*p.kinds[kind].p1+rate2*p.kinds[kind].p2)
	}
	slices.Sort(into)
	return into
}

// sortWork is about the work of sorting, for each job.
const sortWork = 16

// setLagDuals sets carry. Each block of positions gets the blend of the machines that best bounds the ends in it.
func (p *duals) setLagDuals(run *anytime.Run) bool {
	const blocks, shareStride = 32, 2
	n := p.positions()
	var best [blocks]struct{ score, share int64 }
	var lengths []int64
	for share := int64(0); share <= wholeShare; share += shareStride {
		lengths = p.lengths(lengths, share, wholeShare-share)
		var scores [blocks]int64
		work := (wholeShare - share) * p.lag
		for position, length := range lengths {
			work += length
			scores[position*blocks/n] += (work + share*length/wholeShare) / int64(1+n/blocks)
		}
		for b, score := range scores {
			if score > best[b].score {
				best[b].score, best[b].share = score, share
			}
		}
		if !run.Spend(sortWork * n) {
			return false
		}
	}
	p.carry = make([]int64, n+1)
	for position := n - 1; position >= 0; position-- {
		share2 := wholeShare - best[position*blocks/n].share
		p.carry[position] = p.carry[position+1] + p.weight(position)*share2*(fine/wholeShare)
	}
	if p.lag <= p.kinds[0].p1 {
		p.carry[0] = 0 // machine 2 will wait for the first job
	}
	return true
}

// setPositionDuals sets ofPosition. The difference between two neighbours is such that as many jobs prefer the
// earlier one as there are positions up to it.
func (p *duals) setPositionDuals(run *anytime.Run) bool {
	n := p.positions()
	p.ofPosition = make([]int64, n)
	var lengths []int64
	var sortedBy [2]int64
	for position := n - 2; position >= 0; position-- {
		here, next := p.rates(position), p.rates(position+1)
		if by := [2]int64{here.p1 - next.p1, here.p2 - next.p2}; lengths == nil || by != sortedBy {
			lengths, sortedBy = p.lengths(lengths, by[0], by[1]), by
			if !run.Spend(sortWork * n) {
				return false
			}
		}
		p.ofPosition[position] = p.ofPosition[position+1] + (lengths[position]+lengths[position+1])/2
	}
	return true
}

// setKindDuals sets ofKind to each kind's least reduced cost in any position, and sums up floor.
func (p *duals) setKindDuals(run *anytime.Run) bool {
	p.ofKind = slices.Repeat([]int64{math.MaxInt64}, len(p.kinds))
	p.floor = p.carry[0] * p.lag
	for position, dual := range p.ofPosition {
		r := p.rates(position)
		for kind := range p.kinds {
			job := &p.kinds[kind]
			p.ofKind[kind] = min(p.ofKind[kind], r.p1*job.p1+r.p2*job.p2-dual)
		}
		p.floor += dual
		if !run.Spend(len(p.kinds) / 2) {
			return false
		}
	}
	for _, kind := range p.kindOf {
		p.floor += p.ofKind[kind]
	}
	return true
}
