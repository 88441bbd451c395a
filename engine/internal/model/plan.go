package model

import "time"

// Plan is a sequence of jobs with their times.
type Plan struct {
	Jobs        []Slot
	Changeovers []PlannedChangeover
	Windows     []Window
	Unplanned   []Unplanned
	Figures
	LowerBound float64
	Optimal    bool
	Method     string
	Elapsed    time.Duration
}

// Slot is the times of one job. An operation's span includes the breaks that it pauses for.
type Slot struct {
	ID                         string
	Start1, End1, Start2, End2 Time
	Leaves1                    Time // when it frees machine 1: End1, or later if it has nowhere to go
}

// PlannedChangeover is the changeover of one machine before one job.
type PlannedChangeover struct {
	Machine       int
	Job, From, To string
	Start, End    Time
}

// Unplanned is a job that no plan can hold.
type Unplanned struct{ ID, Reason string }

// Sequence lists the ids of the planned jobs as they run.
func (p *Plan) Sequence() []string {
	ids := make([]string, len(p.Jobs))
	for i, slot := range p.Jobs {
		ids[i] = slot.ID
	}
	return ids
}
