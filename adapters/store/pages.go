package store

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io"
)

// These are the parts of bbolt's layout that it takes on trust.
const (
	pageHeader   = 16 // id, flags, count of elements, count of further pages
	elementSize  = 16
	bucketHeader = 16 // root page, or zero if a page of its own follows
	branchPage   = 1
	leafPage     = 2
	bucketLeaf   = 1
)

var native = binary.NativeEndian

// pages checks a file's tree before bbolt walks it. A page that leads back to itself
// would overflow the stack, and a wrong length exhaust the memory; no recover helps then.
type pages struct {
	file       io.ReaderAt
	size, each uint64
	seen       map[uint64]bool
}

func (p *pages) read(id, count uint64) ([]byte, error) {
	if total := p.size / p.each; id >= total || count > total-id {
		return nil, fmt.Errorf("%w: it ends before page %d", errDamaged, id)
	}
	page := make([]byte, count*p.each)
	_, err := p.file.ReadAt(page, int64(id*p.each))
	return page, err
}

func (p *pages) checkTree(id uint64) error {
	if p.seen[id] {
		return fmt.Errorf("%w: page %d is used twice", errDamaged, id)
	}
	p.seen[id] = true
	page, err := p.read(id, 1)
	if err == nil && native.Uint32(page[12:]) > 0 {
		page, err = p.read(id, 1+uint64(native.Uint32(page[12:])))
	}
	if err != nil {
		return err
	}
	return p.checkPage(page, false)
}

func (p *pages) checkPage(page []byte, inline bool) error {
	garbled := fmt.Errorf("%w: a page is garbled", errDamaged)
	if len(page) < pageHeader {
		return garbled
	}
	kind, count := native.Uint16(page[8:]), int(native.Uint16(page[10:]))
	if kind != leafPage && (kind != branchPage || inline || count == 0) || len(page) < pageHeader+count*elementSize {
		return garbled
	}
	for i := range count {
		element := page[pageHeader+i*elementSize:]
		field := func(n int) uint64 { return uint64(native.Uint32(element[4*n:])) }
		var err error
		switch valueAt, room := field(1)+field(2), uint64(len(element)); {
		case kind == branchPage && field(0)+field(1) <= room:
			err = p.checkTree(native.Uint64(element[8:]))
		case kind == branchPage || valueAt+field(3) > room:
			err = garbled
		case field(0)&bucketLeaf == 0:
		case field(3) < bucketHeader:
			err = garbled
		case native.Uint64(element[valueAt:]) != 0:
			err = p.checkTree(native.Uint64(element[valueAt:]))
		default:
			err = p.checkPage(element[valueAt+bucketHeader:valueAt+field(3)], true)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// headersSound checks both meta pages. With one damaged, bbolt goes back to the other without a word.
func (p *pages) headersSound() bool {
	const summed = 56
	for id := range uint64(2) {
		page, err := p.read(id, 1)
		if err != nil {
			return false
		}
		hash := fnv.New64a()
		if hash.Write(page[pageHeader:][:summed]); hash.Sum64() != native.Uint64(page[pageHeader+summed:]) {
			return false
		}
	}
	return true
}
