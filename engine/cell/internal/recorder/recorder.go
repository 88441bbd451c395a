// Package recorder keeps the cell's history. It numbers the plant's entries and makes records of them, and it adds
// the entries that no single event gives: where each machine's time has gone, and what each shift has done.
package recorder

import (
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/record"
	"example.com/tandem/engine/internal/model"
)

const (
	// EntriesPrefix begins the key of a record of entries, which ends with the number of the last of them.
	EntriesPrefix = "history/"
	// stateKey sorts just after the newest entries, so that a commit mostly writes both to one page.
	stateKey = "history_state"
	// mostInRecord keeps records small even if a step raises a notice for every job.
	mostInRecord = 200
)

// Recorder follows a plant from step to step.
type Recorder struct {
	plant  *plant.Plant
	shifts []model.Time

	last       uint64           // the highest number of an entry
	stretches  [2]history.Entry // each machine's open stretch of time, which reaches as far as the time is accounted for
	activities [2]activity      // as the last step left them
	shift      history.Entry    // the shift under way

	calendar calendar
	running  bool // a step has been taken since the cell was opened
	newShift bool // the plan has yet to be asked about the shift
	unsaved  bool
}

// New goes on from the stored records. Entries are numbered above those, and above usedNumbers.
func New(p *plant.Plant, shifts []model.Time, records []record.Record, usedNumbers uint64) (*Recorder, error) {
	r := &Recorder{plant: p, shifts: shifts, last: usedNumbers}
	i := slices.IndexFunc(records, func(stored record.Record) bool { return stored.Key == stateKey })
	if i < 0 {
		return r, nil
	}
	var stored []history.Entry
	if err := history.Decode(records[i].Value, func(e history.Entry) { stored = append(stored, e) }); err != nil || len(stored) < 5 {
		return nil, fmt.Errorf("record %q is unreadable", stateKey)
	}
	r.shift, r.last = stored[0], max(r.last, stored[0].Number)
	r.shift.Number = 0
	for m := range 2 {
		r.stretches[m], r.activities[m] = stored[1+m], activity{state: stored[3+m].State, reason: stored[3+m].Reason}
	}
	return r, nil
}

// state is the stored form of the recorder, as five entries: the shift, which carries the last number, the two stretches, and the two activities.
func (r *Recorder) state() record.Record {
	stored := []history.Entry{r.shift, r.stretches[0], r.stretches[1]}
	stored[0].Number = r.last
	for _, a := range r.activities {
		stored = append(stored, history.Entry{State: a.state, Reason: a.reason})
	}
	return record.Record{Key: stateKey, Value: history.Encode(stored)}
}

// Changes takes the plant's entries and notices, and lists the records to commit with the step. Unless
// something has happened or the step commits anyway, there are none, so that an idle cell spares the flash.
func (r *Recorder) Changes(commitsAnyway bool) (records []record.Record) {
	entries := r.plant.Entries
	for _, n := range r.plant.Notices {
		entries = append(entries, EventEntry(n))
	}
	if len(entries) == 0 && !r.unsaved && !commitsAnyway {
		return nil
	}
	for some := range slices.Chunk(entries, mostInRecord) {
		for i := range some {
			r.last++
			some[i].Number = r.last
		}
		records = append(records, record.Record{Key: fmt.Sprintf("%s%016x", EntriesPrefix, r.last), Value: history.Encode(some)})
	}
	r.unsaved = false
	return append(records, r.state())
}

// EventEntry is a notice as the history holds it.
func EventEntry(n notice.Notice) history.Entry {
	return history.Entry{Kind: history.Event, Span: clock.Span{Start: n.Time, End: n.Time}, Event: n.Kind,
		Machine: n.Machine, Job: n.Job, Order: n.Order, Window: n.Window, Message: n.Message}
}

// Unfinished lists the entries that are still growing, as of the last step.
func (r *Recorder) Unfinished() (entries []history.Entry) {
	for _, e := range append(r.stretches[:2:2], r.shift) {
		if e.End > e.Start {
			entries = append(entries, e)
		}
	}
	return entries
}
