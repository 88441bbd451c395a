package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"
)

// segmentsBucket holds a backup's segments by their names. A state file has no such bucket.
var segmentsBucket = []byte("history")

// addSegments copies a folder's segments into a backup, a few at a time to limit memory.
func addSegments(db *bolt.DB, dir string) error {
	const atOnce = 200
	segments, err := listSegments(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	for some := range slices.Chunk(segments, atOnce) {
		if err := db.Update(func(tx *bolt.Tx) error {
			bucket, err := tx.CreateBucketIfNotExists(segmentsBucket)
			if err != nil {
				return err
			}
			for _, s := range some {
				name := []byte(s.name())
				content, err := os.ReadFile(filepath.Join(dir, s.name()))
				if err == nil {
					err = bucket.Put(name, seal(name, content))
				}
				if err != nil && !errors.Is(err, fs.ErrNotExist) { // one that is gone has just expired
					return err
				}
			}
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}

// extractSegments fills a new folder with the segments of a backup that readFile has passed.
func extractSegments(backup, dir string) error {
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o750)); err != nil {
		return err
	}
	return guarded(func() error {
		db, err := bolt.Open(backup, 0, &bolt.Options{ReadOnly: true, Timeout: time.Second})
		if err != nil {
			return err
		}
		defer db.Close()
		return db.View(func(tx *bolt.Tx) error {
			bucket := tx.Bucket(segmentsBucket)
			if bucket == nil {
				return nil
			}
			return errors.Join(bucket.ForEach(func(name, stored []byte) error {
				content, sound := unseal(name, stored)
				s, valid := parseSegment(string(name))
				if !sound || !valid {
					return fmt.Errorf("%s is no usable backup: it is %w: a part of its history fails its checksum", backup, errDamaged)
				}
				return writeSynced(filepath.Join(dir, s.name()), content)
			}), syncDir(dir))
		})
	})
}

// replaceHistory puts a folder in place of a state directory's history, and keeps the old one under another name.
func replaceHistory(stateDir, with string) error {
	if _, err := keepAs(stateDir, historyName, "replaced"); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.Rename(with, filepath.Join(stateDir, historyName))
}
