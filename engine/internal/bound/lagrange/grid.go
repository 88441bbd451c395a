package lagrange

import (
	"math"
	"sort"

	"example.com/tandem/engine/internal/shop"
)

// grid cuts the time in which at least one machine works into cells of equal length.
type grid struct {
	in     *shop.Instance // with its jobs in order of P1
	clock  *shop.WorkClock
	origin shop.Time
	shift  uint8 // a cell lasts 1<<shift
	cells  int
}

// point is a time on a grid, in 256ths of a cell.
type point int32

const (
	pointShift = 8
	mostCells  = 1 << 22
)

// handover is the earliest moment in a cell at which a job can start on machine 2, and what follows from it.
type handover struct {
	cost    float64 // the job's own, or infinite if the cell has no such moment
	ends    point
	shorter int32 // how many jobs, if they came next, would be done on machine 1 before that
	follows point // when this job is done on machine 1, if it comes next after any handover in the cell
}

// eitherWorks is a clock that stands still only while both machines are stopped.
func eitherWorks(in *shop.Instance) *shop.WorkClock {
	var both []shop.Stop
	for one, two := in.Calendar1.Stops(), in.Calendar2.Stops(); len(one) > 0 && len(two) > 0; {
		both = append(both, shop.Stop{Start: max(one[0].Start, two[0].Start), End: min(one[0].End, two[0].End), Break: true})
		if one[0].End < two[0].End {
			one = one[1:]
		} else {
			two = two[1:]
		}
	}
	return shop.NewWorkClock(shop.NewCalendar(both))
}

func (l *grid) begins(cell int) shop.Time {
	return l.clock.Last(l.origin + shop.Time(cell)<<l.shift)
}

// locate converts a time to a point, rounding down. All time after the grid lies at its end.
func (l *grid) locate(t shop.Time) point { return l.point(l.clock.Worked(t) - l.origin) }

func (l *grid) point(since shop.Time) point {
	return point(min(since, shop.Time(l.cells)<<l.shift) << pointShift >> l.shift)
}

// handovers fills in each job's handover in a cell. ranks has each job's value of shorter for when no stop is
// near.
func (l *grid) handovers(cell int, ranks []int32, each []handover) (work int) {
	const nearStopWork = 8
	in, since, from, until := l.in, shop.Time(cell)<<l.shift, l.begins(cell), l.begins(cell+1)
	behind, ahead1 := clearAround(in.Calendar1, from)
	_, ahead2 := clearAround(in.Calendar2, from)
	behind, ahead := min(behind, from-in.Ready.Free1), min(ahead1, ahead2)
	for j := range in.Jobs {
		if p1 := in.Jobs[j].P1; p1 <= ahead1 {
			each[j].follows = l.point(since + p1)
		} else {
			_, end := in.Calendar1.Run(from, p1)
			each[j].follows = l.locate(end)
		}
	}
	for j := range in.Jobs {
		job, h := &in.Jobs[j], &each[j]
		switch h.cost = math.Inf(1); {
		case job.Release+job.P1 >= until:
		case job.P2 <= ahead && job.P1 <= behind && job.Release+job.P1 <= from:
			h.cost, h.ends, h.shorter = float64(job.Cost(from+job.P2)), l.point(since+job.P2), ranks[j]
		default:
			work += nearStopWork
			if slot := in.Place(shop.State{Free1: in.Ready.Free1, Free2: from}, job); slot.Start2 < until {
				h.cost, h.ends = float64(job.Cost(slot.End2)), l.locate(slot.End2)
				h.shorter = int32(sort.Search(len(each), func(k int) bool { return each[k].follows >= h.ends }))
			}
		}
	}
	return work + len(each)
}

// clearAround is how long a machine has worked without a stop at t, and how long it will.
func clearAround(calendar *shop.Calendar, t shop.Time) (behind, ahead shop.Time) {
	stops := calendar.Stops()
	next := sort.Search(len(stops), func(i int) bool { return stops[i].End > t })
	behind, ahead = shop.Never, shop.Never
	if next > 0 {
		behind = t - stops[next-1].End
	}
	if next < len(stops) {
		if ahead = stops[next].Start - t; ahead < 0 {
			return 0, 0
		}
	}
	return behind, ahead
}
