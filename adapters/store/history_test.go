package store

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const (
	keepLong = 400 * engine.Day
	noLimit  = math.MaxInt64
)

func recordingCell(s *Store, now cell.Instant) *storedCell {
	settings := unhurried()
	settings.History = cell.HistorySettings{Record: true, UsedNumbers: s.History().LastNumber()}
	s.db.NoSync = true
	return openCell(s, settings, now)
}

// recordDays records a segment's worth of entries for each day, with text that hardly compresses.
func (c *storedCell) recordDays(days int) {
	for range days {
		var events []cell.Event
		for range 70 {
			text := make([]byte, 500)
			_, _ = rand.NewChaCha8([32]byte{byte(len(events))}).Read(text)
			events = append(events, cell.RecordNotice{Notice: cell.Notice{Time: c.now, Kind: "test", Message: fmt.Sprintf("%x", text)}})
		}
		c.step(0, events...)
		c.now = c.now.Add(engine.Day)
	}
}

// summary says which numbers a history holds, as in "1-70 141-210".
func summary(t *testing.T, h *History) string {
	var runs [][2]uint64
	damaged := must(h.Scan(t.Context(), Selection{To: noLimit, Last: noLimit}, func(e *cell.HistoryEntry) bool {
		if len(runs) == 0 || runs[len(runs)-1][1]+1 != e.Number {
			runs = append(runs, [2]uint64{e.Number})
		}
		runs[len(runs)-1][1] = e.Number
		return true
	}))
	var words []string
	for _, run := range runs {
		words = append(words, fmt.Sprintf("%d-%d", run[0], run[1]))
	}
	return strings.Join(words, " ") + strings.Repeat(" damaged", damaged)
}

func expectHistory(t *testing.T, when string, s *Store, want string) {
	t.Helper()
	if got := summary(t, s.History()); got != want {
		t.Errorf("%s, the history is %q, want %q", when, got, want)
	}
}

func TestEntriesLeaveTheStateFileAndSurviveAKillAtEachStage(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, 1e6)
	c := recordingCell(s, sampleStart)
	restart := func(when, want string) {
		t.Helper()
		expectHistory(t, when, s, want)
		check(s.Close())
		s = open(t, dir, 1e6)
		c = recordingCell(s, c.now)
		expectHistory(t, when+" and a restart", s, want)
	}
	c.recordDays(6)
	if err := s.Room(); err != nil {
		t.Errorf("entries count against the state's limit: %v", err)
	}
	restart("after the commits", "1-420")
	check(s.History().Tidy(c.now, keepLong, noLimit))
	restart("after they were moved", "1-420")
	c.step(0, cell.Pause{})
	restart("after the next commit", "1-423") // the event, and the state that it ends on each machine
	if s.totals.bytes > 2000 || len(s.history.segments) != 6 {
		t.Errorf("the state file has %d bytes, beside %d segments", s.totals.bytes, len(s.history.segments))
	}

	check(s.Close())
	check(os.Remove(statePath(dir)))
	s = open(t, dir, 0)
	recordingCell(s, c.now).recordDays(1)
	expectHistory(t, "after the state was lost", s, "1-490")
}

func TestARepeatedCommitRecordsOnce(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	changes := recordingCell(s, sampleStart).step(0, cell.Pause{}).Changes
	check(s.Commit(changes, 0))
	expectHistory(t, "after a repeat", s, "1-1")
}

func TestHistoryIsBoundedByAgeAndSize(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	c := recordingCell(s, sampleStart)
	c.recordDays(10)
	check(s.History().Tidy(c.now.Add(70*365*engine.Day), keepLong, noLimit))
	expectHistory(t, "with a clock that is decades ahead", s, "1-700")
	check(s.History().Tidy(c.now, 7*engine.Day, noLimit))
	expectHistory(t, "with a week kept", s, "211-700")
	check(s.History().Tidy(c.now, keepLong, 200_000))
	expectHistory(t, "within 200 kB", s, "491-700")
	if files := must(os.ReadDir(s.path(historyName))); len(files) != 3 {
		t.Errorf("%d files are left", len(files))
	}
}

func TestADamagedSegmentCostsOnlyItsOwnEntries(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	c := recordingCell(s, sampleStart)
	c.recordDays(3)
	check(s.History().Tidy(c.now, keepLong, noLimit))
	path := filepath.Join(s.path(historyName), s.history.segments[1].name())
	content := must(os.ReadFile(path))
	content[len(content)/2] ^= 1
	check(os.WriteFile(path, content, 0o600))
	expectHistory(t, "with a flipped bit", s, "1-70 141-210 damaged")
}

func TestTheStateFileStaysBoundedIfNoSegmentCanBeWritten(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	check(os.WriteFile(s.path(historyName), nil, 0o600))
	c := recordingCell(s, sampleStart)
	c.recordDays(70)
	err := s.History().Tidy(c.now, keepLong, noLimit)
	if c.step(0, cell.Pause{}); err == nil || s.totals.bytes > mostHeldBytes+2000 {
		t.Errorf("Tidy gives %v, and leaves %d bytes", err, s.totals.bytes)
	}
	check(os.Remove(s.path(historyName)))
	check(s.History().Tidy(c.now, keepLong, noLimit))
	if got := summary(t, s.History()); strings.Contains(got, " ") || !strings.HasSuffix(got, "-4903") {
		t.Errorf("the history is %q", got)
	}
}

func TestABackupHoldsTheHistory(t *testing.T) {
	dir, backup := t.TempDir(), filepath.Join(t.TempDir(), "backup")
	s := open(t, dir, 0)
	c := recordingCell(s, sampleStart)
	c.recordDays(3)
	check(s.History().Tidy(c.now, keepLong, noLimit))
	c.step(0, cell.Pause{})
	check(Backup(dir, backup))
	c.recordDays(2)
	check(s.History().Tidy(c.now, keepLong, noLimit))
	check(s.Close())

	content := must(os.ReadFile(backup))
	segment := must(os.ReadFile(filepath.Join(dir, historyName, s.history.segments[0].name())))
	content[strings.Index(string(content), string(segment))+100] ^= 1
	check(os.WriteFile(backup+".bad", content, 0o600))
	if _, err := Restore(dir, backup+".bad"); err == nil || len(must(filepath.Glob(dir+"/*.replaced-*"))) > 0 {
		t.Errorf("a damaged backup gives %v", err)
	}
	for _, into := range []string{dir, t.TempDir()} {
		must(Restore(into, backup))
		expectHistory(t, "after a restore", open(t, into, 0), "1-213")
	}
	if kept := must(listSegments(filepath.Join(dir, "history.replaced-1"))); len(kept) != 5 {
		t.Errorf("%d of the replaced segments are kept", len(kept))
	}
}
