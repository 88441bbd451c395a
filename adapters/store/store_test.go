package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	bolt "go.etcd.io/bbolt"
	"golang.org/x/sys/unix"

	"example.com/tandem/engine/cell"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func open(t *testing.T, dir string, limit int64) *Store {
	t.Helper()
	s, err := Open(dir, limit)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// filler is records that a cell passes over, all of one generation.
func filler(count, size, generation int) []cell.Record {
	records := []cell.Record{{Key: "cell", Value: must(cbor.Marshal(map[string]int{"Format": 1}))}}
	for i := range count {
		records = append(records, cell.Record{Key: fmt.Sprintf("filler/%04d", i), Value: bytes.Repeat([]byte{byte(generation)}, size)})
	}
	return records
}

func statePath(dir string) string { return filepath.Join(dir, stateName) }

func TestCommitsOutliveARestart(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "not", "there")
	s := open(t, dir, 0)
	check(s.Commit(filler(3, 10, 1), 1))
	check(s.Commit([]cell.Record{{Key: "filler/0002"}, {Key: "never stored"}}, 2))
	check(s.Close())
	s = open(t, dir, 0)
	if what, _ := s.Recovered(); what != "" || !reflect.DeepEqual(must(s.Load()), filler(2, 10, 1)) {
		t.Errorf("read back %v (%q)", must(s.Load()), what)
	}
}

func TestAStepWithNoChangeWritesNothing(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	check(s.Commit(filler(1, 10, 1), 1))
	before := must(os.ReadFile(s.path(stateName)))
	check(s.Commit(nil, 1))
	if !bytes.Equal(before, must(os.ReadFile(s.path(stateName)))) {
		t.Error("the file has changed")
	}
}

func TestAnInterruptedFirstStartIsNoLoss(t *testing.T) {
	dir := t.TempDir()
	check(os.WriteFile(statePath(dir)+".new", make([]byte, 5000), 0o600))
	if what, _ := open(t, dir, 0).Recovered(); what != "" {
		t.Error(what)
	}
}

func TestAFileGivesBackItsSpaceAtAStart(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, 0)
	check(s.Commit(filler(500, 2000, 1), 0))
	check(s.Commit(filler(500, 1, 2), 0))
	check(s.Close())
	large := must(os.Stat(statePath(dir))).Size()
	open(t, dir, 0)
	if small := must(os.Stat(statePath(dir))).Size(); small > large/4 {
		t.Errorf("%d bytes have become %d", large, small)
	}
}

func TestAStartCopiesNoFileThatIsSoundAndFull(t *testing.T) {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	s := open(t, dir, 0)
	check(s.Commit(filler(2000, 300, 0), 1))
	for round := range 30 {
		changes := []cell.Record{{Key: fmt.Sprint("large/", round%3), Value: make([]byte, random.IntN(20_000))}}
		for first, i := random.IntN(2000), 0; i < 20; i++ {
			changes = append(changes, cell.Record{Key: fmt.Sprintf("filler/%04d", first+i)}, cell.Record{Key: fmt.Sprint(random.Int()), Value: make([]byte, 300)})
		}
		check(errors.Join(s.Commit(changes, 1), s.Close()))
		before := must(os.Stat(statePath(dir)))
		s = open(t, dir, 0)
		if after := must(os.Stat(statePath(dir))); !os.SameFile(before, after) || !before.ModTime().Equal(after.ModTime()) {
			t.Fatalf("start %d has written to the file", round)
		}
	}
}

func TestOneProcessHoldsADirectory(t *testing.T) {
	t.Parallel()
	dir, backup := t.TempDir(), filepath.Join(t.TempDir(), "backup")
	s := open(t, dir, 0)
	check(s.Commit(filler(1, 10, 1), 0))
	check(Backup(dir, backup))
	_, openErr := Open(dir, 0)
	_, restoreErr := Restore(dir, backup)
	for _, err := range []error{openErr, restoreErr, CheckFree(dir)} {
		if err == nil || !strings.Contains(err.Error(), "in use by another tandem") {
			t.Errorf("got %v", err)
		}
	}
	check(s.Commit(filler(1, 10, 2), 0))
}

func TestAFileThatAnotherProgramHoldsIsNotTakenForDamaged(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	check(open(t, dir, 0).Close())
	defer must(bolt.Open(statePath(dir), 0o600, nil)).Close()
	if _, err := Open(dir, 0); err == nil || !strings.Contains(err.Error(), "another program") {
		t.Errorf("got %v", err)
	}
}

func TestANewerFormatIsRefusedUntouched(t *testing.T) {
	for name, upgrade := range map[string]func(*Store) error{
		"file": func(s *Store) error {
			return s.db.Update(func(tx *bolt.Tx) error {
				return tx.Bucket(metaBucket).Put(formatKey, seal(formatKey, binary.LittleEndian.AppendUint32(nil, format+1)))
			})
		},
		"records": func(s *Store) error {
			return s.Commit([]cell.Record{{Key: "cell", Value: must(cbor.Marshal(map[string]int{"Format": 1000, "Ledger": 7}))}}, 0)
		},
	} {
		dir := t.TempDir()
		s := open(t, dir, 0)
		check(errors.Join(upgrade(s), s.Close()))
		before := must(os.ReadFile(statePath(dir)))
		_, openErr := Open(dir, 0)
		_, restoreErr := Restore(t.TempDir(), statePath(dir))
		if !errors.Is(openErr, cell.ErrNewerFormat) || !errors.Is(restoreErr, cell.ErrNewerFormat) {
			t.Errorf("%s: got %v and %v", name, openErr, restoreErr)
		}
		if !bytes.Equal(before, must(os.ReadFile(statePath(dir)))) {
			t.Errorf("%s: the file has changed", name)
		}
	}
}

func TestTheSizeLimitLiftsAsRecordsGo(t *testing.T) {
	s := open(t, t.TempDir(), 100_000)
	check(s.Room())
	check(s.Commit(filler(50, 1000, 1), 0))
	if err := s.Room(); err == nil || !strings.Contains(err.Error(), "size limit of 0.1 MB") {
		t.Errorf("got %v", err)
	}
	check(s.Commit(filler(50, 1, 2), 0))
	check(s.Room())
}

// A limit on the size of files stands in for the full disk. It would also hit go test's own log, so the test runs in a
// process of its own.
func TestAFullDiskLosesNothingAndRecovers(t *testing.T) {
	const inChild = "TANDEM_TEST_FULL_DISK"
	if os.Getenv(inChild) == "" {
		child := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), inChild+"=1")
		if out, err := child.CombinedOutput(); err != nil || !strings.Contains(string(out), "--- PASS") {
			t.Fatalf("%v: %s", err, out)
		}
		return
	}
	dir := t.TempDir()
	s := open(t, dir, 0)
	check(errors.Join(s.Room(), s.Commit(filler(5, 10, 1), 1)))
	var usual unix.Rlimit
	check(unix.Getrlimit(unix.RLIMIT_FSIZE, &usual))
	check(unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: reserveBytes - 1, Max: usual.Max}))
	tooLarge, room := s.Commit(filler(500, 1000, 2), 2), s.Room()
	small := s.Commit(filler(5, 10, 3), 3)
	check(unix.Setrlimit(unix.RLIMIT_FSIZE, &usual))
	if tooLarge == nil || room == nil || small != nil {
		t.Fatalf("a large commit gives %v, Room %v, and a small commit %v", tooLarge, room, small)
	}
	if _, err := os.Stat(s.path(reserveName)); err == nil {
		t.Error("the reserve was not given up")
	}
	if got := must(s.Load()); !reflect.DeepEqual(got, filler(5, 10, 3)) {
		t.Errorf("read back %v", got)
	}
	check(errors.Join(s.Room(), s.Commit(filler(500, 1000, 4), 4)))
}

func TestABackupAmidCommitsIsOfOneMoment(t *testing.T) {
	s, backups := open(t, t.TempDir(), 0), t.TempDir()
	check(s.Commit(filler(200, 500, 0), 0))
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for generation := 1; ; generation++ {
			select {
			case <-stop:
				return
			case <-time.After(100 * time.Microsecond):
				check(s.Commit(filler(200, 500, generation), 0))
			}
		}
	}()
	defer func() { close(stop); <-stopped }()
	for i := range 15 {
		path := filepath.Join(backups, fmt.Sprint(i))
		check(Backup(s.dir, path))
		if found := must(readFile(path)); found.recovered != "" || !reflect.DeepEqual(found.records, filler(200, 500, int(found.records[1].Value[0]))) {
			t.Errorf("backup %d mixes commits (%q)", i, found.recovered)
		}
	}
	if err := Backup(s.dir, filepath.Join(backups, "0")); err == nil || len(must(os.ReadDir(backups))) != 15 {
		t.Errorf("a backup over another gives %v and leaves %v", err, must(os.ReadDir(backups)))
	}
}

func TestARestoreIsAnnouncedAndReusesNoOrderNumber(t *testing.T) {
	const lastOrder = 5432
	dir, unused, backup := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "backup")
	s := open(t, dir, 0)
	check(errors.Join(s.Commit(filler(3, 10, 1), 1), Backup(dir, backup), s.Commit(filler(4, 10, 2), lastOrder), s.Close(), open(t, unused, 0).Close()))
	for _, target := range []string{dir, unused, filepath.Join(t.TempDir(), "new")} {
		kept := must(Restore(target, backup))
		if target == dir && !reflect.DeepEqual(must(readFile(kept)).records, filler(4, 10, 2)) {
			t.Error("the replaced state is not kept")
		}
		check(open(t, target, 0).Close()) // the news must outlast a start that commits nothing
		s := open(t, target, 0)
		if what, used := s.Recovered(); !strings.Contains(what, "restored") || used < lastOrder || !reflect.DeepEqual(must(s.Load()), filler(3, 10, 1)) {
			t.Errorf("%s: %q, with orders up to %d", target, what, used)
		}
		check(s.Commit(filler(1, 10, 3), 0))
		if what, _ := s.Recovered(); what != "" {
			t.Errorf("after a commit it still says %q", what)
		}
	}
}

func TestABadBackupReplacesNothing(t *testing.T) {
	dir, backup := t.TempDir(), filepath.Join(t.TempDir(), "backup")
	s := open(t, dir, 0)
	check(errors.Join(s.Commit(filler(30, 500, 1), 1), Backup(dir, backup), s.Close()))
	before := must(os.ReadFile(statePath(dir)))
	for _, content := range [][]byte{nil, []byte("id,p1,p2\n"), must(os.ReadFile(backup))[:20_000]} {
		check(os.WriteFile(backup, content, 0o600))
		if _, err := Restore(dir, backup); !errors.Is(err, errDamaged) || !slices.Equal(before, must(os.ReadFile(statePath(dir)))) {
			t.Errorf("a backup of %d bytes gives %v", len(content), err)
		}
	}
}
