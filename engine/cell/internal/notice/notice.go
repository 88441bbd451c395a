// Package notice names what the cell tells people and programs.
package notice

import "example.com/tandem/engine/cell/internal/clock"

// Notice is one such message. The manual calls it an event.
type Notice struct {
	Time    clock.Instant
	Kind    string
	Job     string
	Machine int
	Order   uint64
	Window  string
	Message string
}

// The kinds of notice.
const (
	JobDone           = "job_done"
	JobScrapped       = "job_scrapped"
	JobCancelled      = "job_cancelled"
	JobAtRisk         = "job_at_risk"
	JobUnplanned      = "job_unplanned"
	LongestWait       = "longest_wait"
	OperationFailed   = "operation_failed"
	Overrun           = "overrun"
	OrderUnanswered   = "order_unanswered"
	OrderForgotten    = "order_forgotten"
	OrderResolved     = "order_resolved"
	NoWaitBroken      = "no_wait_broken"
	MachineDown       = "machine_down"
	MachineUp         = "machine_up"
	LinkLost          = "link_lost"
	LinkRestored      = "link_restored"
	WindowDue         = "window_due"
	WindowFixed       = "window_fixed"
	WindowMissed      = "window_missed"
	WindowCovered     = "window_covered"
	WindowOverrun     = "window_overrun"
	WindowExtended    = "window_extended"
	WindowDone        = "window_done"
	WindowOpportunity = "window_opportunity"
	Paused            = "paused"
	Resumed           = "resumed"
	ClockBehind       = "clock_behind"
	ClockStepped      = "clock_stepped"
	JobOnTime         = "job_on_time"
	JobReopened       = "job_reopened"
	LateStart         = "late_start"
	MachineFailing    = "machine_failing"
	MachineOverruled  = "machine_overruled"
	ReportConflict    = "report_conflict"
	ControllerAhead   = "controller_ahead"
	Warning           = "warning"
	ChangeoverDue     = "changeover_due"
	ChangeoverDone    = "changeover_done"
	ChangeoverFailed  = "changeover_failed"
	Mounted           = "mounted"
	MaxWaitPassed     = "max_wait_passed"
)
