package cell

// ProductionReport is what a cell did in a span of time. Lengths are in seconds, and shares from 0 to 1.
// A share or a mean is absent where there is nothing to take it of. docs/reference/history.md defines the figures.
type ProductionReport struct {
	Timezone string `json:"timezone"`
	Production
	Stops    []StopTotal    `json:"stops"` // the longest first
	Products []ProductTotal `json:"products"`
	Shifts   []ShiftTotal   `json:"shifts"` // those with work that meet the span, each as a whole
	// Periods divide the span into hours, shifts or days, if that was asked for.
	Periods []Production `json:"periods,omitempty"`
}

// Production is the main figures of a span of time, in which each job and operation counts at its end.
type Production struct {
	Start Instant `json:"start"`
	End   Instant `json:"end"`

	JobsDone       int   `json:"jobs_done"`
	PiecesDone     int64 `json:"pieces_done"`
	JobsScrapped   int   `json:"jobs_scrapped"`
	PiecesScrapped int64 `json:"pieces_scrapped"`
	JobsCancelled  int   `json:"jobs_cancelled"`

	JobsDue  int      `json:"jobs_with_due"` // of those done
	JobsLate int      `json:"jobs_late"`
	OnTime   *float64 `json:"on_time,omitempty"`
	FlowTime *float64 `json:"flow_time,omitempty"` // the mean

	Machines [2]MachineProduction `json:"machines"`
}

// MachineProduction is where one machine's time went, and how well it was used.
type MachineProduction struct {
	Machine int `json:"machine"`
	// Time has every HistoryEntry.State, and "unrecorded". Together they make up the span.
	Time         map[string]float64 `json:"time"`
	Operations   int                `json:"operations"`
	Failed       int                `json:"failed"`
	Changeovers  int                `json:"changeovers"`
	Breakdowns   int                `json:"breakdowns"`
	Availability *float64           `json:"availability,omitempty"`
	Performance  *float64           `json:"performance,omitempty"`
	Quality      *float64           `json:"quality,omitempty"`
	OEE          *float64           `json:"oee,omitempty"`
}

// StopTotal is the time that a machine did not run for one reason.
type StopTotal struct {
	Machine int     `json:"machine"`
	State   string  `json:"state"`
	Reason  string  `json:"reason,omitempty"`
	Count   int     `json:"count"`
	Seconds float64 `json:"seconds"`
}

// ProductTotal sets the planned time of one product's finished operations or changeovers on a machine against the real one.
type ProductTotal struct {
	Product  string      `json:"product"` // empty for the jobs that have none
	Machine  int         `json:"machine"`
	Kind     HistoryKind `json:"kind"`
	Count    int         `json:"count"`
	Pieces   int64       `json:"pieces,omitempty"`
	Planned  float64     `json:"planned"`
	Expected float64     `json:"expected"` // by the times that had been learned by then
	Real     float64     `json:"real"`
}

// ShiftTotal sets what a shift has done against what the plan expected of it.
type ShiftTotal struct {
	Start         Instant `json:"start"`
	End           Instant `json:"end"`
	JobsPlanned   int     `json:"jobs_planned"`
	JobsDone      int     `json:"jobs_done"`
	PiecesPlanned int     `json:"pieces_planned"`
	PiecesDone    int     `json:"pieces_done"`
}
