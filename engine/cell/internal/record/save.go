package record

import (
	"cmp"
	"slices"

	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
)

// Saved is what the store holds of the parts of a plant that keep no record of their changes.
type Saved struct {
	ledger   plant.Ledger
	sequence []string
	second   []string // machine 2's sequence
}

// Changes lists the records that the store lacks, sorted by key, and takes them as saved.
func (s *Saved) Changes(p *plant.Plant, keeper *clock.Keeper) (records []Record) {
	records = s.appendSequence(s.appendSequence(records, p, 1), p, 2)
	if len(records) == 0 && !p.Unsaved.Any() && p.Ledger == s.ledger {
		return nil
	}
	records = append(records, Head(p, keeper))
	records = appendChanged(records, jobPrefix, p.Unsaved.Jobs, storedJob)
	records = appendChanged(records, windowPrefix, p.Unsaved.Windows, storedWindow)
	records = appendChanged(records, learnedPrefix, p.Unsaved.Observed, storedObserved)
	if p.Unsaved.Outages {
		records = append(records, encode(outagesKey, convertAll(p.Outages, storedOutage)))
	}
	if p.Unsaved.Settlements {
		records = append(records, encode(settlementsKey, convertAll(p.Settlements, storedSettlement)))
	}
	slices.SortFunc(records, func(a, b Record) int { return cmp.Compare(a.Key, b.Key) })
	s.ledger = p.Ledger
	p.Unsaved.Reset()
	return records
}

// Head is the record that every commit must have, since it names the format.
func Head(p *plant.Plant, keeper *clock.Keeper) Record {
	return encode(headKey, head{Format, storedLedger(p.Ledger), p.Now, keeper.Trusted})
}

func appendChanged[T plant.Job | plant.Window | plant.Observed, Stored job | window | observed](records []Record, prefix string, changed map[string]*T, stored func(*T) Stored) []Record {
	for id, item := range changed {
		if item == nil {
			records = append(records, Record{Key: prefix + id})
		} else {
			records = append(records, encode(prefix+id, stored(item)))
		}
	}
	return records
}

func encode[T job | window | seen | observed | head | []uint64 | []outage | []settlement](key string, value T) Record {
	encoded, err := cbor.Marshal(value)
	if err != nil {
		panic(err) // these types hold nothing that CBOR cannot
	}
	return Record{key, encoded}
}
