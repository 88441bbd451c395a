package store

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"path/filepath"
	"time"
)

const (
	orderBlock = 1000
	// aboveAnyCount is larger than the number of orders that a cell sends in its life.
	aboveAnyCount = 1_700_000_000
)

// orderMark is an upper limit on the order numbers used so far. It has a file of its own, so that it survives damage to the store.
type orderMark struct {
	file    *os.File
	ceiling uint64
}

// openOrderMark opens or creates the mark. If it is unreadable in a directory that has been in use, the mark is set from the clock.
func openOrderMark(path string, used bool) (*orderMark, error) {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, err
	}
	mark, stored := &orderMark{file: file}, make([]byte, 12)
	if _, err := file.ReadAt(stored, 0); err == nil && binary.LittleEndian.Uint32(stored[8:]) == crc32.ChecksumIEEE(stored[:8]) {
		mark.ceiling = binary.LittleEndian.Uint64(stored)
		return mark, nil
	}
	var ceiling uint64
	if used {
		ceiling = byClock()
	}
	return mark, errors.Join(mark.set(ceiling), syncDir(filepath.Dir(path)))
}

// byClock is the Unix time as an order number. It is above every number that any box
// has used, as long as orders come less often than one a second.
func byClock() uint64 { return uint64(max(time.Now().Unix(), aboveAnyCount)) }

func (m *orderMark) cover(order uint64) error {
	if order <= m.ceiling {
		return nil
	}
	return m.set(order - order%orderBlock + orderBlock)
}

// set stores a new limit. It overwrites the old one, which needs no free space.
func (m *orderMark) set(ceiling uint64) error {
	stored := binary.LittleEndian.AppendUint64(nil, ceiling)
	_, err := m.file.WriteAt(binary.LittleEndian.AppendUint32(stored, crc32.ChecksumIEEE(stored)), 0)
	if err = errors.Join(err, m.file.Sync()); err == nil {
		m.ceiling = ceiling
	}
	return err
}
