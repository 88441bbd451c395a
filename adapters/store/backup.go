package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"example.com/tandem/engine/cell"
)

// Backup writes a checked copy of a directory's state and history to a new file. The daemon may be running.
func Backup(dir, to string) error {
	if _, err := os.Lstat(to); err == nil {
		return fmt.Errorf("%s is there already; give a new name", to)
	}
	scratch := to + ".copy"
	defer os.Remove(scratch)
	// The daemon's lock shuts out readers, so this copies the raw file. The checksums show if a commit tore the copy.
	for attempt := 1; ; attempt++ {
		raw, err := os.ReadFile(filepath.Join(dir, stateName))
		if err == nil {
			err = os.WriteFile(scratch, raw, 0o600)
		}
		if err != nil {
			return err
		}
		found, err := readFile(scratch)
		if err == nil {
			// The segments are listed after the state was read, so an entry that is moved meanwhile is not missed.
			found.segmentsIn = filepath.Join(dir, historyName)
			return writeFile(to, found)
		}
		if attempt == 30 || !errors.Is(err, errDamaged) {
			return fmt.Errorf("%s: %w", filepath.Join(dir, stateName), err)
		}
		time.Sleep(time.Duration(attempt) * 5 * time.Millisecond)
	}
}

// Restore puts a backup in place of a directory's state, and returns where it has kept
// the old state, if there was any. The daemon must be stopped.
func Restore(dir, from string) (kept string, err error) {
	found, err := readFile(from)
	if err == nil {
		_, err = cell.Open(cell.DefaultSettings(), found.records, 0)
	}
	if err != nil {
		return "", fmt.Errorf("%s is no usable backup: %w", from, err)
	}
	held, err := lock(dir)
	if err != nil {
		return "", fmt.Errorf("state directory %s: %w", dir, err)
	}
	defer held.Close()
	segments := filepath.Join(dir, historyName+".new")
	defer os.RemoveAll(segments)
	if err := extractSegments(from, segments); err != nil {
		return "", err
	}
	// The directory may be on a new box, whose order mark does not cover the orders sent since the backup.
	mark, err := openOrderMark(filepath.Join(dir, ordersName), true)
	if err == nil {
		err = errors.Join(mark.cover(byClock()), mark.file.Close())
	}
	if err != nil {
		return "", err
	}
	if kept, err = keepAs(dir, stateName, "replaced"); errors.Is(err, fs.ErrNotExist) {
		kept = ""
	} else if err != nil {
		return "", err
	}
	if err := replaceHistory(dir, segments); err != nil {
		return kept, err
	}
	found.recovered = fmt.Sprintf("the state was restored from %s; work done since that backup is unknown", from)
	if err := writeFile(filepath.Join(dir, stateName), found); err != nil {
		return kept, err
	}
	return kept, restoreOwner(dir)
}

// restoreOwner gives the files to the directory's owner, so that the daemon can open what root has restored.
func restoreOwner(dir string) error {
	var owner unix.Stat_t
	if err := unix.Stat(dir, &owner); err != nil || os.Geteuid() != 0 {
		return err
	}
	give := func(name string) error { return os.Lchown(filepath.Join(dir, name), int(owner.Uid), int(owner.Gid)) }
	segments, err := listSegments(filepath.Join(dir, historyName))
	for _, s := range segments {
		err = cmp.Or(err, give(filepath.Join(historyName, s.name())))
	}
	return errors.Join(err, give(historyName), give(stateName), give(ordersName), give(lockName))
}
