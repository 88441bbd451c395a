package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const (
	historyName = "history"
	// segmentBytes of entries make a segment. Until then they stay in the state file, where a start must check them.
	segmentBytes = 64 << 10
	// segmentAge is how long the entries of a quiet cell stay in the state file, since only segments expire.
	segmentAge = 7 * engine.Day
	// mostHeldBytes limits the entries in the state file while no segment can be written. Past it, the oldest are lost.
	mostHeldBytes = 4 << 20
	// clockDoubt is how far the clock is believed beyond the last segment but one, so that a wrong date cannot expire the whole history.
	clockDoubt = 30 * engine.Day
)

// History is a cell's recorded entries. A commit stores them in the state file with the rest of its step. Tidy later moves
// them to segments, which are compressed files that never change, so the state file stays small. Any goroutine may use a History.
type History struct {
	dir string
	due chan struct{}

	tidying sync.Mutex

	// The lists are replaced or appended to, never changed, so a reader may keep them.
	mutex    sync.Mutex
	segments []segment
	held     []cell.Record // the records of entries in the state file, oldest first
	moved    uint64        // the held entries up to this number are no longer needed there
}

// History gives access to the entries that the cell has recorded.
func (s *Store) History() *History { return s.history }

func openHistory(stateDir string, held []cell.Record) *History {
	h := &History{dir: filepath.Join(stateDir, historyName), due: make(chan struct{}, 1), held: held}
	// The cell must start even if the folder cannot be read. Tidy then fails too, and says why.
	if h.segments, _ = listSegments(h.dir); len(h.segments) > 0 {
		h.moved = h.segments[len(h.segments)-1].last
	}
	return h
}

func isEntries(record cell.Record) bool { return strings.HasPrefix(record.Key, cell.HistoryPrefix) }

// lastNumber is that of the last entry in a record.
func lastNumber(record cell.Record) uint64 {
	number, _ := strconv.ParseUint(record.Key[len(cell.HistoryPrefix):], 16, 64) // the cell has written it
	return number
}

func sizeOf(records []cell.Record) (size int) {
	for _, record := range records {
		size += len(record.Key) + len(record.Value)
	}
	return size
}

// split parts the held records into those that are no longer needed and the others. The caller holds the mutex.
func (h *History) split() (moved, unmoved []cell.Record) {
	count, _ := slices.BinarySearchFunc(h.held, h.moved+1, func(r cell.Record, number uint64) int { return cmp.Compare(lastNumber(r), number) })
	return h.held[:count], h.held[count:]
}

// LastNumber is the highest number of an entry.
func (h *History) LastNumber() uint64 {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if len(h.held) == 0 {
		return h.moved
	}
	return max(h.moved, lastNumber(h.held[len(h.held)-1]))
}

// withDeletions adds to a commit the deletion of the records that have been moved, and counts them.
func (h *History) withDeletions(changes []cell.Record) (all []cell.Record, deleted int) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	moved, _ := h.split()
	for _, record := range moved {
		all = append(all, cell.Record{Key: record.Key})
	}
	return append(all, changes...), len(moved)
}

// committed follows a commit. It may be the repeat of one that was stored in spite of an error.
func (h *History) committed(changes []cell.Record, deleted int) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if deleted > 0 {
		h.held = slices.Clone(h.held[deleted:])
	}
	for _, record := range changes {
		if isEntries(record) && (len(h.held) == 0 || record.Key > h.held[len(h.held)-1].Key) {
			h.held = append(h.held, record)
		}
	}
	if _, unmoved := h.split(); sizeOf(unmoved) >= segmentBytes {
		select {
		case h.due <- struct{}{}:
		default:
		}
	}
}

// reloaded takes the records that the state file turns out to hold.
func (h *History) reloaded(held []cell.Record) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.held = held
}

// heldBytes is what the entries add to the totals of the state file.
func (h *History) heldBytes() int {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return sizeOf(h.held) + len(h.held)*crc32.Size
}

// Due receives when there are enough new entries for Tidy to move.
func (h *History) Due() <-chan struct{} { return h.due }

func (h *History) contents() (segments []segment, unmoved []cell.Record) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	_, unmoved = h.split()
	return h.segments, unmoved
}

// Tidy moves entries from the state file to segments, and deletes the segments that are older than keep or beyond maxSize bytes.
// It syncs the disk, so it should not run in the loop that commits.
func (h *History) Tidy(now cell.Instant, keep engine.Time, maxSize int64) error {
	h.tidying.Lock()
	defer h.tidying.Unlock()
	return errors.Join(h.move(now.Add(-min(keep, segmentAge))), h.expire(now, keep, maxSize))
}

// move writes the full segments, and a last one that is not full if it begins with an entry that ended before old.
func (h *History) move(old cell.Instant) error {
	_, unmoved := h.contents()
	for len(unmoved) > 0 {
		var joined []byte
		count := 0
		for size := 0; count < len(unmoved) && size < segmentBytes; count++ {
			joined, size = append(joined, unmoved[count].Value...), size+sizeOf(unmoved[count:count+1])
		}
		if first, _ := cell.ReadHistory(nil, unmoved[0].Value); sizeOf(unmoved) < segmentBytes && len(first) > 0 && first[0].End >= old {
			return nil
		}
		written, err := writeSegment(h.dir, joined)
		if err != nil && sizeOf(unmoved) <= mostHeldBytes {
			return err
		}
		h.mutex.Lock()
		if h.moved = lastNumber(unmoved[count-1]); err == nil {
			h.segments = append(h.segments, written)
		}
		h.mutex.Unlock()
		unmoved = unmoved[count:]
	}
	return nil
}

func (h *History) expire(now cell.Instant, keep engine.Time, maxSize int64) error {
	const diskBlock = 4096
	segments, _ := h.contents()
	if len(segments) < 2 {
		return nil
	}
	horizon := min(now, segments[len(segments)-2].to.Add(clockDoubt)).Add(-keep)
	var kept, expired []segment
	size := int64(segmentBytes)
	for i, s := range slices.Backward(segments) {
		// The newest one stays, since its name holds the highest number in case the state file is lost.
		if size += (s.size + diskBlock - 1) / diskBlock * diskBlock; i < len(segments)-1 && (size > maxSize || s.to < horizon) {
			expired = append(expired, s)
		} else {
			kept = append(kept, s)
		}
	}
	slices.Reverse(kept)
	h.mutex.Lock()
	h.segments = kept
	h.mutex.Unlock()
	var failure error
	for _, s := range expired {
		if err := os.Remove(filepath.Join(h.dir, s.name())); !errors.Is(err, fs.ErrNotExist) {
			failure = cmp.Or(failure, err)
		}
	}
	return failure
}

// Selection says which parts of the history Scan must read. It may yield other entries too.
type Selection struct {
	From, To    cell.Instant // the entries that meet this span
	First, Last uint64       // those with these numbers or between them
	Holding     string       // those that hold this text
	Backward    bool         // the newest first
}

// Scan calls visit with entries in the order of their numbers, until that returns false or ctx ends.
// It holds one segment in memory at a time. It passes over damaged segments, and counts them.
func (h *History) Scan(ctx context.Context, wanted Selection, visit func(*cell.HistoryEntry) bool) (damaged int, err error) {
	segments, unmoved := h.contents()
	segments = slices.DeleteFunc(slices.Clone(segments), func(s segment) bool {
		return s.to < wanted.From || s.from >= wanted.To || s.last < wanted.First || s.first > wanted.Last
	})
	var reader segmentReader
	var entries []cell.HistoryEntry
	for n := 0; n <= len(segments) && ctx.Err() == nil; n++ {
		i := n
		if wanted.Backward {
			i = len(segments) - n
		}
		var encoded []byte
		if i == len(segments) {
			for _, record := range unmoved {
				encoded = append(encoded, record.Value...)
			}
		} else if encoded, err = reader.read(filepath.Join(h.dir, segments[i].name())); errors.Is(err, errDamaged) {
			damaged++
		} else if err != nil && !errors.Is(err, fs.ErrNotExist) { // one that is gone has just expired
			return damaged, err
		}
		if !bytes.Contains(encoded, []byte(wanted.Holding)) {
			continue
		}
		if entries, err = cell.ReadHistory(entries[:0], encoded); err != nil {
			damaged++
		}
		if wanted.Backward {
			slices.Reverse(entries)
		}
		for i := range entries {
			if e := &entries[i]; e.Number >= wanted.First && e.Number <= wanted.Last && !visit(e) {
				return damaged, nil
			}
		}
	}
	return damaged, ctx.Err()
}
