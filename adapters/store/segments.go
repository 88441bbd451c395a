package store

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"example.com/tandem/engine/cell"
)

const (
	segmentSuffix = ".cbor.gz"
	// mostSegmentBytes is far above any segment's content. It keeps a damaged one from exhausting the memory.
	mostSegmentBytes = 16 << 20
)

// segment is a file of entries: a sequence of CBOR maps, compressed with gzip, whose checksum reveals damage.
// Its name holds all of these fields, so listing the folder gives the whole index, and no file is opened at a start.
type segment struct {
	first, last uint64       // the numbers of its entries
	from, to    cell.Instant // their earliest start and latest end
	size        int64
}

func (s segment) name() string {
	return fmt.Sprintf("%012d-%d-%d-%d-%d%s", s.first, s.last, s.from, s.to, s.size, segmentSuffix)
}

func parseSegment(name string) (s segment, valid bool) {
	var fields []int64
	for text := range strings.SplitSeq(strings.TrimSuffix(name, segmentSuffix), "-") {
		number, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return s, false
		}
		fields = append(fields, number)
	}
	if len(fields) != 5 || !strings.HasSuffix(name, segmentSuffix) {
		return s, false
	}
	return segment{uint64(fields[0]), uint64(fields[1]), cell.Instant(fields[2]), cell.Instant(fields[3]), fields[4]}, true
}

// listSegments lists a folder's segments, oldest first, and passes over other files.
func listSegments(dir string) (segments []segment, err error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	names, err := folder.Readdirnames(0)
	for _, name := range names {
		if s, valid := parseSegment(name); valid {
			segments = append(segments, s)
		}
	}
	slices.SortFunc(segments, func(a, b segment) int { return cmp.Compare(a.first, b.first) })
	return segments, err
}

// writeSegment returns once a whole new segment is on the disk.
func writeSegment(dir string, encoded []byte) (segment, error) {
	entries, err := cell.ReadHistory(nil, encoded)
	if err != nil || len(entries) == 0 {
		return segment{}, cmp.Or(err, errors.New("a record of the history is empty"))
	}
	s := segment{first: entries[0].Number, last: entries[len(entries)-1].Number, from: entries[0].Start}
	for _, e := range entries {
		s.from, s.to = max(0, min(s.from, e.Start)), max(s.to, e.End)
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write(encoded) // a buffer cannot fail
	_ = packer.Close()
	s.size = int64(packed.Len())
	temporary := filepath.Join(dir, "new")
	defer os.Remove(temporary)
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return s, err
	}
	if err := writeSynced(temporary, packed.Bytes()); err != nil {
		return s, err
	}
	path := filepath.Join(dir, s.name())
	if err := os.Rename(temporary, path); err != nil {
		return s, err
	}
	if err = errors.Join(syncDir(dir), syncDir(filepath.Dir(dir))); err != nil {
		_ = os.Remove(path) // its entries are written again, perhaps with more
	}
	return s, err
}

func writeSynced(path string, content []byte) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}

// segmentReader reads one segment after another into the same memory.
type segmentReader struct {
	unpacker gzip.Reader
	content  bytes.Buffer
}

func (r *segmentReader) read(path string) ([]byte, error) {
	packed, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	r.content.Reset()
	if err = r.unpacker.Reset(bytes.NewReader(packed)); err == nil {
		_, err = r.content.ReadFrom(io.LimitReader(&r.unpacker, mostSegmentBytes))
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return r.content.Bytes(), nil
}
