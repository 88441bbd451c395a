package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"example.com/tandem/engine/cell"
)

// format is the version of the file's layout: a bucket "meta" with the keys below, and a
// bucket "records". Each value in either begins with the CRC-32 of its key and the rest.
const format = 1

var (
	metaBucket    = []byte("meta")
	recordsBucket = []byte("records")
	formatKey     = []byte("format")
	tallyKey      = []byte("tally")
	recoveredKey  = []byte("recovered")
)

var errDamaged = errors.New("damaged")

// totals are the count, the checksum and the size of all records, which reveal a missing or outdated one.
type totals struct{ count, sum, bytes uint64 }

func (t *totals) add(key, stored []byte, sign int) {
	t.count += uint64(sign)
	t.sum += uint64(sign) * uint64(binary.LittleEndian.Uint32(stored))
	t.bytes += uint64(sign * (len(key) + len(stored)))
}

func (t *totals) encode() []byte {
	le := binary.LittleEndian
	return le.AppendUint64(le.AppendUint64(le.AppendUint64(nil, t.count), t.sum), t.bytes)
}

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, value)
}

func seal(key, value []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, checksum(key, value)), value...)
}

func unseal(key, stored []byte) (value []byte, sound bool) {
	if len(stored) < crc32.Size {
		return nil, false
	}
	return stored[crc32.Size:], binary.LittleEndian.Uint32(stored) == checksum(key, stored[crc32.Size:])
}

// contents is all that a file holds.
type contents struct {
	records   []cell.Record
	entries   []cell.Record // the records of the history
	totals    totals
	recovered string
	// needsCopy says that a fresh copy would give back much space, or shed damage that lies outside the records.
	needsCopy bool
	// segmentsIn is the folder whose segments writeFile adds to a backup. It is empty for a state file.
	segmentsIn string
}

// guarded runs work, and turns the panics and memory faults that bbolt raises on a damaged file into errors.
func guarded(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errDamaged, cause)
		}
	}()
	return work()
}

// readFile checks every record of a file, and changes nothing.
func readFile(path string) (c contents, err error) {
	file, err := os.Open(path)
	if err != nil {
		return c, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return c, err
	}
	if info.Size() == 0 {
		return c, fmt.Errorf("%w: it is empty", errDamaged)
	}
	err = guarded(func() error {
		db, err := bolt.Open(path, 0, &bolt.Options{ReadOnly: true, Timeout: time.Second,
			OpenFile: func(string, int, fs.FileMode) (*os.File, error) { return file, nil }})
		if _, ofSystem := errors.AsType[syscall.Errno](err); ofSystem || errors.Is(err, bolterrors.ErrTimeout) {
			return fmt.Errorf("it cannot be opened, or another program holds it: %w", err)
		} else if err != nil {
			return fmt.Errorf("%w: %w", errDamaged, err)
		}
		defer db.Close()
		layout := pages{file: file, size: uint64(info.Size()), each: uint64(db.Info().PageSize), seen: map[uint64]bool{}}
		var transaction uint64
		if err := db.View(func(tx *bolt.Tx) error {
			transaction = uint64(tx.ID())
			return layout.checkTree(uint64(tx.Cursor().Bucket().Root()), nil)
		}); err != nil {
			return err
		}
		if c, err = read(db); err == nil && c.recovered == "" && !layout.headersSound() {
			c.recovered = "one of the store's two headers was damaged, so its last change may be lost"
		}
		c.needsCopy = layout.mostlyUnused() || !layout.writable(transaction)
		return err
	})
	return c, err
}

func read(db *bolt.DB) (c contents, err error) {
	err = db.View(func(tx *bolt.Tx) error {
		meta, records := tx.Bucket(metaBucket), tx.Bucket(recordsBucket)
		if meta == nil {
			return fmt.Errorf("%w: it is not a whole store", errDamaged)
		}
		version, sound := unseal(formatKey, meta.Get(formatKey))
		if !sound || len(version) != 4 {
			return fmt.Errorf("%w: it has no format version", errDamaged)
		}
		if found := binary.LittleEndian.Uint32(version); found > format {
			return fmt.Errorf("%w: its format is %d, and this one reads up to %d", cell.ErrNewerFormat, found, format)
		}
		want, sound := unseal(tallyKey, meta.Get(tallyKey))
		recovered, alsoSound := unseal(recoveredKey, meta.Get(recoveredKey))
		if records == nil || !sound || !alsoSound {
			return fmt.Errorf("%w: its summary is unreadable", errDamaged)
		}
		err := records.ForEach(func(key, stored []byte) error {
			value, sound := unseal(key, stored)
			if !sound {
				return fmt.Errorf("%w: record %.40q fails its checksum", errDamaged, key)
			}
			c.totals.add(key, stored, 1)
			if record := (cell.Record{Key: string(key), Value: append([]byte{}, value...)}); isEntries(record) {
				c.entries = append(c.entries, record)
			} else {
				c.records = append(c.records, record)
			}
			return nil
		})
		if c.recovered = string(recovered); err == nil && string(want) != string(c.totals.encode()) {
			return fmt.Errorf("%w: records are missing", errDamaged)
		}
		return err
	})
	return c, err
}

// write applies changes in one transaction, and returns the new totals.
func write(db *bolt.DB, t totals, changes []cell.Record, recovered string) (totals, error) {
	err := db.Update(func(tx *bolt.Tx) error {
		meta, err := tx.CreateBucketIfNotExists(metaBucket)
		records, recordsErr := tx.CreateBucketIfNotExists(recordsBucket)
		if err = errors.Join(err, recordsErr); err != nil {
			return err
		}
		for _, change := range changes {
			key := []byte(change.Key)
			if old := records.Get(key); old != nil {
				t.add(key, old, -1)
			}
			if change.Value == nil {
				err = records.Delete(key)
			} else {
				stored := seal(key, change.Value)
				t.add(key, stored, 1)
				err = records.Put(key, stored)
			}
			if err != nil {
				return err
			}
		}
		note := func(key, value []byte) error { return meta.Put(key, seal(key, value)) }
		return errors.Join(note(formatKey, binary.LittleEndian.AppendUint32(nil, format)), note(tallyKey, t.encode()), note(recoveredKey, []byte(recovered)))
	})
	return t, err
}

// writeFile puts a whole new file in place, or leaves what was there.
func writeFile(path string, c contents) (err error) {
	temporary := path + ".new"
	if err := os.Remove(temporary); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	defer os.Remove(temporary)
	db, err := openWritable(temporary)
	if err != nil {
		return err
	}
	if _, err = write(db, totals{}, slices.Concat(c.records, c.entries), c.recovered); err == nil && c.segmentsIn != "" {
		err = addSegments(db, c.segmentsIn)
	}
	if err = errors.Join(err, db.Close()); err != nil {
		return err
	}
	if err := os.Rename(temporary, path); err != nil {
		return err
	}
	return syncDir(filepath.Dir(path))
}

func openWritable(path string) (*bolt.DB, error) {
	db, err := bolt.Open(path, 0o600, &bolt.Options{Timeout: time.Second})
	if err == nil {
		db.AllocSize = 64 << 10 // grow in small steps
	}
	return db, err
}

func syncDir(dir string) error {
	file, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
