package cell

import (
	"cmp"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/record"
	"example.com/tandem/engine/cell/internal/recorder"
	"example.com/tandem/engine/internal/model"
)

// HistorySettings say whether and how a cell records its history.
type HistorySettings struct {
	// Record adds records of entries to Effects.Changes, under keys that begin with HistoryPrefix and sort by age.
	// The cell never reads, changes or deletes them: the caller moves them out of its store, and reads them with ReadHistory.
	Record bool
	// UsedNumbers is the highest number of an entry that the caller holds. It matters only if the stored state was lost.
	UsedNumbers uint64
	// Shifts are the times of day at which shifts start. With none, they are the DefaultShifts.
	Shifts []engine.Time
}

// DefaultShifts start at 06:00, 14:00 and 22:00.
func DefaultShifts() []engine.Time {
	return []engine.Time{6 * engine.Hour, 14 * engine.Hour, 22 * engine.Hour}
}

// HistoryPrefix begins the key of each record of entries. The rest is the number of its last entry, as 16 hexadecimal digits.
const HistoryPrefix = recorder.EntriesPrefix

// HistoryKind is what an entry of the history is about.
type HistoryKind string

// The kinds of entry.
const (
	HistoryOperation   HistoryKind = history.Operation
	HistoryChangeover  HistoryKind = history.Changeover
	HistoryBreakdown   HistoryKind = history.Breakdown
	HistoryMaintenance HistoryKind = history.Maintenance
	HistoryJob         HistoryKind = history.Job   // from its arrival, or its later release, to its end
	HistoryState       HistoryKind = history.State // a stretch of one machine's time; those of a machine do not overlap
	HistoryShift       HistoryKind = history.Shift
	HistoryEvent       HistoryKind = history.Event
)

// HistoryEntry is one thing that has happened. Lengths are in seconds.
type HistoryEntry struct {
	Number  uint64      `json:"number,omitempty"` // rises with each entry; zero for one that is still growing
	Kind    HistoryKind `json:"kind"`
	Start   Instant     `json:"start"`
	End     Instant     `json:"end"`
	Machine int         `json:"machine,omitempty"`
	Job     string      `json:"job,omitempty"`
	Order   uint64      `json:"order,omitempty"`
	Window  string      `json:"window,omitempty"`

	Product  string `json:"product,omitempty"`
	From     string `json:"from,omitempty"` // the product before a changeover
	Quantity int    `json:"quantity,omitempty"`
	Pieces   int    `json:"pieces,omitempty"` // the good ones

	Planned      float64 `json:"planned,omitempty"`
	Expected     float64 `json:"expected,omitempty"` // by the learned times, when it began
	Real         float64 `json:"real,omitempty"`     // net of breaks, and for work also of breakdowns
	PlannedStart Instant `json:"planned_start,omitempty"`
	Due          Instant `json:"due,omitempty"`
	Measured     bool    `json:"measured,omitempty"` // Real is a fair reading, which the cell may learn from

	Outcome string `json:"outcome,omitempty"`
	Reason  string `json:"reason,omitempty"`
	ByHand  bool   `json:"by_hand,omitempty"`
	// Withdrawn says that a job was reopened, or that a stop has got its real end. The entry is a copy of the earlier one, which no longer counts.
	Withdrawn bool `json:"withdrawn,omitempty"`

	// State is running, changeover, blocked, starved, down, maintenance, break, paused or waiting.
	State   string     `json:"state,omitempty"`
	Event   NoticeKind `json:"event,omitempty"`
	Message string     `json:"message,omitempty"`
	Login   string     `json:"login,omitempty"` // who made a request; see Attributed

	// A shift has these beside Pieces: the jobs that it has done, and the most that the plan expected of it.
	Jobs          int `json:"jobs,omitempty"`
	PlannedJobs   int `json:"planned_jobs,omitempty"`
	PlannedPieces int `json:"planned_pieces,omitempty"`
}

// HistoryPage is a part of the entries that match a query.
type HistoryPage struct {
	Entries []HistoryEntry `json:"entries"`
	Next    uint64         `json:"next,omitempty"` // where the next page begins, if there is one
	// Unfinished are the matching entries that are still growing. They come with the page that holds the newest entries.
	Unfinished []HistoryEntry `json:"unfinished,omitempty"`
}

// RecordNotice adds a notice of the caller's own to the history. It is not announced again.
type RecordNotice struct{ Notice Notice }

func (e RecordNotice) apply(c *Cell) Reply {
	n := e.Notice
	c.plant.Record(recorder.EventEntry(notice.Notice{Time: clock.Instant(n.Time), Kind: string(n.Kind), Job: n.Job, Machine: n.Machine, Order: n.Order, Window: n.Window, Message: n.Message}))
	return Reply{}
}

// ReadHistory decodes the value of a record of entries, or of several that were joined, and appends them to a list.
func ReadHistory(entries []HistoryEntry, value []byte) ([]HistoryEntry, error) {
	err := history.Decode(value, func(e history.Entry) { entries = append(entries, publicEntry(e)) })
	return entries, err
}

// UnfinishedHistory lists the entries that are still growing, as of the last step: each machine's
// present state, and the shift. It also gives the time of that step.
func (c *Cell) UnfinishedHistory() (entries []HistoryEntry, now Instant) {
	if c.recorder != nil {
		entries = convertAll(c.recorder.Unfinished(), publicEntry)
	}
	return entries, Instant(c.plant.Now)
}

// ShiftAt is the start and the end of the shift that a moment lies in.
func (s Settings) ShiftAt(at Instant) (start, end Instant) {
	shift := recorder.ShiftAt(s.History.shifts(), cmp.Or(s.Zone, time.UTC), clock.Instant(at))
	return Instant(shift.Start), Instant(shift.End)
}

func (h HistorySettings) shifts() []model.Time {
	if len(h.Shifts) == 0 {
		h.Shifts = DefaultShifts()
	}
	return convertAll(h.Shifts, func(start engine.Time) model.Time { return model.Time((start%engine.Day + engine.Day) % engine.Day) })
}

func (c *Cell) openHistory(settings HistorySettings, records []record.Record) (err error) {
	if settings.Record {
		c.recorder, err = recorder.New(c.plant, settings.shifts(), records, settings.UsedNumbers)
	}
	return err
}

// changes lists the records that a step must commit, with those of its history.
func (c *Cell) changes(f *forecast.Forecast) []Record {
	if c.recorder != nil {
		for _, m := range c.snapshot.state.Machines {
			c.recorder.Observe(m.Machine, cmp.Or(m.Idle, &Idle{}).Code)
		}
		c.recorder.CountShift(f)
	}
	records := c.savedExperience.AddTo(c.saved.Changes(c.plant, &c.clock), c.experience.Seen(), c.plant.Now)
	if c.recorder != nil {
		entries := c.recorder.Changes(len(records) > 0)
		if len(records) == 0 && len(entries) > 0 {
			records = append(records, record.Head(c.plant, &c.clock))
		}
		records = append(records, entries...)
	}
	c.plant.Entries = nil
	return convertAll(records, func(r record.Record) Record { return Record(r) })
}

func publicEntry(e history.Entry) HistoryEntry {
	return HistoryEntry{Number: e.Number, Kind: HistoryKind(e.Kind), Start: Instant(e.Start), End: Instant(e.End), Machine: e.Machine, Job: e.Job, Order: e.Order,
		Window: e.Window, Product: e.Product, From: e.From, Quantity: e.Quantity, Pieces: e.Pieces,
		Planned: e.Planned.Seconds(), Expected: e.Expected.Seconds(), Real: e.Real.Seconds(), PlannedStart: Instant(e.PlannedStart), Due: Instant(e.Due),
		Measured: e.Measured, Outcome: e.Outcome, Reason: e.Reason, ByHand: e.ByHand, Withdrawn: e.Withdrawn,
		State: e.State, Event: NoticeKind(e.Event), Message: e.Message, Login: e.Login, Jobs: e.Jobs, PlannedJobs: e.PlannedJobs, PlannedPieces: e.PlannedPieces}
}
