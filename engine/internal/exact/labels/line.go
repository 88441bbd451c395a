package labels

import (
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// On a shop.Line a label needs more than its shop.State. The rest follows its set of jobs left, in the same words:
// the two mounted products, and then the gates of the next positions in two words each. Labels are compared only if
// their sets and products are equal, and one dominates another only if no gate of its own is later.
const mountedWords = 2

// gateCount is how many gates a label holds.
func gateCount(in *shop.Instance) int {
	if in.Line == nil || !in.Line.Limited() {
		return 0
	}
	return min(in.Line.Places, len(in.Jobs))
}

// recordWords is the length of a label's record, and of the part of it that must be equal.
func recordWords(in *shop.Instance) (all, key int) {
	if key = SetWords(len(in.Jobs)); in.Line != nil {
		key += mountedWords
	}
	return key + 2*gateCount(in), key
}

func gateAt(gates []uint32, i int) shop.Time {
	return shop.Time(gates[2*i])<<32 | shop.Time(gates[2*i+1])
}

func setGate(gates []uint32, i int, gate shop.Time) {
	gates[2*i], gates[2*i+1] = uint32(gate>>32), uint32(gate)
}

// noGateLater compares two lists of gates.
func noGateLater(a, b []uint32) bool {
	for i := range len(a) / 2 {
		if gateAt(a, i) > gateAt(b, i) {
			return false
		}
	}
	return true
}

// firstRecord is the record of the empty prefix.
func firstRecord(in *shop.Instance) JobSet {
	record := FullSet(len(in.Jobs))
	if line := in.Line; line != nil {
		record = append(record, uint32(line.Mounted[0]), uint32(line.Mounted[1]))
		gates := make([]uint32, 2*gateCount(in))
		for i, gate := range line.FirstGates {
			setGate(gates, i, gate)
		}
		record = slices.Concat(record, gates)
	}
	return record
}

// expandOnLine is expand on a line. It tries every job whose predecessor has run.
func (b *beam) expandOnLine(parent int, last bool) bool {
	from, record := &b.current.labels[parent], b.current.left(parent)
	set, key := SetWords(len(b.in.Jobs)), b.current.keyWords
	before := b.in.Line.StateOf(from.state, [2]shop.Product{shop.Product(record[set]), shop.Product(record[set+1])})
	gates, gate := record[key:], shop.Time(0)
	if len(gates) > 0 {
		gate = gateAt(gates, 0)
	}
	copy(b.left, record)
	b.Focus(b.left)
	b.jobs = record[:set].appendTo(b.jobs[:0])
	for _, j := range b.jobs {
		if predecessor := b.follows[j]; predecessor >= 0 && record.Has(predecessor) {
			continue
		}
		after := before
		start2 := b.in.StepLine(&after, j, gate)
		b.left[set], b.left[set+1] = uint32(after.Mounted[0]), uint32(after.Mounted[1])
		for i := range len(gates) / 2 {
			next := start2
			if i+1 < len(gates)/2 {
				next = gateAt(gates, i+1)
			}
			// A gate holds no job if machine 1 comes free after it, or if the sequence ends before its position.
			if next <= after.Free1 || i+1 >= len(b.jobs) {
				next = 0
			}
			setGate(b.left[key:], i, next)
		}
		if !b.try(parent, Move{j, after.State}, unbounded, last) {
			return false
		}
	}
	return b.run.Spend(len(b.in.Jobs) + len(b.jobs)*(2+len(gates)/2))
}
