package frame

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
)

const (
	maxStuffed = 511  // the largest frame, less its zero
	fullBlock  = 0xff // the COBS code for 254 bytes with no zero after them
)

// ErrDamaged marks bytes that the line has spoilt. Any other error of a Decoder is the sender's mistake.
var ErrDamaged = errors.New("damaged frame")

// Bytes is the frame for the wire. It begins with an extra zero, which parts it from any noise before it.
func (f Frame) Bytes() []byte { return seal(f.Body()) }

func seal(body []byte) []byte {
	wire, code := append(make([]byte, 0, len(body)+9), 0, 1), 1
	for _, b := range binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body)) {
		if b != 0 {
			wire = append(wire, b)
			wire[code]++
		}
		if b == 0 || wire[code] == fullBlock {
			wire, code = append(wire, 1), len(wire)
		}
	}
	return append(wire, 0)
}

func unseal(stuffed []byte) ([]byte, error) {
	if len(stuffed) > maxStuffed {
		return nil, fmt.Errorf("%w: too long", ErrDamaged)
	}
	plain := make([]byte, 0, len(stuffed))
	for len(stuffed) > 0 {
		code := int(stuffed[0])
		if code > len(stuffed) {
			return nil, fmt.Errorf("%w: bad COBS", ErrDamaged)
		}
		plain, stuffed = append(plain, stuffed[1:code]...), stuffed[code:]
		if code != fullBlock && len(stuffed) > 0 {
			plain = append(plain, 0)
		}
	}
	end := len(plain) - crc32.Size
	if end < 1 || crc32.ChecksumIEEE(plain[:end]) != binary.LittleEndian.Uint32(plain[end:]) {
		return nil, fmt.Errorf("%w: bad CRC", ErrDamaged)
	}
	return plain[:end], nil
}

// Decoder cuts a stream of bytes into frames, in bounded memory. Its zero value is ready.
type Decoder struct {
	stuffed []byte
}

// Feed takes the stream's next bytes, and yields each frame that they complete, or what is wrong with it.
func (d *Decoder) Feed(bytes []byte) iter.Seq2[Frame, error] {
	return func(yield func(Frame, error) bool) {
		for _, b := range bytes {
			switch {
			case b != 0 && len(d.stuffed) <= maxStuffed:
				d.stuffed = append(d.stuffed, b)
			case b == 0 && len(d.stuffed) > 0 && !yield(d.finish()):
				return
			}
		}
	}
}

func (d *Decoder) finish() (Frame, error) {
	body, err := unseal(d.stuffed)
	if d.stuffed = d.stuffed[:0]; err != nil {
		return Frame{}, err
	}
	f, err := parse(body)
	if err != nil {
		return Frame{}, fmt.Errorf("malformed body % x: %w", body, err)
	}
	return f, nil
}
