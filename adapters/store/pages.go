package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io"
	"math"
)

// These are the parts of bbolt's file layout that bbolt itself does not check.
const (
	pageHeader   = 16 // id, flags, count of elements, count of further pages
	elementSize  = 16
	bucketHeader = 16 // root page, or zero if a page of its own follows
	branchPage   = 1
	leafPage     = 2
	freelistPage = 16
	bucketLeaf   = 1

	// The places of a header's fields.
	freelistAt    = pageHeader + 32
	pageCountAt   = pageHeader + 40
	transactionAt = pageHeader + 48
)

var native = binary.NativeEndian

// pages checks a file's tree before bbolt walks it. A page that leads back to itself
// would overflow the stack, and a wrong length exhaust the memory; no recover helps then.
type pages struct {
	file       io.ReaderAt
	size, each uint64
	seen       map[uint64]bool
	// irregular marks damage that leaves the records readable, but would make a write go wrong.
	irregular bool
}

func (p *pages) read(id, count uint64) ([]byte, error) {
	if total := p.size / p.each; id >= total || count > total-id {
		return nil, fmt.Errorf("%w: it ends before page %d", errDamaged, id)
	}
	page := make([]byte, count*p.each)
	_, err := p.file.ReadAt(page, int64(id*p.each))
	return page, err
}

// claim reads a page with those that continue it, and counts them as used.
func (p *pages) claim(id uint64) ([]byte, error) {
	if p.seen[id] {
		return nil, fmt.Errorf("%w: page %d is used twice", errDamaged, id)
	}
	page, err := p.read(id, 1)
	if err == nil && native.Uint32(page[12:]) > 0 {
		page, err = p.read(id, 1+uint64(native.Uint32(page[12:])))
	}
	for i := range uint64(len(page)) / p.each {
		p.irregular = p.irregular || p.seen[id+i] || native.Uint64(page) != id
		p.seen[id+i] = true
	}
	return page, err
}

// checkTree checks a page and all below it. If a branch page leads to it, firstKey is the key in that branch.
func (p *pages) checkTree(id uint64, firstKey []byte) error {
	page, err := p.claim(id)
	if err != nil {
		return err
	}
	return p.checkPage(page, false, firstKey)
}

func (p *pages) checkPage(page []byte, inline bool, firstKey []byte) error {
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
		keyAt, valueAt, end := field(1), field(1)+field(2), field(1)+field(2)+field(3)
		if kind == branchPage {
			keyAt, valueAt, end = field(0), field(0)+field(1), field(0)+field(1)
		}
		if end > uint64(len(element)) {
			return garbled
		}
		key := element[keyAt:valueAt]
		if i == 0 && firstKey != nil && !bytes.Equal(key, firstKey) {
			p.irregular = true
		}
		var err error
		switch {
		case kind == branchPage:
			err = p.checkTree(native.Uint64(element[8:]), key)
		case field(0)&bucketLeaf == 0:
		case field(3) < bucketHeader:
			err = garbled
		case native.Uint64(element[valueAt:]) != 0:
			err = p.checkTree(native.Uint64(element[valueAt:]), nil)
		default:
			err = p.checkPage(element[valueAt+bucketHeader:end], true, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// headersSound reports whether both meta pages are intact. If one is damaged, bbolt silently uses the other.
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

// mostlyUnused reports whether the checked tree fills less than half of the file, and the rest is worth giving back.
func (p *pages) mostlyUnused() bool {
	const worthwhile = 256 << 10
	unused := p.size - uint64(len(p.seen))*p.each
	return unused > max(p.size/2, worthwhile)
}

// writable reports whether bbolt can safely write to the checked tree: the headers are sound,
// and the list of free pages after the given transaction has exactly the pages that are not in use.
func (p *pages) writable(transaction uint64) bool {
	header, err := p.read(transaction%2, 1)
	if err != nil || !p.headersSound() || native.Uint64(header[transactionAt:]) != transaction {
		return false
	}
	list, err := p.claim(native.Uint64(header[freelistAt:]))
	if err != nil || p.irregular || native.Uint16(list[8:]) != freelistPage {
		return false
	}
	count, ids := uint64(native.Uint16(list[10:])), list[pageHeader:]
	if count == math.MaxUint16 { // a longer list begins with its length
		count, ids = native.Uint64(ids), ids[8:]
	}
	if count > uint64(len(ids))/8 {
		return false
	}
	for i := range count {
		id := native.Uint64(ids[8*i:])
		if p.seen[id] {
			return false
		}
		p.seen[id] = true
	}
	total := native.Uint64(header[pageCountAt:])
	for id := range p.seen {
		if id < 2 || id >= total {
			return false
		}
	}
	return uint64(len(p.seen))+2 == total && total <= p.size/p.each
}
