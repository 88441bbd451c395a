package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"hash/fnv"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	bolt "go.etcd.io/bbolt"

	"example.com/tandem/engine/cell"
)

// format is the version of the file's layout: a bucket "meta" with the keys below,
// and a bucket "records" whose values each begin with the CRC-32 of key and value.
const format = 1

var (
	metaBucket    = []byte("meta")
	recordsBucket = []byte("records")
	formatKey     = []byte("format")
	tallyKey      = []byte("tally")
	recoveredKey  = []byte("recovered")
)

var errDamaged = errors.New("damaged")

// tally sums up all records, so that a missing or outdated one shows.
type tally struct{ count, sum, bytes uint64 }

func (t *tally) add(key, stored []byte, sign int) {
	t.count += uint64(sign)
	t.sum += uint64(sign) * uint64(binary.LittleEndian.Uint32(stored))
	t.bytes += uint64(sign * (len(key) + len(stored)))
}

func (t *tally) encode() []byte {
	le := binary.LittleEndian
	return le.AppendUint64(le.AppendUint64(le.AppendUint64(nil, t.count), t.sum), t.bytes)
}

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, value)
}

// contents is all that a file holds.
type contents struct {
	records   []cell.Record
	tally     tally
	recovered string
}

// guarded turns the panics and memory faults with which bbolt meets a damaged file into errors.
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
	err = guarded(func() error {
		db, err := bolt.Open(path, 0, &bolt.Options{ReadOnly: true, Timeout: time.Second,
			OpenFile: func(string, int, fs.FileMode) (*os.File, error) { return file, nil }})
		if err != nil {
			return fmt.Errorf("%w: %w", errDamaged, err)
		}
		defer db.Close()
		if c, err = read(db); err == nil && c.recovered == "" && !metaPagesSound(file, db.Info().PageSize) {
			c.recovered = "one of the store's two headers was damaged, so its last change may be lost"
		}
		return err
	})
	return c, err
}

func read(db *bolt.DB) (c contents, err error) {
	err = db.View(func(tx *bolt.Tx) error {
		meta, records := tx.Bucket(metaBucket), tx.Bucket(recordsBucket)
		if meta == nil || len(meta.Get(formatKey)) != 4 {
			return fmt.Errorf("%w: it has no format version", errDamaged)
		}
		if found := binary.LittleEndian.Uint32(meta.Get(formatKey)); found > format {
			return fmt.Errorf("%w: its format is %d, and this one reads up to %d", cell.ErrNewerFormat, found, format)
		}
		want := meta.Get(tallyKey)
		if records == nil || len(want) != len(c.tally.encode()) {
			return fmt.Errorf("%w: it has no records", errDamaged)
		}
		err := records.ForEach(func(key, stored []byte) error {
			if len(stored) < crc32.Size || c.tally.count >= binary.LittleEndian.Uint64(want) || binary.LittleEndian.Uint32(stored) != checksum(key, stored[crc32.Size:]) {
				return fmt.Errorf("%w: record %.40q fails its checksum", errDamaged, key)
			}
			c.tally.add(key, stored, 1)
			c.records = append(c.records, cell.Record{Key: string(key), Value: append([]byte{}, stored[crc32.Size:]...)})
			return nil
		})
		if c.recovered = string(meta.Get(recoveredKey)); err == nil && string(want) != string(c.tally.encode()) {
			return fmt.Errorf("%w: records are missing", errDamaged)
		}
		return err
	})
	return c, err
}

// metaPagesSound checks both of bbolt's headers. With one damaged, it goes back to the other without a word.
func metaPagesSound(file *os.File, pageSize int) bool {
	const pageHeader, summed = 16, 56
	for page := range int64(2) {
		meta, hash := make([]byte, summed+8), fnv.New64a()
		_, err := file.ReadAt(meta, page*int64(pageSize)+pageHeader)
		if hash.Write(meta[:summed]); err != nil || hash.Sum64() != binary.NativeEndian.Uint64(meta[summed:]) {
			return false
		}
	}
	return true
}

// write applies changes in one transaction, and returns the new tally.
func write(db *bolt.DB, t tally, changes []cell.Record, recovered string) (tally, error) {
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
				stored := append(binary.LittleEndian.AppendUint32(nil, checksum(key, change.Value)), change.Value...)
				t.add(key, stored, 1)
				err = records.Put(key, stored)
			}
			if err != nil {
				return err
			}
		}
		return errors.Join(meta.Put(formatKey, binary.LittleEndian.AppendUint32(nil, format)),
			meta.Put(tallyKey, t.encode()), meta.Put(recoveredKey, []byte(recovered)))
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
	_, err = write(db, tally{}, c.records, c.recovered)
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
