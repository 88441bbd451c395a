package daemon

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// This file has the runs that record a history and learn times, and the judge's checks of that history.

const promiseRecorded promise = "the history has each ended order and job once, and no time twice"

// newRecordingSimulation records the history, and lets one run in three plan with learned times.
// It draws from a stream of its own, so that it changes no other run.
func newRecordingSimulation(seed uint64) *simulation {
	s := newSimulation(seed)
	s.settings.History.Record, s.settings.PlannedTimesOnly = true, rand.New(rand.NewPCG(seed, 15)).IntN(3) != 0
	return s
}

// runRecording is run, followed by the checks of the history.
func (s *simulation) runRecording() error {
	if err := s.run(); err != nil {
		return err
	}
	return s.judge.checkHistory(s.disk.history.entries())
}

// fakeHistory holds the records of entries apart from the state, as the real store does.
type fakeHistory struct {
	records   map[string][]byte
	rewritten []string // the keys of records that were stored again with other entries
	// quickest is the least real time of a measured changeover, as a share of its planned time.
	quickest map[changeTo]float64
}

type changeTo struct {
	machine int
	product string
}

func (h *fakeHistory) store(record cell.Record) {
	if old, known := h.records[record.Key]; known && !bytes.Equal(old, record.Value) {
		h.rewritten = append(h.rewritten, record.Key)
	}
	if h.records == nil {
		h.records, h.quickest = map[string][]byte{}, map[changeTo]float64{}
	}
	h.records[record.Key] = record.Value
	entries, _ := cell.ReadHistory(nil, record.Value) // the run's last check reports a fault
	for _, e := range entries {
		if to := (changeTo{e.Machine, e.Product}); e.Kind == cell.HistoryChangeover && e.Measured && e.Real > 0 {
			h.quickest[to] = min(cmp.Or(h.quickest[to], 1), e.Real/e.Planned)
		}
	}
}

// shortestLearned is the least that a plan may allow for a changeover: what the quickest one would give, less the rounding.
func (j *judge) shortestLearned(machine int, product string, planned engine.Time) engine.Time {
	settings := &j.s.settings
	share, seen := j.s.disk.history.quickest[changeTo{machine, product}]
	if !seen || settings.PlannedTimesOnly || settings.ChangeoverBy[machine-1] == cell.ChangeoverByTimer {
		return planned
	}
	return max(min(planned, second), engine.Time((share-0.01)*float64(planned))-second)
}

func (h *fakeHistory) entries() (entries []cell.HistoryEntry, err error) {
	if len(h.rewritten) > 0 {
		return nil, fmt.Errorf("the records %v were overwritten", h.rewritten)
	}
	for _, key := range slices.Sorted(maps.Keys(h.records)) {
		if entries, err = cell.ReadHistory(entries, h.records[key]); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

// checkHistory holds the stored entries against the judge's books, at the end of a run.
func (j *judge) checkHistory(entries []cell.HistoryEntry, unreadable error) error {
	if err := errors.Join(unreadable, j.checkRecordedOrders(entries), j.checkRecordedJobs(entries), j.checkRecordedTime(entries)); err != nil {
		return &violation{promiseRecorded, err.Error()}
	}
	return nil
}

func (j *judge) checkRecordedOrders(entries []cell.HistoryEntry) error {
	recorded := map[uint64]bool{}
	for _, e := range entries {
		if e.Kind != cell.HistoryOperation && e.Kind != cell.HistoryChangeover || e.Order == 0 {
			continue
		}
		if recorded[e.Order] {
			return fmt.Errorf("order %d is recorded twice", e.Order)
		}
		recorded[e.Order] = true
		if order := j.orders[e.Order]; order != nil && !j.describes(e, order) { // one that it lacks was stored, and never went out
			return fmt.Errorf("%+v is the entry of %+v", e, *order)
		}
	}
	for _, number := range slices.Sorted(maps.Keys(j.orders)) {
		if open := openOrder(j.state.Machines[j.orders[number].Machine-1]) == number; open == recorded[number] {
			return fmt.Errorf("order %d is open: %t, and recorded: %t", number, open, recorded[number])
		}
	}
	return nil
}

// describes reports whether an entry is true of an order. A timer ends its work whatever the machine does.
func (j *judge) describes(e cell.HistoryEntry, order *orderBook) bool {
	if e.Machine != order.Machine || e.Job != order.Job || e.Planned != order.Duration.Seconds() || (e.Kind == cell.HistoryChangeover) != order.Changeover {
		return false
	}
	timed := j.s.settings.Timer[order.Machine-1]
	switch cell.Outcome(e.Outcome) {
	case cell.OutcomeFinished:
		return order.finished || order.resolved != "" || timed && !e.Measured
	case cell.OutcomeFailed:
		return (order.failed || order.resolved != "") && !e.Measured
	default:
		return (order.resolved != "" || order.Changeover) && !e.Measured
	}
}

// checkRecordedJobs counts each job's ends, less those that were withdrawn when it was reopened.
func (j *judge) checkRecordedJobs(entries []cell.HistoryEntry) error {
	ends := map[string]int{}
	for _, e := range entries {
		switch {
		case e.Kind != cell.HistoryJob:
		case e.Withdrawn:
			ends[e.Job]--
		default:
			ends[e.Job]++
		}
	}
	for _, id := range slices.Sorted(maps.Keys(j.jobs)) {
		if book := j.jobs[id]; book.acknowledged && (book.ended && ends[id] != 1 || !book.ended && ends[id] != 0) {
			return fmt.Errorf("job %s has ended: %t, and %d of its ends count", id, book.ended, ends[id])
		}
	}
	return nil
}

// checkRecordedTime asks for numbers without a gap, and for stretches of a machine's time that do not overlap.
func (j *judge) checkRecordedTime(entries []cell.HistoryEntry) error {
	var accounted [2]cell.Instant
	for i, e := range entries {
		if e.Number != uint64(i+1) {
			return fmt.Errorf("entry %d is %+v", i+1, e)
		}
		if e.Kind != cell.HistoryState || j.clockWrong {
			continue
		}
		if e.Start < accounted[e.Machine-1] || e.End < e.Start {
			return fmt.Errorf("%+v begins before %d, up to which the time is accounted for", e, accounted[e.Machine-1])
		}
		accounted[e.Machine-1] = e.End
	}
	return nil
}

func TestTheJudgeFindsAnEntryThatIsMissingOrDoubled(t *testing.T) {
	s := newRecordingSimulation(1)
	if err := s.runRecording(); err != nil {
		t.Fatal(err)
	}
	entries, _ := s.disk.history.entries() // the run has read them
	for _, c := range []struct {
		kind   cell.HistoryKind
		copies int
	}{{cell.HistoryOperation, 0}, {cell.HistoryOperation, 2}, {cell.HistoryJob, 0}, {cell.HistoryJob, 2}, {cell.HistoryState, 2}} {
		i := slices.IndexFunc(entries, func(e cell.HistoryEntry) bool { return e.Kind == c.kind })
		spoiled := slices.Concat(entries[:i], slices.Repeat(entries[i:i+1], c.copies), entries[i+1:])
		for k := range spoiled {
			spoiled[k].Number = uint64(k + 1)
		}
		if s.judge.checkHistory(spoiled, nil) == nil {
			t.Errorf("%d copies of %+v pass", c.copies, entries[i])
		}
	}
}
