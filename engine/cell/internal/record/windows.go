package record

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

// These are the optional parts of a stored window.

type terms struct {
	From         string     `cbor:",omitempty"`
	EveryWeeks   int        `cbor:",omitempty"`
	Hours, Crew  string     `cbor:",omitempty"`
	Confirm      bool       `cbor:",omitempty"`
	EveryPieces  int        `cbor:",omitempty"`
	EveryElapsed model.Time `cbor:",omitempty"`
	Early        float64    `cbor:",omitempty"`
	Overlap      bool       `cbor:",omitempty"`
}

type service struct {
	Rule             string        `cbor:",omitempty"`
	Occurrence       clock.Instant `cbor:",omitempty"`
	PlannedStart     clock.Instant `cbor:",omitempty"`
	PlannedDuration  model.Time    `cbor:",omitempty"`
	Began, Ended     clock.Instant `cbor:",omitempty"`
	Reported         bool          `cbor:",omitempty"`
	Overdue          bool          `cbor:",omitempty"`
	Waited           bool          `cbor:",omitempty"`
	Covered, Overrun bool          `cbor:",omitempty"`
	Offered          clock.Instant `cbor:",omitempty"`
	Checked          clock.Instant `cbor:",omitempty"`
	LastService      clock.Instant `cbor:",omitempty"`
	LastBegan        clock.Instant `cbor:",omitempty"`
}

type counts struct {
	Pieces                   int           `cbor:",omitempty"`
	Since                    clock.Instant `cbor:",omitempty"`
	Expected                 clock.Instant `cbor:",omitempty"`
	PutOff                   int           `cbor:",omitempty"`
	Preset                   uint64        `cbor:",omitempty"`
	PresetAt                 clock.Instant `cbor:",omitempty"`
	RecentRunning            model.Time    `cbor:",omitempty"`
	RecentJobs, RecentPieces int           `cbor:",omitempty"`
	RecentFrom               clock.Instant `cbor:",omitempty"`
}
