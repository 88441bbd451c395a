package daemon

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"example.com/tandem/engine/cell"
)

var errDiskFault = errors.New("input/output error")

// fakeDisk commits all or nothing. A commit that fails may have been stored all the same.
type fakeDisk struct {
	s       *simulation
	records map[string][]byte
	history fakeHistory

	full, readOnly, unreadable bool
	powerCut                   bool          // in this step: nothing more is stored, and nothing leaves
	storedInDoubt              bool          // in this step, by a commit that failed
	deferred                   []cell.Record // by a planted fault
}

func (d *fakeDisk) breakDown() {
	d.full, d.readOnly, d.unreadable = d.s.oneIn(2), d.s.oneIn(2), d.s.oneIn(6)
	d.s.trace("disk: full %t, read-only %t, unreadable %t", d.full, d.readOnly, d.unreadable)
	d.s.after(d.s.about(pick(d.s, 10*second, 90*second)), func() { d.full, d.readOnly, d.unreadable = false, false, false })
}

func (d *fakeDisk) Load() ([]cell.Record, error) {
	if d.unreadable {
		return nil, errDiskFault
	}
	return d.stored(), nil
}

func (d *fakeDisk) stored() (records []cell.Record) {
	for _, key := range slices.Sorted(maps.Keys(d.records)) {
		records = append(records, cell.Record{Key: key, Value: d.records[key]})
	}
	return records
}

func (d *fakeDisk) Commit(changes []cell.Record, _ uint64) error {
	s := d.s
	switch {
	case len(changes) == 0:
		return nil
	case d.powerCut || d.readOnly:
		return errDiskFault
	case s.planted == sendBeforeCommit:
		d.store(d.deferred)
		d.deferred = changes
		return nil
	}
	d.powerCut = s.crashes && s.oneIn(50)
	if !d.powerCut && (!s.faults.disk || !s.oneIn(12)) {
		d.store(changes)
		return nil
	}
	stored := s.oneIn(2)
	s.judge.interrupted = s.now
	if s.trace("the commit fails; stored: %t", stored); stored {
		s.judge.loseEvents()
		d.storedInDoubt = true
		d.store(changes)
	}
	if s.planted == ignoreFailedCommit {
		return nil
	}
	return errDiskFault
}

func (d *fakeDisk) store(changes []cell.Record) {
	for _, change := range changes {
		if strings.HasPrefix(change.Key, cell.HistoryPrefix) {
			d.history.store(change)
		} else if d.records[change.Key] = change.Value; change.Value == nil {
			delete(d.records, change.Key)
		}
	}
}

func (d *fakeDisk) endStep() (powerCut, storedInDoubt bool) {
	powerCut, storedInDoubt, d.powerCut, d.storedInDoubt = d.powerCut, d.storedInDoubt, false, false
	return powerCut, storedInDoubt
}

func (d *fakeDisk) Room() error {
	if d.full {
		return errors.New("no space left on device")
	}
	return nil
}

func (d *fakeDisk) Recovered() (string, uint64) { return "", 0 }
