package lagrange

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// option is a moment at which a job may leave machine 1, and one at which it may start on machine 2.
// What a job pays is linear between its options, so the least is at one of them.
type option struct {
	at           shop.Time
	start1, end1 position
	start2, end2 position
	barred1      float32 // zero, or infinite if the operation on machine 1 cannot end here
	cost         float64 // the job's own, or infinite if the one on machine 2 cannot start here
}

const optionBytes = 56

// optionsOf lists a job's options in order. The last stands for all the time after the tariffs.
func (m *Market) optionsOf(job *shop.Job) []option {
	one, two := m.tariffs[0], m.tariffs[1]
	alone := m.in.Place(m.in.Ready, job)
	last := max(one.First(one.end()+job.P1), two.First(two.end()), alone.Start2)
	times := m.times[:0]
	add := func(t *tariff, marks []shop.Time, offset shop.Time) {
		for _, mark := range marks {
			if first := t.First(mark + offset); first < last {
				times = append(times, first, t.Last(mark+offset))
			}
		}
	}
	for _, marks := range [][]shop.Time{m.marks[0], one.Stops()} {
		add(one, marks, 0)
		add(one, marks, job.P1)
	}
	for _, marks := range [][]shop.Time{m.marks[1], two.Stops(), {two.Worked(job.Due)}} {
		add(two, marks, 0)
		add(two, marks, -job.P2)
	}
	times = append(times, alone.End1, alone.Start2, job.Due, last)
	times = slices.DeleteFunc(times, func(t shop.Time) bool { return t < alone.End1 || t > last })
	slices.Sort(times)
	m.times = slices.Compact(times)

	options := make([]option, 0, len(m.times))
	for _, t := range m.times {
		if o, usable := m.option(job, t, t >= alone.Start2, t == last); usable {
			options = append(options, o)
		}
	}
	return options
}

func (m *Market) option(job *shop.Job, t shop.Time, reachable, open bool) (_ option, usable bool) {
	one, two := m.tariffs[0], m.tariffs[1]
	end1, start2 := one.Worked(t), two.Worked(t)
	fits1, fits2 := open || one.Fits(end1-job.P1, end1), open || reachable && two.Fits(start2, start2+job.P2)
	if m.in.Rules.IsNoWait() && !open {
		fits1 = end1-one.Worked(t-job.P1) == job.P1 && two.Worked(t+job.P2)-start2 == job.P2
		fits2 = fits1
	}
	o := option{
		at: t, start1: one.locate(end1 - job.P1), end1: one.locate(end1), start2: two.locate(start2), end2: two.locate(start2 + job.P2),
		cost: float64(job.Cost(max(t, two.First(start2+job.P2)))),
	}
	if !fits1 {
		o.barred1 = float32(math.Inf(1))
	}
	if !fits2 {
		o.cost = math.Inf(1)
	}
	return o, fits1 || fits2
}

// purchase is a job's cheapest way through the machines: what it pays with its own cost, and the options that it takes.
type purchase struct {
	paid          float64
	first, second int
}

// buy finds the cheapest purchase, and says how many options it looked at. If each
// is given, it fills that with the least paid for each option on machine 2.
func (m *Market) buy(options []option, each []float64) (best purchase, seen int) {
	one, two := m.tariffs[0], m.tariffs[1]
	waits := !m.in.Rules.IsNoWait()
	blocks := waits && !m.in.Rules.HasBuffer()
	best.paid = math.Inf(1)
	cheapest1, first := math.Inf(1), 0
	for k := range options {
		o := &options[k]
		// A job that blocks pays for machine 1 until it starts on machine 2.
		paid1, paid2 := float64(o.barred1)-one.upTo(o.start1), o.cost+two.upTo(o.end2)-two.upTo(o.start2)
		if blocks {
			paid2 += one.upTo(o.end1)
		} else {
			paid1 += one.upTo(o.end1)
		}
		if paid1 <= cheapest1 || !waits {
			cheapest1, first = paid1, k
		}
		switch paid := cheapest1 + paid2; {
		case each != nil:
			each[k] = paid
		case paid < best.paid:
			best = purchase{paid, first, k}
		case o.cost >= best.paid && !math.IsInf(o.cost, 1): // later options cost no less
			return best, k
		}
	}
	return best, len(options)
}
