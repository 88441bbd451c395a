package record

import (
	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/learn"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// learnedPrefix begins the key of a product's observed lots.
const learnedPrefix = "learned/"

type observed struct {
	Runs, Changeovers [2]series
	Last              clock.Instant
}

type series struct {
	Lots  [][2]float32 `cbor:",omitempty"` // planned and real seconds
	Basis model.Time   `cbor:",omitempty"`
	From  string       `cbor:",omitempty"`
}

func storedObserved(o *plant.Observed) observed {
	store := func(s plant.Series) series {
		return series{convertAll(s.Lots, func(l learn.Lot) [2]float32 { return [2]float32{l.Planned, l.Real} }), s.Basis, s.From}
	}
	return observed{[2]series{store(o.Runs[0]), store(o.Runs[1])}, [2]series{store(o.Changeovers[0]), store(o.Changeovers[1])}, o.Last}
}

func (o observed) restored() *plant.Observed {
	restore := func(s series) plant.Series {
		return plant.Series{Lots: convertAll(s.Lots, func(l [2]float32) learn.Lot { return learn.Lot{Planned: l[0], Real: l[1]} }), Basis: s.Basis, From: s.From}
	}
	return &plant.Observed{Runs: [2]plant.Series{restore(o.Runs[0]), restore(o.Runs[1])},
		Changeovers: [2]plant.Series{restore(o.Changeovers[0]), restore(o.Changeovers[1])}, Last: o.Last}
}
