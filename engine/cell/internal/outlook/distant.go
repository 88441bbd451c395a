package outlook

import (
	"cmp"
	"math"
	"slices"

	"example.com/tandem/engine/internal/shop"
)

// queueing estimates the delay of a job that lies too far back in the plan to be simulated.
// It treats the busier machine as a queue with priorities, whose delay over many jobs is nearly normal.
type queueing struct {
	*scene
	machine int
	// stretch and scatter are the mean and the variance of the real time that a unit of planned work takes, with breakdowns.
	stretch, scatter float64
	rivals           []rival // the past jobs, by falling priority
}

// rival sums up the arrivals that have at least a priority, for a unit of open time.
type rival struct{ priority, work, squares float64 }

func newQueueing(sc *scene) *queueing {
	q := &queueing{scene: sc}
	if sc.arrivals.meanLength[1] > sc.arrivals.meanLength[0] {
		q.machine = 1
	}
	m := &sc.machines[q.machine]
	q.stretch = 1
	if len(m.Runs) > 0 {
		mean, square := moments(m.Runs)
		q.stretch, q.scatter = mean, (square-mean*mean)*sc.arrivals.meanLength[q.machine]
	}
	if m.Worked > 0 && len(m.Repairs) > 0 {
		mean, square := moments(m.Repairs)
		rate := q.stretch * m.Breakdowns / float64(m.Worked)
		q.stretch, q.scatter = q.stretch+rate*mean, q.scatter+rate*square
	}
	each := sc.arrivals.rate / float64(len(sc.arrivals.jobs))
	for _, j := range sc.arrivals.jobs {
		// In a long queue, a later job with a due date has become urgent by the time that it matters.
		work := q.stretch * float64(j.length[q.machine])
		q.rivals = append(q.rivals, rival{q.priority(j.weight, j.length, j.due != shop.Never), each * work, each * work * work})
	}
	slices.SortFunc(q.rivals, func(a, b rival) int { return cmp.Compare(b.priority, a.priority) })
	for i := 1; i < len(q.rivals); i++ {
		q.rivals[i].work += q.rivals[i-1].work
		q.rivals[i].squares += q.rivals[i-1].squares
	}
	return q
}

func moments[T ~float32 | ~int64](values []T) (mean, meanSquare float64) {
	for _, v := range values {
		mean, meanSquare = mean+float64(v), meanSquare+float64(v)*float64(v)
	}
	return mean / float64(len(values)), meanSquare / float64(len(values))
}

func (q *queueing) priority(weight float64, length [2]shop.Time, urgent bool) float64 {
	slack := math.Inf(1)
	if urgent {
		slack = 0
	}
	return q.urgency(weight, slack) / float64(length[q.machine]+1)
}

// delay is the mean and the standard deviation of the delay of a job that is planned to end after lead.
// A job that would be on time gives way to more jobs than one that is late, but only until it is due.
func (q *queueing) delay(j *job, lead shop.Time) (mean, deviation float64) {
	mean, deviation = q.behind(q.priority(j.weight, j.length, false), float64(lead))
	if slack := float64(j.due - lead); mean > slack {
		mean, deviation = q.behind(q.priority(j.weight, j.length, true), float64(lead))
		mean = max(mean, slack)
	}
	return mean, deviation
}

// behind is the delay of the busy period that the work ahead and the arrivals with a higher priority make.
func (q *queueing) behind(priority, lead float64) (mean, deviation float64) {
	var ahead rival
	if i, _ := slices.BinarySearchFunc(q.rivals, priority, func(r rival, p float64) int { return cmp.Compare(p, r.priority) }); i > 0 {
		ahead = q.rivals[i-1]
	}
	spare := 1 - min(ahead.work, highestLoad)
	busy := lead * q.stretch / spare
	variance := busy * q.arrivals.open * (ahead.squares + max(0, q.scatter)/max(q.stretch, 0.1))
	return busy - lead, math.Sqrt(variance) / spare / q.arrivals.open
}
