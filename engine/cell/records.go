package cell

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fxamacker/cbor/v2"
)

// recordFormat is the version of what the records hold. Format 2 only adds fields and
// the record of settled orders, but an earlier release would drop them, and with them a hold or a lockout.
const recordFormat = 2

const (
	headKey    = "cell"
	orderKey   = "order"
	outagesKey = "outages"
	settledKey = "settled"
	jobKey     = "job/"
	windowKey  = "window/"
)

// ErrNewerFormat is Open's error for records that a later release has written.
var ErrNewerFormat = errors.New("the stored state comes from a newer release")

type head struct {
	Format       int
	Ledger       ledger
	Now, Trusted Instant
}

// storage tracks what the store lacks.
type storage struct {
	pending     map[string][]byte
	savedLedger ledger
	savedOrder  []string
}

func put[T *job | *window | head | []uint64 | []outage | []settlement](c *Cell, key string, value T) {
	encoded, err := cbor.Marshal(value)
	if err != nil {
		panic(err) // these types hold nothing that CBOR cannot
	}
	c.pending[key] = encoded
}

func (c *Cell) changes() []Record {
	// An order whose first jobs have only started or ended reads back the same, which spares the flash.
	waits := func(id string) bool { return c.open[id] != nil && c.open[id].Stage == JobWaiting }
	if lost := len(c.savedOrder) - len(c.order); lost < 0 || !slices.Equal(c.savedOrder[lost:], c.order) || slices.ContainsFunc(c.savedOrder[:lost], waits) {
		serials := make([]uint64, len(c.order))
		for i, id := range c.order {
			serials[i] = c.open[id].Serial
		}
		put(c, orderKey, serials)
		c.savedOrder = c.order
	}
	if len(c.pending) == 0 && c.ledger == c.savedLedger {
		return nil
	}
	put(c, headKey, head{recordFormat, c.ledger, c.now, c.trusted})
	records := make([]Record, 0, len(c.pending))
	for _, key := range slices.Sorted(maps.Keys(c.pending)) {
		records = append(records, Record{key, c.pending[key]})
	}
	c.pending, c.savedLedger = map[string][]byte{}, c.ledger
	return records
}

// Open restores a cell from its stored records; with none it is new. Order numbers
// go on above both the stored ones and usedOrders. Call Step once straight after.
func Open(settings Settings, records []Record, usedOrders uint64) (*Cell, error) {
	c := &Cell{open: map[string]*job{}}
	c.settings = settings.complete()
	c.pending, c.ended, c.pastWindows = map[string][]byte{}, map[string]outcome{}, map[string]*window{}
	c.reopenable = map[string]*job{}
	if err := c.load(records); err != nil {
		return nil, err
	}
	c.savedLedger, c.savedOrder = c.ledger, c.order
	c.LastOrder, c.unsynced, c.revision = max(c.LastOrder, usedOrders), c.LastSerial+1, c.RevisionCeiling
	c.configureWindows()
	return c, nil
}

func (c *Cell) load(records []Record) error {
	decoder, err := cbor.DecOptions{UTF8: cbor.UTF8DecodeInvalid}.DecMode()
	if err != nil || len(records) == 0 {
		return err
	}
	var stored head
	if i := slices.IndexFunc(records, func(r Record) bool { return r.Key == headKey }); i < 0 {
		return fmt.Errorf("record %q is missing", headKey)
	} else if err = decoder.Unmarshal(records[i].Value, &stored); stored.Format > recordFormat {
		return fmt.Errorf("%w: its format is %d, and this one reads up to %d", ErrNewerFormat, stored.Format, recordFormat)
	} else if err != nil {
		return fmt.Errorf("record %q: %w", headKey, err)
	}
	c.ledger, c.now, c.trusted = stored.Ledger, stored.Now, stored.Trusted

	var order []uint64
	var jobs []*job
	for _, record := range records {
		switch {
		case record.Key == orderKey:
			err = decoder.Unmarshal(record.Value, &order)
		case record.Key == outagesKey:
			err = decoder.Unmarshal(record.Value, &c.outages)
		case record.Key == settledKey:
			err = decoder.Unmarshal(record.Value, &c.settlements)
		case strings.HasPrefix(record.Key, jobKey):
			jobs = append(jobs, &job{})
			err = decoder.Unmarshal(record.Value, jobs[len(jobs)-1])
		case strings.HasPrefix(record.Key, windowKey):
			w := &window{}
			err = decoder.Unmarshal(record.Value, w)
			c.fileWindow(w)
		}
		if err != nil {
			return fmt.Errorf("record %q: %w", record.Key, err)
		}
	}
	c.fileJobs(jobs, order)
	return c.checkOperations()
}

func (c *Cell) fileJobs(jobs []*job, order []uint64) {
	slices.SortFunc(jobs, func(a, b *job) int {
		return cmp.Or(cmp.Compare(a.End2, b.End2), cmp.Compare(a.Turn, b.Turn), cmp.Compare(a.Serial, b.Serial))
	})
	bySerial := map[uint64]string{}
	for _, j := range jobs {
		switch j.Stage {
		case JobWaiting:
			c.waiting, c.open[j.ID], bySerial[j.Serial] = append(c.waiting, j), j, j.ID
		case JobOn1, JobBetween, JobOn2:
			c.started, c.open[j.ID] = append(c.started, j), j
		default:
			c.remember(j)
			continue
		}
		c.settings.checkData(j)
	}
	for _, serial := range order {
		if id, waits := bySerial[serial]; waits {
			c.order = append(c.order, id)
		}
	}
}

// checkOperations makes sure that the machines and the jobs tell the same story.
func (c *Cell) checkOperations() error {
	for i, stage := range []JobState{JobOn1, JobOn2} {
		op := c.Machines[i].Op
		if j := c.open[op.Job]; op.Number != 0 && (j == nil || j.Stage != stage) {
			return fmt.Errorf("order %d is for job %q, which is not on machine %d", op.Number, op.Job, i+1)
		}
		for _, j := range c.started {
			if j.Stage == stage && j.ID != op.Job {
				return fmt.Errorf("job %q is on machine %d with no order", j.ID, i+1)
			}
		}
	}
	return nil
}
