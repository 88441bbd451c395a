// Package engine plans a two-machine production cell.
//
// Every job runs on machine 1 and then on machine 2, in the same order on both.
// Describe the work as a [Problem] and call [Solve]. The package does no I/O.
package engine

import "time"

// Time counts milliseconds: a length, or an instant measured from the problem's time zero.
type Time int64

// Units of Time.
const (
	Millisecond Time = 1
	Second           = 1000 * Millisecond
	Minute           = 60 * Second
	Hour             = 60 * Minute
	Day              = 24 * Hour
)

// Seconds is t as a number of seconds.
func (t Time) Seconds() float64 { return float64(t) / float64(Second) }

// The limits of a problem.
const (
	MaxJobs      = 10_000
	MaxWindows   = 1_000
	MaxIDBytes   = 128
	MaxOperation = 30 * Day // also of a changeover or a wait

	MaxProducts    = 10_000
	MaxChangeovers = 100_000 // rules
	MaxQuantity    = 1_000_000_000
	MaxBufferSize  = MaxJobs
)

// Transfer is the rule between the two machines. The empty value is Buffer.
type Transfer string

// The transfer rules.
const (
	// Buffer lets a job wait between the machines as long as needed, in one of Problem.BufferSize places.
	Buffer Transfer = "buffer"
	// NoWait starts a job on machine 2 the moment machine 1 ends it, or exactly its MinWait later.
	NoWait Transfer = "no-wait"
	// Blocking keeps a job on machine 1 until machine 2 takes it, and never during machine 1's maintenance.
	Blocking Transfer = "blocking"
)

// Objective weighs what a plan costs. With C a job's end on machine 2, in seconds:
//
//	cost = FlowTime·Σ weight·(C − release) + Makespan·max C + Tardiness·Σ weight·max(0, C − due)
//
// The zero value stands for FlowTime 1 and Tardiness 10. All weights count to six decimals.
type Objective struct {
	FlowTime, Makespan, Tardiness float64
}

// Job is one piece of work. It may have no work on one of the machines.
//
// A P1 above zero is the time of the whole lot on machine 1. Otherwise that time is Quantity times the job's Cycle1,
// or else its product's. A job with a Product needs one of the three, and a Cycle1 of zero says that it has no work
// there. The same goes for machine 2.
type Job struct {
	ID      string
	P1, P2  Time     // its time on each machine
	Release Time     // the earliest start
	Due     *Time    // nil: never late
	Weight  *float64 // nil: 1

	Product  string // what it makes; it need not be in Problem.Products
	Quantity int    // pieces; 0 is 1
	// The fields below are as in Product, and overrule the product's and the problem's.
	Cycle1, Cycle2   *Time
	Setup1, Setup2   *Time
	MinWait, MaxWait *Time
}

// Product holds the defaults for the jobs that make it. A nil field sets none.
type Product struct {
	ID, Family       string
	Cycle1, Cycle2   *Time // the time for one piece on each machine
	Setup1, Setup2   *Time // the time to change each machine over to it; see Changeover
	MinWait, MaxWait *Time // as in Problem, which they overrule
}

// Changeover is a rule for how long a machine takes to change over. From and To each name a product or a family,
// or are empty for any. On a machine that is set up for X, before a job of product Y, the first of these applies:
//
//  1. A rule from X to Y, even where X is Y.
//  2. No changeover, if X is Y.
//  3. A rule from X's family to Y, then from X to Y's family, then from family to family.
//  4. The job's Setup1 or Setup2.
//  5. A rule with only To, then one with only From, then one with neither. A product goes before its family.
//  6. No changeover.
//
// Of two rules with the same From and To, the one for that machine goes before the one for both. An unknown product
// matches no name and equals nothing. A job without work on a machine needs no changeover there and changes nothing.
//
// A changeover may be done before its job is released. It pauses for breaks and never overlaps maintenance.
type Changeover struct {
	Machine  int // 1 or 2; 0 is both
	From, To string
	Duration Time
}

// WindowKind is what a window does to an operation. The empty value is Maintenance.
type WindowKind string

// The kinds of window.
const (
	// Maintenance is a stop that no operation may overlap.
	Maintenance WindowKind = "maintenance"
	// Break pauses work, which resumes after it. Under NoWait, and for a job with a MaxWait, no operation may
	// overlap it. A changeover always pauses, and any job may sit on machine 1 through it.
	Break WindowKind = "break"
)

// Window is a time in which a machine does no work. It recurs if Cron is set, is
// movable if Within is set, and is otherwise fixed at Start. Windows may overlap.
type Window struct {
	ID       string // optional
	Machine  int    // 1 or 2; 0 is both
	Kind     WindowKind
	Start    Time // for a movable window, the first start to try, if it is in range
	Duration Time

	Cron string // five fields, in the time zone of Calendar.Start
	Skip []Time // starts of the occurrences of Cron that do not happen

	Within *Span // Solve places the window wholly inside it

	From       string // a date such as "2027-01-11", before which Cron has no occurrence
	EveryWeeks int    // Cron counts only in the seven days from From, and again after every so many weeks

	Hours string // as in Calendar; a movable window lies wholly inside them, and on no holiday
	Crew  string // windows with the same crew never overlap
}

// End is when a fixed window is over.
func (w Window) End() Time { return w.Start + w.Duration }

// Span is the range of time [Start, End).
type Span struct{ Start, End Time }

// Calendar says when the machines stop.
type Calendar struct {
	// Start is time zero, and its Location is the cell's time zone.
	// Only Cron, Hours and Holidays need it.
	Start   time.Time
	Windows []Window
	// Hours are the working hours, such as "Mon-Thu 06:00-22:00, Fri 06:00-16:30".
	// All other time is a break. Empty: around the clock.
	Hours string
	// Holidays are days that are shut: "2027-05-01", or "2027-12-24..2027-12-31".
	Holidays []string
	// HolidayShifts makes a holiday take the shifts that begin on it, and not the time from midnight to midnight.
	HolidayShifts bool
	// Overtime is worked though it lies outside Hours or on a holiday.
	Overtime []Span
}

// Occurrences lists every stop that overlaps span, as fixed windows sorted by start. A recurring window keeps its
// id. Time outside Hours is a break with the id "closed", and a holiday is a break with the id "holiday". A
// movable window lies at its Start. More than 100,000 stops are an *InputError.
func (c *Calendar) Occurrences(span Span) ([]Window, error) {
	calendar := c.internal()
	windows, err := calendar.Occurrences(span.internal())
	return convertAll(windows, publicWindow), publicError(err)
}

// Problem is the work to plan.
type Problem struct {
	Jobs      []Job
	Transfer  Transfer
	Objective Objective
	Ready     [2]Time // when each machine comes free; not negative
	Calendar

	Products    []Product
	Changeovers []Changeover
	Mounted     [2]string // the product that each machine is set up for at the start; empty: unknown
	// BufferSize is the number of places between the machines under Buffer. Nil is unlimited, and 0 is Blocking.
	// A job that finds no place holds machine 1.
	BufferSize *int
	// MinWait and MaxWait are the least and the most time from a job's end on machine 1 to its start on machine 2,
	// by the clock. A nil MaxWait is no limit.
	MinWait Time
	MaxWait *Time
}

// Validate returns an *InputError for the first thing that is wrong with p.
func (p *Problem) Validate() error {
	problem, err := p.internal()
	if err != nil {
		return err
	}
	return publicError(problem.Validate())
}
