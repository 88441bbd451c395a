package cell

import (
	"encoding/json"

	"example.com/tandem/engine"
)

// Plan is the forecast for all open jobs. Its figures are in seconds, with Start as time zero.
type Plan struct {
	Revision        uint64  `json:"revision"`
	Start           Instant `json:"start"`
	Cost            float64 `json:"cost"`
	LowerBound      float64 `json:"lower_bound"`
	Optimal         bool    `json:"optimal"` // given the work already started and the jobs that must go next
	Method          string  `json:"method"`
	Seconds         float64 `json:"seconds"`
	FlowTime        float64 `json:"flow_time"`
	Makespan        float64 `json:"makespan"`
	Tardiness       float64 `json:"tardiness"`
	TotalCompletion float64 `json:"total_completion"`
	// Moved is how many planned jobs have changed places since the last request or report.
	Moved       int          `json:"moved"`
	Assumptions []string     `json:"assumptions,omitempty"` // what the forecast rests on
	Windows     []Stop       `json:"windows"`               // in the plan's span, and at least a day ahead
	Jobs        []PlannedJob `json:"jobs"`
	Unplanned   []Unplanned  `json:"unplanned"`
	Changeovers []Changeover `json:"changeovers,omitempty"` // those under way first, then in running order
	// Overtaking says that machine 2 has a sequence of its own, which each job's Position2 gives. Jobs is always in machine 1's.
	// BoundCovers then says in words which plans LowerBound and Optimal are about.
	Overtaking  bool   `json:"overtaking,omitempty"`
	BoundCovers string `json:"bound_covers,omitempty"`
	// In a part of a plan, Offset and Omitted count the items left out before and after it, of Jobs and then Unplanned.
	Offset  int `json:"offset,omitempty"`
	Omitted int `json:"omitted,omitempty"`
	// NoDates says why Jobs have no End2P90 and OnTime.
	NoDates string `json:"no_dates,omitempty"`
}

// PlannedJob is a job's place in the plan. Times that are past are the actual ones.
type PlannedJob struct {
	ID     string   `json:"id"`
	Start1 Instant  `json:"start1"`
	End1   Instant  `json:"end1"`
	Start2 Instant  `json:"start2"`
	End2   Instant  `json:"end2"`
	State  JobState `json:"state"`
	Due    Instant  `json:"due,omitempty"`
	Late   float64  `json:"late,omitempty"` // seconds past due
	Next   bool     `json:"next,omitempty"` // a rush job

	Product  string  `json:"product,omitempty"`
	Quantity int     `json:"quantity,omitempty"`
	Leaves1  Instant `json:"leaves1,omitempty"` // when it frees machine 1, if that is after End1

	// End2P90 is the time by which nine in ten such jobs end, given the run times, breakdowns and later arrivals that the cell has seen.
	End2P90 Instant `json:"end2_p90,omitempty"`
	// OnTime is the chance, from 0 to 1, that the job ends by Due. It is nil without a Due or an End2P90. Callers must not change it.
	OnTime *float64 `json:"on_time,omitempty"`
	// Position2 is its place in machine 2's sequence, from 1. It is set only with overtaking.
	Position2 int `json:"position2,omitempty"`
	// Before is the job that it is pinned before.
	Before string `json:"before,omitempty"`
}

// Changeover is one machine's change of product before a job. A product that is not known is empty.
type Changeover struct {
	Machine int     `json:"machine"`
	Job     string  `json:"job"`
	From    string  `json:"from,omitempty"`
	To      string  `json:"to,omitempty"`
	Start   Instant `json:"start"`
	End     Instant `json:"end"`
	// These are set while it is under way. Order is zero unless By is ChangeoverByOrder.
	By    ChangeoverBy `json:"by,omitempty"`
	Order uint64       `json:"order,omitempty"`
}

// Unplanned is an open job with no place in the plan.
type Unplanned struct {
	ID       string   `json:"id"`
	State    JobState `json:"state"`
	Reason   string   `json:"reason"`
	Product  string   `json:"product,omitempty"`
	Quantity int      `json:"quantity,omitempty"`
	Due      Instant  `json:"due,omitempty"`
	Between  bool     `json:"between,omitempty"` // it is through machine 1
	Before   string   `json:"before,omitempty"`  // as in PlannedJob
}

// Stop is one occurrence of a window.
type Stop struct {
	ID      string            `json:"id"`
	Machine int               `json:"machine,omitempty"` // absent: both
	Kind    engine.WindowKind `json:"kind"`
	Start   Instant           `json:"start,omitempty"` // absent in a reply if maintenance by use is not yet in sight
	End     Instant           `json:"end,omitempty"`
	// Provisional says that Tandem may still move it.
	Provisional bool `json:"provisional,omitempty"`
}

// State is what the cell is doing.
type State struct {
	Time     Instant         `json:"time"`
	Timezone string          `json:"timezone"`
	Transfer engine.Transfer `json:"transfer"`
	Paused   bool            `json:"paused"`
	OpenJobs int             `json:"open_jobs"`
	LateJobs int             `json:"late_jobs"` // forecast
	Machines [2]MachineState `json:"machines"`
	Usage    []Usage         `json:"usage,omitempty"`
	// Finishing says that the pause lets the jobs under way run through.
	Finishing bool `json:"finishing,omitempty"`
	// Warnings are faults that need attention though the daemon goes on.
	Warnings []string `json:"warnings,omitempty"`
	// Buffer is the ids of the first 200 jobs between the machines, oldest first. It is left out in a cell with
	// no buffer size, products, changeover rules, waits or overtaking. With a full buffer, it lacks the job that waits on machine 1.
	Buffer     []string `json:"buffer,omitempty"`
	BufferSize *int     `json:"buffer_size,omitempty"`
	// Overtaking says that machine 2 may take any job in the buffer.
	Overtaking bool `json:"overtaking,omitempty"`
	// Catalogue says that the settings have products or changeover rules.
	Catalogue bool `json:"catalogue,omitempty"`
}

// MachineState is what one machine does, what comes next, and why it is idle.
type MachineState struct {
	Machine int `json:"machine"`
	// Status is idle, ordered, running, overrun, changeover or down.
	Status     string     `json:"status"`
	Current    *Operation `json:"current,omitempty"`
	Next       *Operation `json:"next,omitempty"`
	Idle       *Idle      `json:"idle,omitempty"` // set whenever the machine is not working
	Feedback   string     `json:"feedback"`       // reports, timer or manual
	LinkUp     bool       `json:"link_up"`
	LinkReason string     `json:"link_reason,omitempty"`
	// Reason is what was reported as the cause of the breakdown.
	Reason string `json:"reason,omitempty"`
	// ReportsItself says that the controller answers orders, so a person who ends one overrules it.
	ReportsItself bool `json:"reports_itself,omitempty"`
	// Mounted is the product that the machine is set up for; empty if that is not known.
	Mounted string `json:"mounted,omitempty"`
	// Changeover is the one under way. Current is then nil.
	Changeover *Changeover `json:"changeover,omitempty"`
	// Name and DownReasons are those of its Panel.
	Name        string    `json:"name,omitempty"`
	DownReasons *[]string `json:"down_reasons,omitempty"`
}

// Operation is a job's stay on one machine.
type Operation struct {
	Order uint64  `json:"order,omitempty"`
	Job   string  `json:"job"`
	Start Instant `json:"start"`
	End   Instant `json:"end"`
	// Remaining is the seconds of work left, as of State.Time, in the current operation.
	Remaining float64 `json:"remaining,omitempty"`
	Product   string  `json:"product,omitempty"`
	Quantity  int     `json:"quantity,omitempty"`
	// Progress and Pieces are what the machine last reported of the current operation.
	Progress float64 `json:"progress,omitempty"`
	Pieces   int     `json:"pieces,omitempty"`
	// Data is that of the current operation's order.
	Data *json.RawMessage `json:"data,omitempty"`
}

// Idle is why a machine is not working.
type Idle struct {
	// Code is no_jobs, paused, down, link, clock, storage, operator, failing, expiring, part_left, not_set_up,
	// window, gap, release, settling, blocked, no_wait, changeover, min_wait, max_wait, upstream or not_started.
	Code   string  `json:"code"`
	Reason string  `json:"reason"`
	Until  Instant `json:"until,omitempty"`
	Job    string  `json:"job,omitempty"` // with part_left: whose part it is
}

// Usage is how near a machine is to its maintenance by use.
type Usage struct {
	Window       string  `json:"window"`
	Machine      int     `json:"machine"`
	Running      float64 `json:"running"` // seconds since the last one
	EveryRunning float64 `json:"every_running,omitempty"`
	Jobs         int     `json:"jobs"`
	EveryJobs    int     `json:"every_jobs,omitempty"`
	Pieces       int     `json:"pieces,omitempty"` // only with EveryPieces
	EveryPieces  int     `json:"every_pieces,omitempty"`
	Since        Instant `json:"since,omitempty"` // when EveryElapsed began to run
	EveryElapsed float64 `json:"every_elapsed,omitempty"`
	Early        float64 `json:"early,omitempty"`
	Wear         float64 `json:"wear"` // the share of the nearest limit that is used up, in hundredths
}
