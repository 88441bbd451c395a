package store

import (
	"errors"
	"os"

	"example.com/tandem/engine/cell"
)

// notStored is the error of a commit that is known to have changed nothing.
type notStored struct{ error }

func (e notStored) Unwrap() error { return e.error }

func (notStored) NothingStored() bool { return true }

// Commit returns nil once the changes and all that Load reads are on disk, and orders up to lastOrder may be sent.
// After an error the changes may be stored all the same, unless the error has a method NothingStored that
// returns true. It is safe to commit the same changes again.
func (s *Store) Commit(changes []cell.Record, lastOrder uint64) error {
	err := s.commit(changes, lastOrder)
	if err != nil {
		s.reserved = false
		_ = os.Remove(s.path(reserveName))
	}
	return err
}

func (s *Store) commit(changes []cell.Record, lastOrder uint64) error {
	if err := s.makeDurable(); err != nil {
		return err
	}
	if err := s.orders.cover(lastOrder); err != nil {
		return notStored{err}
	}
	if len(changes) == 0 {
		return nil
	}
	before, err := s.readHeaders()
	if err != nil {
		return notStored{err}
	}
	err = guarded(func() error {
		all, deleted := s.history.withDeletions(changes)
		t, err := write(s.db, s.totals, all, "")
		if err == nil {
			s.totals, s.recovered = t, ""
			s.history.committed(changes, deleted)
		}
		return err
	})
	if err == nil {
		return nil
	}
	// bbolt syncs the new pages, then writes a header that points to them, and syncs again.
	after, readErr := s.readHeaders()
	if readErr == nil && before == after {
		return notStored{err}
	}
	s.durable, s.unsynced, s.stale = false, after, true
	return err
}

func (s *Store) readHeaders() (string, error) {
	headers := make([]byte, s.headerBytes)
	if _, err := s.file.ReadAt(headers, 0); err != nil {
		return "", err
	}
	return string(headers), nil
}

// makeDurable writes the headers and the order mark again, and syncs them. A sync alone would not do: Linux
// gives up on a page whose write has failed, and the next sync succeeds without it. Until this is done no
// transaction may begin, since it could overwrite pages that the header on the disk still points to.
func (s *Store) makeDurable() (err error) {
	if s.durable {
		return nil
	}
	if s.unsynced == "" {
		if s.unsynced, err = s.readHeaders(); err != nil {
			return err
		}
	}
	// One header at a time, so that a power cut cannot damage both.
	each := len(s.unsynced) / 2
	for _, at := range []int{0, each} {
		_, err := s.file.WriteAt([]byte(s.unsynced[at:at+each]), int64(at))
		if err = errors.Join(err, s.file.Sync()); err != nil {
			return err
		}
	}
	if err := errors.Join(s.orders.set(s.orders.ceiling), syncDir(s.dir)); err != nil {
		return err
	}
	if s.stale {
		if err := s.reopen(); err != nil {
			return err
		}
	}
	s.durable, s.unsynced, s.stale = true, "", false
	return nil
}

// reopen drops what bbolt and the store remember of the file, after a commit that failed halfway.
func (s *Store) reopen() error {
	_ = s.db.Close() // if the file cannot be opened again, the closed one answers with errors
	if err := s.openDB(); err != nil {
		return err
	}
	return guarded(func() error {
		found, err := read(s.db)
		s.totals, s.recovered = found.totals, found.recovered
		s.history.reloaded(found.entries)
		return err
	})
}
