package engine

import "time"

// Plan is a job order with its times. Every plan has passed a verifier that is
// independent of the code that timed it.
type Plan struct {
	Jobs      []Slot      // in running order
	Windows   []Window    // the stops during the plan, and every movable window; all fixed, sorted by start
	Unplanned []Unplanned // jobs that fit nowhere; the figures leave them out

	Changeovers []PlannedChangeover // by job in running order, then by machine; none has length zero
	// Leaves1 is when each of Jobs frees machine 1: its End1, or later if it has nowhere to go.
	Leaves1 []Time

	Cost       float64
	LowerBound float64 // no order costs less
	Optimal    bool    // proven
	Method     string
	Elapsed    time.Duration

	// The parts of the cost, in seconds. The sums count each job by its weight.
	FlowTime, Makespan, Tardiness, TotalCompletion float64
}

// Slot is the times of one job in a plan. An operation's span includes the breaks that it pauses for.
type Slot struct {
	ID                         string
	Start1, End1, Start2, End2 Time
}

// PlannedChangeover is the changeover of one machine before one job. It starts as late as it can without delaying
// the job, and its span includes the breaks that it pauses for.
type PlannedChangeover struct {
	Machine       int
	Job, From, To string // the job's id, and the two products; an unknown product is empty
	Start, End    Time
}

// Unplanned is a job that no plan can hold.
type Unplanned struct{ ID, Reason string }

// Order lists the ids of the planned jobs in running order.
func (p *Plan) Order() []string {
	ids := make([]string, len(p.Jobs))
	for i, slot := range p.Jobs {
		ids[i] = slot.ID
	}
	return ids
}

// Gap is the largest share of the cost that a better order could save, from 0 to 1.
func (p *Plan) Gap() float64 {
	if p.Cost == 0 {
		return 0
	}
	return (p.Cost - p.LowerBound) / p.Cost
}
