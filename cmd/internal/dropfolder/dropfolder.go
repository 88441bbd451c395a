// Package dropfolder takes the files that another system writes into a folder, each once it is whole.
//
// A file is first renamed into the folder "taking", then handed over, and only then moved to "done" or "refused".
// After a kill, what lies in "taking" is handed over again, so handing it over must be harmless to repeat.
package dropfolder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"
	"time"
)

// The folders within the drop folder.
const (
	Taking  = "taking"
	Done    = "done"
	Refused = "refused"
)

const (
	// stampLayout begins the name of a file that has been taken. It sorts by time, and Windows allows it in a name.
	stampLayout = "20060102T150405.000Z"
	noteSuffix  = ".note.txt"
	longestName = 200 // bytes, which leaves room for the stamp and the suffix
	mostKept    = 1000
	// emptyWait is how long an empty file is left alone, since some writers make the file long before they fill it.
	emptyWait = time.Minute
	interval  = 500 * time.Millisecond
)

// File is a file that is handed over.
type File struct {
	Name  string
	Data  []byte
	Err   error     // why it cannot be read
	Taken time.Time // the same each time that it is handed over
	Again bool      // it may have been handed over before
}

// Outcome is what became of a file.
type Outcome struct {
	Refused bool
	Note    string
}

// Folder is one drop folder.
type Folder struct {
	Dir     string
	Settle  time.Duration // how long a file must stay unchanged
	MaxSize int64         // one byte more than this is read
	Now     func() time.Time
	// Take carries a file out. After an error, the file is handed over again, and no later one before it.
	Take func(context.Context, File) (Outcome, error)

	seen    map[string]sighting // by path within Dir
	fresh   string              // the file that this process has claimed and not yet handed over
	settled map[string]Outcome  // of the file in hand, while it cannot be moved aside
	writers writers
}

// sighting is a file as it was last seen.
type sighting struct {
	size     int64
	modified time.Time
	since    time.Time // when it was first seen so
}

// Run looks into the folder until ctx ends. It calls fault whenever what keeps it from working changes; nil is nothing.
func (f *Folder) Run(ctx context.Context, fault func(error)) {
	defer f.Close()
	last := fmt.Sprint(nil)
	for ticks := time.Tick(interval); ; {
		if err := f.Poll(ctx, time.Now()); fmt.Sprint(err) != last && ctx.Err() == nil {
			last = fmt.Sprint(err)
			fault(err)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
	}
}

// Close lets go of what watches the folder.
func (f *Folder) Close() { f.writers.close() }

// Poll takes the files that are whole, the oldest first. The time is that by which Settle is measured.
func (f *Folder) Poll(ctx context.Context, now time.Time) error {
	if err := os.MkdirAll(f.Dir, 0o770); err != nil {
		return err
	}
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return err
	}
	defer root.Close()
	if err := root.MkdirAll(Taking, 0o770); err != nil {
		return err
	}
	f.writers.watch(f.Dir)
	names, err := f.look(root, now)
	for i := 0; i < len(names) && err == nil && ctx.Err() == nil; i++ {
		name := names[i]
		if path.Dir(name) != Taking {
			if !f.isWhole(root, name, now) {
				continue
			}
			if name, err = f.claim(root, name); err != nil {
				return err
			}
		}
		if !f.isWhole(root, name, now) { // a writer came just before the claim, or before a restart
			return nil
		}
		err = f.take(ctx, root, name)
	}
	return err
}

// look lists the files that were claimed already, and then the new ones by their age.
func (f *Folder) look(root *os.Root, now time.Time) (names []string, err error) {
	seen := map[string]sighting{}
	for _, dir := range []string{Taking, "."} {
		entries, err := fs.ReadDir(root.FS(), dir)
		if err != nil {
			return nil, err
		}
		first := len(names)
		for _, entry := range entries {
			info, err := entry.Info()
			if err != nil || !info.Mode().IsRegular() || isTemporary(entry.Name()) {
				continue
			}
			name := path.Join(dir, entry.Name())
			if seen[name], names = f.seen[name], append(names, name); !seen[name].matches(info) {
				seen[name] = sighting{info.Size(), info.ModTime(), now}
			}
		}
		slices.SortStableFunc(names[first:], func(a, b string) int { return seen[a].modified.Compare(seen[b].modified) })
	}
	f.seen = seen
	return names, nil
}

func (s sighting) matches(info fs.FileInfo) bool {
	return s.size == info.Size() && s.modified.Equal(info.ModTime())
}

// isTemporary reports whether a name is one that programs use while they write, or for their own ends.
func isTemporary(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~") || strings.HasSuffix(name, "~") || name == "thumbs.db" || name == "desktop.ini" ||
		slices.Contains([]string{".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", ".lock", ".lck"}, path.Ext(name))
}

func (f *Folder) isWhole(root *os.Root, name string, now time.Time) bool {
	last := f.seen[name]
	quiet := now.Sub(last.since)
	if quiet < f.Settle || last.size == 0 && quiet < emptyWait || f.writers.hold(root, name, quiet) {
		return false
	}
	info, err := root.Lstat(name)
	return err == nil && last.matches(info)
}

// claim moves a file out of its writer's way, so that the next export under the same name is another file.
func (f *Folder) claim(root *os.Root, name string) (claimed string, err error) {
	short := strings.ToValidUTF8(name[max(0, len(name)-longestName):], "_")
	for at := f.Now().UTC(); claimed == "" || exists(root, Done, claimed) || exists(root, Refused, claimed); at = at.Add(time.Millisecond) {
		claimed = at.Format(stampLayout) + "-" + short
	}
	claimed = path.Join(Taking, claimed)
	f.seen[claimed], f.fresh = f.seen[name], claimed
	return claimed, move(root, name, claimed)
}

func exists(root *os.Root, dir, name string) bool {
	_, err := root.Lstat(path.Join(dir, name))
	return err == nil
}

func (f *Folder) take(ctx context.Context, root *os.Root, claimed string) error {
	if _, done := f.settled[claimed]; !done {
		stamp, name, _ := strings.Cut(path.Base(claimed), "-")
		file := File{Name: name, Again: f.fresh != claimed}
		if file.Taken, file.Err = time.Parse(stampLayout, stamp); file.Err != nil { // someone has put it there
			file.Name, file.Taken = path.Base(claimed), f.seen[claimed].modified
		}
		file.Data, file.Err = read(root, claimed, f.MaxSize+1)
		f.fresh = ""
		outcome, err := f.Take(ctx, file)
		if err != nil {
			return err
		}
		f.settled = map[string]Outcome{claimed: outcome}
	}
	err := putAside(root, claimed, f.settled[claimed])
	if err == nil {
		f.settled = nil
	}
	return err
}

func read(root *os.Root, name string, most int64) ([]byte, error) {
	file, err := root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, cmp.Or(errors.Unwrap(err), err)
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, most))
}

// putAside writes the note before it moves the file, so that no file lies there without one.
func putAside(root *os.Root, claimed string, outcome Outcome) error {
	dir := Done
	if outcome.Refused {
		dir = Refused
	}
	if err := root.MkdirAll(dir, 0o770); err != nil {
		return err
	}
	target := path.Join(dir, path.Base(claimed))
	note, err := root.OpenFile(target+noteSuffix, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o660)
	if err != nil {
		return err
	}
	_, err = note.WriteString(outcome.Note)
	if err = errors.Join(err, note.Sync(), note.Close()); err != nil {
		return err
	}
	if err := move(root, claimed, target); err != nil {
		return err
	}
	return prune(root, dir)
}

// move renames a file, and waits until that is on the disk. Some network file systems cannot sync a folder, which is no reason to stop.
func move(root *os.Root, from, to string) error {
	if err := root.Rename(from, to); err != nil {
		return err
	}
	for _, name := range []string{to, from} {
		if dir, err := root.Open(path.Dir(name)); err == nil {
			_ = dir.Sync()
			_ = dir.Close()
		}
	}
	return nil
}

// prune deletes the oldest files beyond mostKept, with their notes, so that a frequent export cannot fill the disk.
func prune(root *os.Root, dir string) error {
	entries, err := fs.ReadDir(root.FS(), dir)
	notes := slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return !strings.HasSuffix(entry.Name(), noteSuffix) })
	for _, note := range notes[:max(0, len(notes)-mostKept)] {
		name := path.Join(dir, note.Name())
		_ = root.Remove(strings.TrimSuffix(name, noteSuffix)) // someone may have taken it away
		err = errors.Join(err, root.Remove(name))
	}
	return err
}
