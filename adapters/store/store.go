// Package store keeps a cell's records on disk, through power cuts, damage and a full disk.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	bolt "go.etcd.io/bbolt"
	"golang.org/x/sys/unix"

	"example.com/tandem/engine/cell"
)

const (
	stateName   = "state.db"
	ordersName  = "orders"
	reserveName = "reserve"
	lockName    = "lock"

	// reserveBytes is the size of a reserve that is freed when the disk fills, so that the work under way can still be recorded.
	reserveBytes = 256 << 10
	// fileOverhead is about how much larger a file is than the records in it.
	fileOverhead = 3
)

// Store is one state directory, held by one process. It is not safe for concurrent use.
type Store struct {
	dir         string
	limit       int64
	lock        *os.File
	db          *bolt.DB
	file        *os.File // the file of db, for its headers
	headerBytes int
	orders      *orderMark
	totals      totals
	history     *History
	recovered   string
	reserved    bool
	// durable says that what can be read is known to be on the disk. That is
	// not so at the start, since an earlier process may have ended before its sync.
	durable bool
	// unsynced holds the file's headers until they are durable, since the kernel may drop its copy.
	unsynced string
	// stale says that db, totals and recovered may be behind the file.
	stale bool
}

// Open takes a state directory, creating it if need be. A damaged store is set aside, and
// one from a newer release is refused untouched. A sound one is written to only if much of it is
// unused. New work is refused once the file nears limit bytes.
func Open(dir string, limit int64) (*Store, error) {
	s := &Store{dir: dir, limit: limit}
	if err := s.open(); err != nil {
		_ = s.Close()
		return nil, fmt.Errorf("state directory %s: %w", dir, err)
	}
	return s, nil
}

func (s *Store) path(name string) string { return filepath.Join(s.dir, name) }

func (s *Store) open() (err error) {
	if s.lock, err = lock(s.dir); err != nil {
		return err
	}
	found, sound, err := s.initialContents()
	if err != nil {
		return fmt.Errorf("%s: %w", stateName, err)
	}
	if !sound || found.needsCopy {
		if err := writeFile(s.path(stateName), found); err != nil && !sound {
			return err
		}
	}
	if s.orders, err = openOrderMark(s.path(ordersName), len(found.records) > 0 || found.recovered != ""); err != nil {
		return err
	}
	s.totals, s.recovered, s.history = found.totals, found.recovered, openHistory(s.dir, found.entries)
	if s.file, err = os.OpenFile(s.path(stateName), os.O_RDWR, 0); err != nil {
		return err
	}
	return s.openDB()
}

func (s *Store) openDB() error {
	return guarded(func() error {
		db, err := openWritable(s.path(stateName))
		if err == nil {
			s.db, s.headerBytes = db, 2*db.Info().PageSize
		}
		return err
	})
}

// initialContents finds the records to start from. Sound says that the state file holds exactly those.
func (s *Store) initialContents() (found contents, sound bool, err error) {
	found, err = readFile(s.path(stateName))
	switch {
	case errors.Is(err, errDamaged):
		found, err = s.setAside(err)
		return found, false, err
	case errors.Is(err, fs.ErrNotExist):
		// The order mark is made after the first state file. So if the mark exists, the state was lost and this is no first start.
		if _, err := os.Lstat(s.path(ordersName)); err == nil {
			found.recovered = fmt.Sprintf("%s is gone, and its jobs and windows with it", s.path(stateName))
		}
		return found, false, nil
	case err != nil:
		return found, false, err
	}
	if _, err := cell.Open(cell.DefaultSettings(), found.records, 0); errors.Is(err, cell.ErrNewerFormat) {
		return found, false, err
	} else if err != nil {
		found.needsCopy = false // the start will fail
	}
	return found, true, nil
}

func lock(dir string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(dir, lockName), os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, err
	}
	if err := awaitLock(file); err != nil {
		_ = file.Close()
		return nil, err
	}
	return file, nil
}

// awaitLock locks a file. It tries for a second, since a daemon that has just been killed may need a moment to release it.
func awaitLock(file *os.File) (err error) {
	for range 10 {
		if err = unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB); !errors.Is(err, unix.EWOULDBLOCK) {
			return err
		}
		time.Sleep(100 * time.Millisecond)
	}
	return errors.New("it is in use by another tandem; stop that one, or give each cell its own state_dir")
}

// CheckFree returns an error if another process holds a state directory. It creates and changes nothing.
func CheckFree(dir string) error {
	file, err := os.OpenFile(filepath.Join(dir, lockName), os.O_RDWR, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = errors.Join(awaitLock(file), file.Close())
	}
	if err != nil {
		return fmt.Errorf("state directory %s: %w", dir, err)
	}
	return nil
}

// keepAs gives a file or folder an unused name, under which it is kept.
func keepAs(dir, old, label string) (string, error) {
	for n := 1; ; n++ {
		name := filepath.Join(dir, fmt.Sprintf("%s.%s-%d", old, label, n))
		if _, err := os.Lstat(name); errors.Is(err, fs.ErrNotExist) {
			return name, os.Rename(filepath.Join(dir, old), name)
		}
	}
}

func (s *Store) setAside(cause error) (contents, error) {
	name, err := keepAs(s.dir, stateName, "damaged")
	return contents{recovered: fmt.Sprintf("%s is %v. It is set aside as %s, and the cell starts without its jobs and windows", stateName, cause, name)}, err
}

// Recovered says what happened if state has been lost or restored since the last commit, and is empty
// otherwise. It then also gives an upper limit on the order numbers that this directory has used.
func (s *Store) Recovered() (what string, usedOrders uint64) {
	if s.recovered == "" {
		return "", 0
	}
	return s.recovered, s.orders.ceiling
}

// Load reads all records but those of the History. They are known to be on the disk only once a Commit has succeeded.
func (s *Store) Load() (records []cell.Record, err error) {
	err = guarded(func() error {
		found, err := read(s.db)
		records, s.totals = found.records, found.totals
		s.history.reloaded(found.entries)
		return err
	})
	return records, err
}

// Room returns an error while new work must be refused for want of space.
func (s *Store) Room() error {
	if used := (int64(s.totals.bytes) - int64(s.history.heldBytes())) * fileOverhead; s.limit > 0 && used > s.limit {
		return fmt.Errorf("the store has reached its size limit of %.3g MB", float64(s.limit)/1e6)
	}
	if info, err := os.Stat(s.path(reserveName)); s.reserved || err == nil && info.Size() == reserveBytes {
		s.reserved = true
		return nil
	}
	if err := os.WriteFile(s.path(reserveName), make([]byte, reserveBytes), 0o600); err != nil {
		_ = os.Remove(s.path(reserveName))
		return fmt.Errorf("the disk is full or failing: %w", err)
	}
	s.reserved = true
	return nil
}

// Close lets go of the directory.
func (s *Store) Close() (err error) {
	if s.db != nil {
		err = s.db.Close()
	}
	if s.file != nil {
		err = errors.Join(err, s.file.Close())
	}
	if s.orders != nil {
		err = errors.Join(err, s.orders.file.Close())
	}
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
	}
	return err
}
