package record

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// These types are the stored format: each is written as a CBOR map whose keys are its field names.
// Renaming a field, or changing its meaning, needs a new format and a migration.

type head struct {
	Format       int
	Ledger       ledger
	Now, Trusted clock.Instant
}

type ledger struct {
	LastOrder       uint64
	LastSerial      uint64
	RevisionCeiling uint64
	PausedFrom      clock.Instant
	Finishing       bool   `cbor:",omitempty"`
	LeftPart        string `cbor:",omitempty"`
	Machines        [2]machine
}

type machine struct {
	Op                operation
	Mounted           string `cbor:",omitempty"`
	SetUpFor          string `cbor:",omitempty"`
	FailedChangeovers int    `cbor:",omitempty"`
	DownFrom          clock.Instant
	DownUntil         clock.Instant
	DownExpected      clock.Instant `cbor:",omitempty"`
	DownReason        string        `cbor:",omitempty"`
	DownByWord        bool          `cbor:",omitempty"`
	DownLocked        bool          `cbor:",omitempty"`
	DownReported      bool          `cbor:",omitempty"`
	QuickFailures     int           `cbor:",omitempty"`
	ReportsItself     bool          `cbor:",omitempty"`
	Expiring          clock.Instant `cbor:",omitempty"`
}

type operation struct {
	Number       uint64
	Job          string
	Duration     model.Time
	Expected     model.Time `cbor:",omitempty"`
	Reported     model.Time `cbor:",omitempty"`
	Done         model.Time
	Since        clock.Instant
	Acknowledged bool `cbor:"Named"`
	Answered     bool `cbor:",omitempty"`
	Started      bool
	Overrun      bool
	Forgotten    bool
	Ahead        uint64        `cbor:",omitempty"`
	Disputed     uint64        `cbor:",omitempty"`
	By           string        `cbor:",omitempty"`
	From         string        `cbor:",omitempty"`
	To           string        `cbor:",omitempty"`
	Began        clock.Instant `cbor:",omitempty"`
}

type job struct {
	ID           string
	P1, P2       model.Time
	Release, Due clock.Instant
	Weight       *float64
	Data         data
	Digest       uint64
	Serial       uint64
	Arrived      clock.Instant
	Stage        string
	HeldFrom     clock.Instant `cbor:",omitempty"`
	Holds        []span        `cbor:",omitempty"`
	Rush         uint64        `cbor:",omitempty"`
	Aged         bool          `cbor:"Starved,omitempty"`
	AtRisk       bool          `cbor:",omitempty"`
	Unfit        bool          `cbor:",omitempty"`
	Failures     int           `cbor:",omitempty"`
	Pieces       int           `cbor:",omitempty"`
	Turn         uint64        `cbor:",omitempty"`
	Start1       clock.Instant `cbor:",omitempty"`
	End1         clock.Instant `cbor:",omitempty"`
	Start2       clock.Instant `cbor:",omitempty"`
	End2         clock.Instant `cbor:",omitempty"`
	NoWaitBroken bool          `cbor:",omitempty"`
	ByHand       int           `cbor:",omitempty"`
	Reason       string        `cbor:",omitempty"`
	ProductData  bool          `cbor:",omitempty"`
	DataLost     bool          `cbor:",omitempty"`
	Before       *pin          `cbor:",omitempty"`
	Source       string        `cbor:",omitempty"`
	Lot          *lot          `cbor:",omitempty"`
	Defaults     *defaults     `cbor:",omitempty"`
	Changeovers  []span        `cbor:",omitempty"`
}

type pin struct {
	Job    string
	Serial uint64
}

type lot struct {
	Product  string     `cbor:",omitempty"`
	Quantity int        `cbor:",omitempty"`
	P1       model.Time `cbor:",omitempty"`
	P2       model.Time `cbor:",omitempty"`
	Times    ownTimes   `cbor:",omitempty"`
}

type defaults struct {
	Times ownTimes
	Data  data
}

type ownTimes struct {
	Cycle1  *model.Time `cbor:",omitempty"`
	Cycle2  *model.Time `cbor:",omitempty"`
	Setup1  *model.Time `cbor:",omitempty"`
	Setup2  *model.Time `cbor:",omitempty"`
	MinWait *model.Time `cbor:",omitempty"`
	MaxWait *model.Time `cbor:",omitempty"`
}

type data struct {
	Raw    []byte
	Digest uint64
}

type span struct{ Start, End clock.Instant }

type window struct {
	ID               string
	Machine          int
	Kind             string
	Duration         model.Time
	Start            clock.Instant
	Cron             string
	Earliest, Latest clock.Instant
	EveryRunning     model.Time
	EveryJobs        int
	Digest           uint64
	Configured       bool            `cbor:",omitempty"`
	Skip             []clock.Instant `cbor:",omitempty"`
	Fixed            bool            `cbor:",omitempty"`
	Over             clock.Instant   `cbor:",omitempty"`
	Cancelled        bool            `cbor:",omitempty"`
	Running          model.Time      `cbor:",omitempty"`
	Jobs             int             `cbor:",omitempty"`
	Round            int             `cbor:",omitempty"`
	Announced        bool            `cbor:",omitempty"`
	SkipWall         []clock.Instant `cbor:",omitempty"`
	Terms            terms           `cbor:",omitempty"`
	Service          service         `cbor:",omitempty"`
	Counts           counts          `cbor:",omitempty"`
}

type outage struct {
	Machine    int
	Start, End clock.Instant
}

type settlement struct {
	Order      uint64
	Machine    int
	Job        string
	Outcome    plant.Outcome
	Unanswered bool `cbor:",omitempty"`
	Changeover bool `cbor:",omitempty"`
	Running    bool `cbor:",omitempty"`
}
