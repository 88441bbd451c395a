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
	// calm and urgent are the past jobs by falling priority: as they arrive, and once their slack is used up.
	calm, urgent []rival
	slack        float64 // the mean of those that have a due date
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
	var slacks []shop.Time
	for _, j := range sc.arrivals.jobs {
		if j.due != shop.Never {
			slacks = append(slacks, max(0, j.due-j.length[0]-j.length[1]))
		}
	}
	if len(slacks) > 0 {
		q.slack, _ = moments(slacks)
	}
	q.calm, q.urgent = q.rivals(false), q.rivals(true)
	return q
}

func (q *queueing) rivals(urgent bool) []rival {
	rivals, each := make([]rival, len(q.arrivals.jobs)), q.arrivals.rate/float64(len(q.arrivals.jobs))
	for i, j := range q.arrivals.jobs {
		work := q.stretch * float64(j.length[q.machine])
		rivals[i] = rival{q.priority(j.weight, j.length, urgent && j.due != shop.Never), each * work, each * work * work}
	}
	slices.SortFunc(rivals, func(a, b rival) int { return cmp.Compare(b.priority, a.priority) })
	for i := 1; i < len(rivals); i++ {
		rivals[i].work += rivals[i-1].work
		rivals[i].squares += rivals[i-1].squares
	}
	return rivals
}

// above sums up the rivals whose priority is higher than the given one.
func above(rivals []rival, priority float64) rival {
	if i, _ := slices.BinarySearchFunc(rivals, priority, func(r rival, p float64) int { return cmp.Compare(p, r.priority) }); i > 0 {
		return rivals[i-1]
	}
	return rival{}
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
	// No job passes one that has waited for the longest wait.
	if aged := float64(j.ready + q.longestWait + j.length[0] + j.length[1] - lead); q.longestWait > 0 && mean+deviations*deviation > aged {
		alone, scatter := q.behind(math.Inf(1), float64(lead))
		high := max(aged, alone+deviations*scatter)
		mean = min(mean, max(aged, alone))
		deviation = min(deviation, (high-mean)/deviations)
	}
	return mean, deviation
}

// behind is the delay of the busy period that the work ahead and the arrivals with a higher priority make.
// At first those are the arrivals that outrank the job while calm. After their slack, they are those that do so while urgent.
func (q *queueing) behind(priority, lead float64) (mean, deviation float64) {
	calm, urgent := above(q.calm, priority), above(q.urgent, priority)
	spare := 1 - min(calm.work, highestLoad)
	busy := lead * q.stretch / spare
	squares := busy * calm.squares
	if busy > q.slack {
		urgentSpare := 1 - min(urgent.work, highestLoad)
		late := (busy - q.slack) * spare / urgentSpare
		busy, spare, squares = q.slack+late, urgentSpare, q.slack*calm.squares+late*urgent.squares
	}
	variance := q.arrivals.open * (squares + lead*max(0, q.scatter))
	return busy - lead, math.Sqrt(variance) / spare / q.arrivals.open
}
