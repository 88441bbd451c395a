// Package record turns the plant into stored records and back, and migrates the formats of earlier releases.
package record

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
)

const (
	headKey        = "cell"
	sequenceKey    = "order"
	secondKey      = "order2"
	outagesKey     = "outages"
	settlementsKey = "settled"
	jobPrefix      = "job/"
	windowPrefix   = "window/"
)

// Record is one stored value. Among changes, a nil Value deletes the key.
type Record struct {
	Key   string
	Value []byte
}

// ErrNewerFormat is Load's error for records that a later release has written.
var ErrNewerFormat = errors.New("the stored state comes from a newer release")

// An id is stored as it came, also where it is not UTF-8.
var decoder, _ = cbor.DecOptions{UTF8: cbor.UTF8DecodeInvalid}.DecMode()

// Load fills an empty plant and a new clock from records, of which there may be none.
func Load(records []Record, p *plant.Plant, keeper *clock.Keeper) (*Saved, error) {
	if len(records) == 0 {
		return &Saved{}, nil
	}
	stored, err := loadHead(records)
	if err != nil {
		return nil, err
	}
	content := content{observed: map[string]*plant.Observed{}}
	for _, record := range records {
		if err := content.add(record); err != nil {
			return nil, fmt.Errorf("record %q: %w", record.Key, err)
		}
	}
	for _, migrate := range migrations[max(1, stored.Format):] {
		migrate(content.jobs, &p.Unsaved)
	}
	keeper.Now, keeper.Trusted, p.Now = stored.Now, stored.Trusted, stored.Now
	p.Outages, p.Settlements = convertAll(content.outages, outage.restored), convertAll(content.settlements, settlement.restored)
	p.RestoreLearned(content.observed)
	p.Restore(stored.Ledger.restored(), content.jobs, content.sequence, content.windows)
	p.Sequence2 = secondSequence(p, content.second)
	return &Saved{ledger: p.Ledger, sequence: p.Sequence, second: p.Sequence2}, checkOperations(p)
}

func loadHead(records []Record) (stored head, err error) {
	i := slices.IndexFunc(records, func(r Record) bool { return r.Key == headKey })
	if i < 0 {
		return stored, fmt.Errorf("record %q is missing", headKey)
	}
	// The format is looked at first, since a newer one may not decode.
	if err = decoder.Unmarshal(records[i].Value, &stored); stored.Format > Format {
		return stored, fmt.Errorf("%w: its format is %d, and this one reads up to %d", ErrNewerFormat, stored.Format, Format)
	} else if err != nil {
		return stored, fmt.Errorf("record %q: %w", headKey, err)
	}
	return stored, nil
}

// content is what the records hold beside the head.
type content struct {
	jobs        []*plant.Job
	windows     []*plant.Window
	sequence    []uint64
	second      []uint64 // machine 2's, with overtaking
	outages     []outage
	settlements []settlement
	observed    map[string]*plant.Observed
}

func (c *content) add(record Record) (err error) {
	switch {
	case record.Key == sequenceKey:
		err = decoder.Unmarshal(record.Value, &c.sequence)
	case record.Key == secondKey:
		err = decoder.Unmarshal(record.Value, &c.second)
	case record.Key == outagesKey:
		err = decoder.Unmarshal(record.Value, &c.outages)
	case record.Key == settlementsKey:
		err = decoder.Unmarshal(record.Value, &c.settlements)
	case strings.HasPrefix(record.Key, jobPrefix):
		var j job
		err = decoder.Unmarshal(record.Value, &j)
		c.jobs = append(c.jobs, j.restored())
	case strings.HasPrefix(record.Key, learnedPrefix):
		var o observed
		err = decoder.Unmarshal(record.Value, &o)
		c.observed[record.Key[len(learnedPrefix):]] = o.restored()
	case strings.HasPrefix(record.Key, windowPrefix):
		var w window
		err = decoder.Unmarshal(record.Value, &w)
		c.windows = append(c.windows, w.restored())
	}
	return err
}

// checkOperations makes sure that each open order has its job on that machine, and each job on a machine has its order.
func checkOperations(p *plant.Plant) error {
	for i, stage := range []plant.Stage{plant.On1, plant.On2} {
		op := p.Machines[i].Op
		if op.IsChangeover() {
			op = plant.Operation{}
		}
		if j := p.Job(op.Job); op.Number != 0 && (j == nil || j.Stage != stage) {
			return fmt.Errorf("order %d is for job %q, which is not on machine %d", op.Number, op.Job, i+1)
		}
		for _, j := range p.Started {
			if j.Stage == stage && j.ID != op.Job {
				return fmt.Errorf("job %q is on machine %d with no order", j.ID, i+1)
			}
		}
	}
	return nil
}
