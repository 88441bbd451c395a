package fluid

import (
	"math"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// model is an instance as the relaxation sees it.
type model struct {
	surrogate
	products
	in                 *shop.Instance
	calendars          [2]*shop.Calendar
	jobs               []job
	firstStarts        []float64 // by product: the earliest position at which one of its jobs can start as the first
	leaders, followers []class
	arcs               []arc
	// coupled says that the idle time between neighbours counts. No job can then be off machine 1 for longer than slack
	// before machine 2 starts it. Otherwise machine 1 has a price of its own.
	coupled bool
	slack   float64
	// The longest that a job reaches before its position, and the longest job and gap.
	longestBefore, longestJob, longestGap float64
}

// job is a job on the surrogate.
type job struct {
	before, after    float64   // its length on either side of its position
	first            float64   // its length on machine 1
	earliest         float64   // its earliest position
	handover         shop.Time // its earliest start on machine 2
	product          int
	leader, follower int
}

func (j *job) length() float64 { return j.before + j.after }

// longestWait is the longest time for which any job can be off machine 1 before machine 2 starts it.
func longestWait(in *shop.Instance) (longest shop.Time) {
	for j := range in.Jobs {
		longest = max(longest, in.Passage(j).LongestWait)
	}
	return longest
}

// newModel takes the share of machine 1 in the surrogate. A coupled model needs a limit on every job's wait.
func newModel(in *shop.Instance, share float64, coupled bool) *model {
	m := &model{in: in, coupled: coupled, products: newProducts(in), calendars: [2]*shop.Calendar{in.Calendar1, in.Calendar2}}
	if in.Line != nil {
		m.calendars = in.Line.Pausing
	}
	m.surrogate = surrogate{clocks: [2]*shop.WorkClock{shop.NewWorkClock(m.calendars[0]), shop.NewWorkClock(m.calendars[1])}, share: share, leastWait: shop.Never}
	for j, job := range in.Jobs {
		passage := in.Passage(j)
		m.operation += float64(job.P1+job.P2) / float64(2*len(in.Jobs))
		m.leastWait = min(m.leastWait, passage.MinWait, passage.LongestWait)
	}
	if m.operation = max(m.operation, 1); coupled {
		m.slack = float64(longestWait(in)) / m.operation
	}
	m.placeJobs()
	m.leaders = m.classify(func(j int) (*int, shop.Time) { return &m.jobs[j].leader, in.Jobs[j].P2 })
	m.followers = m.classify(func(j int) (*int, shop.Time) { return &m.jobs[j].follower, in.Jobs[j].P1 })
	for a := range m.leaders {
		for b := range m.followers {
			m.addArcs(a, b)
		}
	}
	return m
}

// placeJobs lists the jobs, and moves the origin to the earliest start of any.
func (m *model) placeJobs() {
	origin := math.Inf(1)
	for j, own := range m.in.Jobs {
		p1, p2 := float64(own.P1), float64(own.P2)
		earliest, handover := m.placeFirst(j, [2]shop.Time{})
		placed := job{before: m.length(p1, 0), after: m.length(0, p2), first: p1 / m.operation, earliest: earliest, handover: handover, product: m.ProductOf[j]}
		m.jobs, origin = append(m.jobs, placed), min(origin, earliest-placed.before)
		m.longestBefore, m.longestJob = max(m.longestBefore, placed.before), max(m.longestJob, placed.length())
	}
	m.origin, m.firstStarts = origin, slices.Repeat([]float64{math.Inf(1)}, m.Products)
	for j := range m.jobs {
		own := &m.jobs[j]
		own.earliest -= origin
		position := own.earliest
		if m.in.Line != nil {
			position, _ = m.placeFirst(j, m.in.Line.ChangeoversBefore(m.in.Line.Mounted, j))
		}
		m.firstStarts[own.product] = min(m.firstStarts[own.product], position-own.before)
	}
}

// placeFirst is a job's position and start on machine 2 if it runs first, after changeovers of the given lengths. A job
// that may not wait off machine 1 is done there when machine 2 starts it.
func (m *model) placeFirst(j int, changeovers [2]shop.Time) (position float64, handover shop.Time) {
	var slot shop.Slot
	if m.in.Line == nil {
		slot = m.in.Place(m.in.Ready, &m.in.Jobs[j])
	} else {
		slot = m.in.PlaceOnLine(m.in.Ready, j, changeovers, 0).Slot
	}
	if m.in.Passage(j).LongestWait == 0 {
		slot.End1 = slot.Start2
	}
	return m.position(slot.End1, slot.Start2), slot.Start2
}

// cost is the least that a job costs if it starts on machine 2 at the given time or later.
func (m *model) cost(j int, handover shop.Time) float64 {
	own := &m.in.Jobs[j]
	_, end := m.calendars[1].Run(max(handover, m.jobs[j].handover), own.P2)
	return costAt(own, float64(end))
}

// costAt is Job.Cost in floating point, which cannot overflow at times after any real plan.
func costAt(own *shop.Job, end float64) float64 {
	cost := float64(own.Flow) * (end - float64(own.Release))
	if due := float64(own.Due); end > due {
		cost += float64(own.Late) * (end - due)
	}
	return cost
}

// readyWork is what machine 1 has worked before it is ready.
func (m *model) readyWork() float64 {
	return float64(m.clocks[0].Worked(m.in.Ready.Free1)) / m.operation
}
