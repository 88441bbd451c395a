package cell

import "example.com/tandem/engine"

// Effects is what the caller of Step must do. It commits Changes first: nothing else
// may leave before they are on disk. If that fails, it drops the rest, and opens the
// cell anew from what is stored.
type Effects struct {
	Changes []Record
	Replies []Reply // one for each event, in their order
	Orders  []Order // new and repeated ones, to be sent in this order
	Queries []Query
	Notices []Notice
	// Snapshot is set if the plan or the state may have changed.
	Snapshot *Snapshot
	// Search asks for Snapshot.Search, in place of the search that is running.
	Search bool
	// Wake is how soon to call Step again, with no event if none comes. Zero: no need.
	Wake engine.Time
}

// Record is one stored value. In Effects.Changes, a nil Value deletes the key.
type Record struct {
	Key   string
	Value []byte
}

// Order tells a machine to start an operation now.
type Order struct {
	Number   uint64
	Machine  int
	Job      string
	Duration engine.Time
	Data     []byte // the job's Data.Raw
	Repeat   bool   // it may have gone out before
	// StartBy is when this copy of the order expires. Each repeat has its own.
	StartBy Instant

	Product  string
	Quantity int // zero if the job gives none
	// Changeover says that the machine is to change over for Job, from the product From to Product, and not to work on it.
	// Such an order has no Quantity or Data. A product that is not known is empty.
	Changeover bool
	From       string
}

// Query asks a machine to repeat its last report, which may have been lost. It never starts work.
type Query struct {
	Machine int    `json:"machine"`
	Order   uint64 `json:"order"`
}

// Reply answers an event. If Error is set, nothing has changed, except that
// a refused report can show that its controller's order numbers are ahead.
type Reply struct {
	Error       *Error            `json:"error,omitempty"`
	Duplicate   bool              `json:"duplicate,omitempty"` // it had all been done before
	Jobs        []JobStatus       `json:"jobs,omitempty"`
	Window      *Stop             `json:"window,omitempty"`  // the window, or its next occurrence
	Skipped     *Stop             `json:"skipped,omitempty"` // the occurrence that SkipWindow has dropped
	Maintenance *Outlook          `json:"maintenance,omitempty"`
	Gain        *Gain             `json:"gain,omitempty"`
	Conflicts   []Conflict        `json:"conflicts,omitempty"` // orders already out that it overlaps
	Explanation *Explanation      `json:"explanation,omitempty"`
	Quote       *Quote            `json:"quote,omitempty"`
	Import      *ImportResult     `json:"import,omitempty"`
	Notes       []string          `json:"notes,omitempty"` // what was passed over or guessed, or needs attention
	Plan        *Plan             `json:"plan,omitempty"`
	Learned     *Learned          `json:"learned,omitempty"`
	History     *HistoryPage      `json:"history,omitempty"`
	Report      *ProductionReport `json:"report,omitempty"`
	// Omitted is how many items were cut from the end of Jobs, to fit the broker's size limit.
	Omitted int `json:"omitted,omitempty"`
	// NoDates says why Jobs have no End2P90 and OnTime.
	NoDates string `json:"no_dates,omitempty"`
	*Suggestion
}

// Error says why an event was refused.
type Error struct {
	Code    ErrorCode `json:"code"`
	Field   string    `json:"field"`
	Message string    `json:"message"`
	// Unknown says that the change may have been stored after all. Repeating the event settles it.
	Unknown bool `json:"outcome_unknown,omitempty"`
}

func (e *Error) Error() string { return e.Message }

// ErrorCode is the kind of a refusal.
type ErrorCode string

// The cell's error codes. Adapters have more of their own.
const (
	CodeInvalid     ErrorCode = "invalid"
	CodeConflict    ErrorCode = "conflict"    // the id is known, with other content
	CodeNotFound    ErrorCode = "not_found"   // no such job, window or order
	CodeTooLate     ErrorCode = "too_late"    // the job has started or ended
	CodeUnplannable ErrorCode = "unplannable" // the job fits between no windows
	CodeLimit       ErrorCode = "limit"
)

// JobState is how far a job has come.
type JobState string

// The states of a job. The last three are final, unless the job is reopened.
const (
	JobWaiting   JobState = "waiting"
	JobHeld      JobState = "held"
	JobUnplanned JobState = "unplanned"
	JobOn1       JobState = "machine1"
	JobBetween   JobState = "between"
	JobOn2       JobState = "machine2"
	JobDone      JobState = "done"
	JobScrapped  JobState = "scrapped"
	JobCancelled JobState = "cancelled"
)

// JobStatus is a job in a reply.
type JobStatus struct {
	ID        string   `json:"id"`
	State     JobState `json:"state"`
	End2      Instant  `json:"end2,omitempty"` // forecast, or actual once it is done
	Late      float64  `json:"late,omitempty"` // seconds past due
	Duplicate bool     `json:"duplicate,omitempty"`
	// Provisional says that Late comes from a plan that the search has not finished with.
	Provisional bool `json:"provisional,omitempty"`
	// Ended and Reason say when and why a job was scrapped or cancelled.
	Ended  Instant `json:"ended,omitempty"`
	Reason string  `json:"reason,omitempty"`
	// End2P90 and OnTime are as in PlannedJob. A reply from Step gets them from Snapshot.WithDates.
	End2P90 Instant  `json:"end2_p90,omitempty"`
	OnTime  *float64 `json:"on_time,omitempty"`
}

// Conflict is an operation under way that is forecast to run into a new window.
type Conflict struct {
	Machine int     `json:"machine"`
	Order   uint64  `json:"order,omitempty"` // absent for a job that lies on machine 1 and has no order there, or none yet for machine 2
	Job     string  `json:"job"`
	End     Instant `json:"end"`
}

// Explanation accounts for a job's time from arrival to end: Work and the Causes add up to it.
type Explanation struct {
	JobStatus
	Arrived     Instant    `json:"arrived"`
	Due         Instant    `json:"due,omitempty"`
	WorkMinutes float64    `json:"work_minutes"`
	Causes      []Cause    `json:"causes"` // the largest first
	Summary     string     `json:"summary"`
	Job         *JobFields `json:"job,omitempty"` // nil once it has ended
}

// Cause is one thing that a job loses time to.
type Cause struct {
	// Kind is release, window, breakdown, jobs_ahead, pause, hold, overrun, changeover, min_wait, buffer_full or waiting.
	Kind    string   `json:"kind"`
	Machine int      `json:"machine,omitempty"`
	Window  string   `json:"window,omitempty"`
	Jobs    []string `json:"jobs,omitempty"` // the first few of those ahead
	Minutes float64  `json:"minutes"`
	Text    string   `json:"text"`
}

// Quote is what new jobs, or a change to one, would do to the plan.
type Quote struct {
	AddedCost float64 `json:"added_cost"`
	Delayed   int     `json:"delayed"` // how many jobs would end later
	Delays    []Delay `json:"delays"`  // the worst of them, those made late first

	DelayMinutes float64  `json:"delay_minutes,omitempty"` // all the delays, added up
	MadeLate     int      `json:"made_late,omitempty"`     // how many jobs would become late
	MadeOnTime   []string `json:"made_on_time,omitempty"`  // the first of the late jobs that would end on time
}

// Delay is what one job would lose.
type Delay struct {
	ID       string  `json:"id"`
	Seconds  float64 `json:"seconds"`
	MadeLate bool    `json:"made_late,omitempty"`
}

// Suggestion prices the places of a window.
type Suggestion struct {
	Options []Option     `json:"options"` // the best first
	Curve   []CurvePoint `json:"curve"`   // by start
}

// Option is one place for a window.
type Option struct {
	Start       Instant  `json:"start"`
	End         Instant  `json:"end"`
	AddedCost   float64  `json:"added_cost"`
	FinishDelay float64  `json:"finish_delay"` // seconds added to the end of all work
	MadeLate    []string `json:"made_late"`
	// DelayMinutes is how much later the jobs end, added up over all of them.
	DelayMinutes float64 `json:"delay_minutes"`
	OffHours     bool    `json:"off_hours,omitempty"` // some of it lies outside the working hours, or on a holiday
	Cause        string  `json:"cause"`               // why it costs what it does, for people
}

// CurvePoint is the added cost of one start.
type CurvePoint struct {
	Start     Instant `json:"start"`
	AddedCost float64 `json:"added_cost"`
}

// Notice is something that people or programs may want to know.
type Notice struct {
	Time    Instant    `json:"time"`
	Kind    NoticeKind `json:"event"`
	Job     string     `json:"job,omitempty"`
	Machine int        `json:"machine,omitempty"`
	Order   uint64     `json:"order,omitempty"`
	Window  string     `json:"window,omitempty"`
	Message string     `json:"message"`
	// ReopenAt is where ReopenJob could take back the end that the notice tells of, the likelier machine first.
	ReopenAt MachineList `json:"reopen_at,omitzero"`
}

// NoticeKind names a notice.
type NoticeKind string

// The cell's notices. The daemon has more of its own.
const (
	NoticeJobDone         NoticeKind = "job_done"
	NoticeJobScrapped     NoticeKind = "job_scrapped"
	NoticeJobCancelled    NoticeKind = "job_cancelled"
	NoticeJobAtRisk       NoticeKind = "job_at_risk"
	NoticeJobUnplanned    NoticeKind = "job_unplanned"
	NoticeLongestWait     NoticeKind = "longest_wait"
	NoticeOperationFailed NoticeKind = "operation_failed"
	NoticeOverrun         NoticeKind = "overrun"
	NoticeOrderUnanswered NoticeKind = "order_unanswered"
	NoticeOrderForgotten  NoticeKind = "order_forgotten"
	NoticeOrderResolved   NoticeKind = "order_resolved"
	NoticeNoWaitBroken    NoticeKind = "no_wait_broken"
	NoticeMachineDown     NoticeKind = "machine_down"
	NoticeMachineUp       NoticeKind = "machine_up"
	NoticeLinkLost        NoticeKind = "link_lost"
	NoticeLinkRestored    NoticeKind = "link_restored"
	NoticeWindowDue       NoticeKind = "window_due"
	NoticeWindowFixed     NoticeKind = "window_fixed"
	NoticeWindowMissed    NoticeKind = "window_missed"
	NoticePaused          NoticeKind = "paused"
	NoticeResumed         NoticeKind = "resumed"
	NoticeClockBehind     NoticeKind = "clock_behind"
	NoticeClockStepped    NoticeKind = "clock_stepped"

	NoticeJobOnTime        NoticeKind = "job_on_time"
	NoticeJobReopened      NoticeKind = "job_reopened"
	NoticeLateStart        NoticeKind = "late_start"
	NoticeMachineFailing   NoticeKind = "machine_failing"
	NoticeMachineOverruled NoticeKind = "machine_overruled"
	NoticeReportConflict   NoticeKind = "report_conflict"
	NoticeControllerAhead  NoticeKind = "controller_ahead"
	NoticeWarning          NoticeKind = "warning"

	NoticeWindowCovered     NoticeKind = "window_covered"
	NoticeWindowOverrun     NoticeKind = "window_overrun"
	NoticeWindowExtended    NoticeKind = "window_extended"
	NoticeWindowDone        NoticeKind = "window_done"
	NoticeWindowOpportunity NoticeKind = "window_opportunity"

	NoticeChangeoverDue    NoticeKind = "changeover_due"
	NoticeChangeoverDone   NoticeKind = "changeover_done"
	NoticeChangeoverFailed NoticeKind = "changeover_failed"
	NoticeMounted          NoticeKind = "mounted"
	NoticeMaxWaitPassed    NoticeKind = "max_wait_passed"
)
