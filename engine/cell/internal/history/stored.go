package history

import (
	"fmt"

	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/internal/model"
)

// stored is an entry on disk. Its keys are numbers to keep it small, and a number is never used for anything else.
type stored struct {
	Number        uint64        `cbor:"1,keyasint,omitempty"`
	Kind          string        `cbor:"2,keyasint,omitempty"`
	Start         clock.Instant `cbor:"3,keyasint,omitempty"`
	Length        model.Time    `cbor:"4,keyasint,omitempty"`
	Machine       int           `cbor:"5,keyasint,omitempty"`
	Job           string        `cbor:"6,keyasint,omitempty"`
	Order         uint64        `cbor:"7,keyasint,omitempty"`
	Window        string        `cbor:"8,keyasint,omitempty"`
	Product       string        `cbor:"9,keyasint,omitempty"`
	From          string        `cbor:"10,keyasint,omitempty"`
	Quantity      int           `cbor:"11,keyasint,omitempty"`
	Pieces        int           `cbor:"12,keyasint,omitempty"`
	Planned       model.Time    `cbor:"13,keyasint,omitempty"`
	Expected      model.Time    `cbor:"14,keyasint,omitempty"`
	Real          model.Time    `cbor:"15,keyasint,omitempty"`
	PlannedStart  clock.Instant `cbor:"16,keyasint,omitempty"`
	Due           clock.Instant `cbor:"17,keyasint,omitempty"`
	Measured      bool          `cbor:"18,keyasint,omitempty"`
	Outcome       string        `cbor:"19,keyasint,omitempty"`
	Reason        string        `cbor:"20,keyasint,omitempty"`
	ByHand        bool          `cbor:"21,keyasint,omitempty"`
	State         string        `cbor:"22,keyasint,omitempty"`
	Event         string        `cbor:"23,keyasint,omitempty"`
	Message       string        `cbor:"24,keyasint,omitempty"`
	Withdrawn     bool          `cbor:"25,keyasint,omitempty"`
	Jobs          int           `cbor:"26,keyasint,omitempty"`
	PlannedJobs   int           `cbor:"27,keyasint,omitempty"`
	PlannedPieces int           `cbor:"28,keyasint,omitempty"`
	Login         string        `cbor:"29,keyasint,omitempty"`
}

// An id is stored as it came, also where it is not UTF-8.
var decoder, _ = cbor.DecOptions{UTF8: cbor.UTF8DecodeInvalid}.DecMode()

// Encode writes entries as a sequence of CBOR maps, so that two encoded lists can simply be joined.
func Encode(entries []Entry) (encoded []byte) {
	for _, e := range entries {
		item, err := cbor.Marshal(stored{e.Number, e.Kind, e.Start, e.End.Sub(e.Start), e.Machine, e.Job, e.Order, e.Window, e.Product, e.From, e.Quantity, e.Pieces,
			e.Planned, e.Expected, e.Real, e.PlannedStart, e.Due, e.Measured, e.Outcome, e.Reason, e.ByHand, e.State, e.Event, e.Message, e.Withdrawn,
			e.Jobs, e.PlannedJobs, e.PlannedPieces, e.Login})
		if err != nil {
			panic(err) // the type holds nothing that CBOR cannot
		}
		encoded = append(encoded, item...)
	}
	return encoded
}

// Decode calls visit with each entry that Encode has written.
func Decode(encoded []byte, visit func(Entry)) (err error) {
	var s stored
	for len(encoded) > 0 {
		s = stored{}
		if encoded, err = decoder.UnmarshalFirst(encoded, &s); err != nil {
			return fmt.Errorf("an entry of the history is unreadable: %w", err)
		}
		visit(Entry{Number: s.Number, Kind: s.Kind, Span: clock.Span{Start: s.Start, End: s.Start.Add(s.Length)}, Machine: s.Machine, Job: s.Job, Order: s.Order,
			Window: s.Window, Product: s.Product, From: s.From, Quantity: s.Quantity, Pieces: s.Pieces, Planned: s.Planned, Expected: s.Expected, Real: s.Real,
			PlannedStart: s.PlannedStart, Due: s.Due, Measured: s.Measured, Outcome: s.Outcome, Reason: s.Reason, ByHand: s.ByHand, Withdrawn: s.Withdrawn,
			State: s.State, Event: s.Event, Message: s.Message, Jobs: s.Jobs, PlannedJobs: s.PlannedJobs, PlannedPieces: s.PlannedPieces, Login: s.Login})
	}
	return nil
}
