package cell

import (
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
)

// Settings are a cell's rules. All lengths are on the Clock that Step is given.
type Settings struct {
	Transfer      engine.Transfer
	Objective     engine.Objective
	Zone          *time.Location
	Hours         string   // as in engine.Calendar
	Holidays      []string // as in engine.Calendar
	Windows       []Window
	HolidayShifts bool // as in engine.Calendar

	// These are as in engine.Problem.
	Products    []Product
	Changeovers []engine.Changeover
	BufferSize  *int
	MinWait     engine.Time
	MaxWait     *engine.Time
	// Overtaking lets machine 2 take any job in the buffer. Without it, jobs reach machine 2 in the sequence in which they left machine 1.
	Overtaking bool
	// Margin is a share of each operation's time. It is kept free before maintenance, and that share of a job's P1 within its MaxWait.
	Margin       float64
	ChangeoverBy [2]ChangeoverBy // by machine

	// PlannedTimesOnly keeps plans from using the real times that the cell learns of each product. It still learns them.
	PlannedTimesOnly bool

	History HistorySettings

	// Timer marks a machine that cannot report: its operation starts when
	// the order is Delivered, and counts as finished when its time is up.
	Timer [2]bool
	// Manual marks a machine that is run by hand. It needs no Link, its order is not repeated, and its time runs from
	// the report Started. Every report counts as a person's, and Failed scraps the job. It counts before Timer.
	Manual [2]bool
	Panels [2]Panel
	// DataAsJSON, if set, converts a job's Data.Raw. The state and explanations then show the data.
	DataAsJSON func(data []byte) []byte
	// Redo repeats a failed operation, up to three attempts in all. Otherwise the job is scrapped.
	Redo bool
	// FailureLimit is how many operations in a row may fail within a tenth of their
	// planned time before their machine gets no more orders until Resume. Zero: no limit.
	FailureLimit int
	// CheckData, if set, says why a machine's link cannot carry a job's data. The job is then unplanned until that is updated.
	// It is asked again about every job at each Link event.
	CheckData func(machine int, data []byte) error

	SearchTime    engine.Time // how long the search runs after a change
	Settle        engine.Time // how long an idle machine waits for it when new jobs arrive
	Resend        engine.Time // between repeats of an order that no report has named; each copy expires after 2.5 times this
	ReorderGain   float64     // the share of the cost that moving planned jobs must save
	LongestWait   engine.Time // from a job's release to its start; zero: no limit
	Notice        engine.Time // how long before its start a movable window is fixed
	AssumedRepair engine.Time // what forecasts assume of a breakdown with no end
}

// Product holds the defaults for the jobs that make it.
type Product struct {
	engine.Product
	Data Data // for the jobs that have none of their own
}

// ChangeoverBy is the way in which a machine is changed over. The empty value is ChangeoverByOperator.
type ChangeoverBy string

// The ways of changing over.
const (
	ChangeoverByOperator ChangeoverBy = "operator" // the job's order waits for FinishChangeover
	ChangeoverByOrder    ChangeoverBy = "order"    // the machine gets an Order with Changeover set
	ChangeoverByTimer    ChangeoverBy = "timer"    // the cell lets the time pass
)

// DefaultSettings are those of a cell with no settings file, in UTC.
func DefaultSettings() Settings {
	return Settings{
		Transfer:      engine.Buffer,
		Objective:     engine.Objective{FlowTime: 1, Tardiness: 10},
		Zone:          time.UTC,
		FailureLimit:  3,
		SearchTime:    engine.Second,
		Settle:        100 * engine.Millisecond,
		Resend:        2 * engine.Second,
		ReorderGain:   0.005,
		LongestWait:   7 * engine.Day,
		Notice:        30 * engine.Minute,
		AssumedRepair: engine.Hour,
	}
}

// Validate returns an *Error for the first setting that is wrong.
func (s Settings) Validate(now Instant) error {
	_, err := s.checked(now)
	return err
}

func (s Settings) checked(now Instant) (*plant.Settings, error) {
	settings, refused := s.internal()
	if refused == nil {
		refused = settings.Check(clock.Instant(now))
	}
	if refused != nil {
		return nil, publicError(refused)
	}
	return settings, nil
}

// Upcoming lists the first few occurrences of each window and break in the settings, by start.
func (s Settings) Upcoming(now Instant, each int) ([]Stop, error) {
	settings, err := s.checked(now)
	if err != nil {
		return nil, err
	}
	return convertAll(settings.UpcomingStops(clock.Instant(now), each), publicStop), nil
}
