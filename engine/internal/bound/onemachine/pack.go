package onemachine

import (
	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/shop"
)

// packingWork is how many states of the dynamic programme one bound may extend before it has to merge some.
const packingWork = 4 << 20

// split is a state of the dynamic programme: when the work before the window ends, and when the work after it
// ends. Zero means no work.
type split struct{ before, after shop.Time }

// front is a Pareto front of splits: before rises along it, and after falls.
type front []split

// pack is the dynamic programme that puts each operation, in order of heads, on
// one side of the window. It returns the earliest end, or zero if run is over first.
func pack(ops []operation, calendar *shop.Calendar, window shop.Stop, width int, run *anytime.Run) shop.Time {
	splits, early, late := front{{}}, front{}, front{}
	for _, op := range ops {
		if !run.Spend(2 * len(splits)) {
			return 0
		}
		early, late = early[:0], late[:0]
		for _, s := range splits {
			if _, end := calendar.Run(max(s.before, op.head), op.length); end <= window.Start {
				early = early.with(split{end, s.after})
			}
			_, end := calendar.Run(max(s.after, op.head, window.End), op.length)
			late = late.with(split{s.before, end})
		}
		if splits = splits[:0].withBoth(early, late); len(splits) > width {
			splits = splits.halved()
		}
	}
	last := splits[len(splits)-1]
	return max(last.before, last.after)
}

// with adds a split unless it is dominated. Its before must be no less than any in f.
func (f front) with(s split) front {
	switch last := len(f) - 1; {
	case last >= 0 && f[last].after <= s.after:
		return f
	case last >= 0 && f[last].before == s.before:
		return append(f[:last], s)
	}
	return append(f, s)
}

func (f front) withBoth(a, b front) front {
	for len(a)+len(b) > 0 {
		if len(a) == 0 || len(b) > 0 && b[0].before < a[0].before {
			a, b = b, a
		}
		f, a = f.with(a[0]), a[1:]
	}
	return f
}

// halved replaces each pair of splits by one that dominates both, so the bound stays valid.
func (f front) halved() front {
	merged := f[:0]
	for i := 0; i < len(f); i += 2 {
		merged = append(merged, split{f[i].before, f[min(i+1, len(f)-1)].after})
	}
	return merged
}
