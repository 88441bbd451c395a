package dropfolder

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

var monday = time.Date(2027, 1, 11, 8, 0, 0, 0, time.UTC)

// bench is a folder on a clock of its own, which records what it is handed.
type bench struct {
	*testing.T
	*Folder
	now    time.Time
	handed []string
	fault  error
}

func newBench(t *testing.T, dir string) *bench {
	b := &bench{T: t, now: monday}
	b.Folder = &Folder{Dir: dir, Settle: 2 * time.Second, MaxSize: 100, Now: func() time.Time { return b.now }, Take: func(_ context.Context, file File) (Outcome, error) {
		b.handed = append(b.handed, fmt.Sprintf("%s=%s at %s again %t", file.Name, file.Data, file.Taken.Format("04:05"), file.Again))
		return Outcome{string(file.Data) == "bad", "about " + file.Name}, b.fault
	}}
	t.Cleanup(b.Close)
	return b
}

func (b *bench) write(name, text string, age time.Duration) {
	path := filepath.Join(b.Dir, name)
	if err := errors.Join(os.WriteFile(path, []byte(text), 0o600), os.Chtimes(path, monday, monday.Add(-age))); err != nil {
		b.Fatal(err)
	}
}

// after lets time pass, looks into the folder, and checks what is handed over.
func (b *bench) after(seconds int, want ...string) {
	b.Helper()
	b.now, b.handed = b.now.Add(time.Duration(seconds)*time.Second), nil
	if err := b.Poll(b.Context(), b.now); !errors.Is(err, b.fault) || !slices.Equal(b.handed, want) {
		b.Errorf("handed over %q with %v, want %q", b.handed, err, want)
	}
}

func (b *bench) holds(dir string, want ...string) {
	b.Helper()
	entries, _ := os.ReadDir(filepath.Join(b.Dir, dir))
	var names []string
	for _, entry := range entries {
		if !entry.IsDir() {
			names = append(names, strings.TrimPrefix(entry.Name(), "20270111T"))
		}
	}
	if !slices.Equal(names, want) {
		b.Errorf("%s holds %q, want %q", dir, names, want)
	}
}

func TestFilesAreTakenOnceTheyAreWholeAndTheOldestFirst(t *testing.T) {
	b := newBench(t, t.TempDir())
	b.write("a.csv", "new", time.Minute)
	b.write("b.csv", "bad", time.Hour)
	b.write("growing.csv", "1", 0)
	b.write("empty.csv", "", 0)
	b.write("c.csv.part", "x", 0)
	b.write("~$a.xlsx", "x", 0)
	b.after(0)
	b.write("growing.csv", "12", 0)
	b.after(2, "b.csv=bad at 00:02 again false", "a.csv=new at 00:02 again false")
	b.after(2, "growing.csv=12 at 00:04 again false")
	b.holds(".", "c.csv.part", "empty.csv", "~$a.xlsx")
	b.holds(Refused, "080002.000Z-b.csv", "080002.000Z-b.csv.note.txt")
	if note, _ := os.ReadFile(filepath.Join(b.Dir, Done, "20270111T080002.000Z-a.csv.note.txt")); string(note) != "about a.csv" {
		t.Errorf("the note is %q", note)
	}
	b.after(60, "empty.csv= at 01:04 again false")
}

func TestAFileInHandOutlastsAStopAndGoesBeforeItsSuccessor(t *testing.T) {
	b := newBench(t, t.TempDir())
	b.fault = errors.New("stopping")
	b.write("a.csv", "one", time.Minute)
	_ = b.Poll(t.Context(), b.now)
	b.after(2, "a.csv=one at 00:02 again false")
	b.write("a.csv", "two", time.Hour)
	b.after(5, "a.csv=one at 00:02 again true")

	restarted := newBench(t, b.Dir)
	restarted.after(30)
	restarted.after(2, "a.csv=one at 00:02 again true", "a.csv=two at 00:32 again false")
	restarted.after(10)
	restarted.holds(Taking)
	restarted.holds(Done, "080002.000Z-a.csv", "080002.000Z-a.csv.note.txt", "080032.000Z-a.csv", "080032.000Z-a.csv.note.txt")
}

func TestAFileThatCannotBePutAsideIsNotHandedOverAgain(t *testing.T) {
	b := newBench(t, t.TempDir())
	b.write("a.csv", "one", 0)
	b.after(0)
	if err := os.Symlink("nowhere/at/all", filepath.Join(b.Dir, Done)); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		if b.Poll(t.Context(), b.now.Add(time.Minute)) == nil || len(b.handed) != 1 {
			t.Errorf("no fault, or handed over %q", b.handed)
		}
	}
	_ = os.Remove(filepath.Join(b.Dir, Done))
	b.after(60)
	b.holds(Taking)
}

func TestOnlyTheNewestFilesAreKept(t *testing.T) {
	b := newBench(t, t.TempDir())
	_ = os.Mkdir(filepath.Join(b.Dir, Done), 0o700)
	b.write("done/2020-0000", "old", 0)
	b.write("done/mine.txt", "mine", 0)
	for i := range mostKept {
		b.write(fmt.Sprintf("done/2020-%04d%s", i, noteSuffix), "", 0)
	}
	b.write("a.csv", "one", 0)
	b.after(0)
	b.after(2, "a.csv=one at 00:02 again false")
	if entries, _ := os.ReadDir(filepath.Join(b.Dir, Done)); len(entries) != mostKept+2 || entries[0].Name() != "2020-0001"+noteSuffix {
		t.Errorf("%d files are left, from %s on", len(entries), entries[0].Name())
	}
}
