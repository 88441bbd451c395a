// Package modbus reads and writes holding registers over Modbus TCP and RTU, as a client or a server, and lays a PLC's tags out in them.
package modbus

import (
	"bytes"
	"math"
	"math/bits"

	"example.com/tandem/adapters/internal/plc"
)

// orderOffset is where the tags that Tandem writes begin. The gap before it leaves room for the status to grow.
const orderOffset = 30

// Layout places one machine's tags in holding registers.
type Layout struct {
	offsets map[string]int
	// Size is the number of registers, from the first tag to the end of the last.
	Size int
	// LowWordFirst and LowByteFirst give the order of the halves of a 32-bit value, and of the two characters in a register of text.
	LowWordFirst, LowByteFirst bool
}

// NewLayout lays out a map, with the high word and the high byte first. Every 32-bit value gets an even offset, as many PLCs require.
func NewLayout(m plc.Map) Layout {
	l := Layout{offsets: map[string]int{}}
	for _, tag := range m.Tags() {
		if !tag.ByPLC {
			l.Size = max(l.Size, orderOffset)
		}
		if tag.Type != plc.String && Width(tag) == 2 {
			l.Size += l.Size % 2
		}
		l.offsets[tag.Name] = l.Size
		l.Size += Width(tag)
	}
	return l
}

// Width is the number of registers that a tag takes.
func Width(tag plc.Tag) int {
	switch tag.Type {
	case plc.String:
		return (tag.Length + 1) / 2
	case plc.Dint, plc.Udint, plc.Real:
		return 2
	}
	return 1
}

// Span gives the offset and the number of the registers that hold a run of neighbouring tags.
func (l Layout) Span(tags ...plc.Tag) (offset, count int) {
	offset, last := l.offsets[tags[0].Name], tags[len(tags)-1]
	return offset, l.offsets[last.Name] + Width(last) - offset
}

// Encode gives the registers of the tags' span.
func (l Layout) Encode(tags []plc.Tag, values plc.Values) []uint16 {
	first, count := l.Span(tags...)
	registers := make([]uint16, count)
	for _, tag := range tags {
		into, value := registers[l.offsets[tag.Name]-first:][:Width(tag)], values[tag.Name]
		raw := uint32(int64(value.Number))
		if tag.Type == plc.Real {
			raw = math.Float32bits(float32(value.Number))
		}
		switch {
		case tag.Type == plc.String:
			text := make([]byte, 2*len(into))
			copy(text, value.Text)
			for i, pair := range toRegisters(text) {
				into[i] = l.inByteOrder(pair)
			}
		case len(into) == 1:
			into[0] = uint16(raw)
		default:
			raw = l.inWordOrder(raw)
			into[0], into[1] = uint16(raw>>16), uint16(raw)
		}
	}
	return registers
}

// Decode reads the tags from the registers of their span.
func (l Layout) Decode(tags []plc.Tag, registers []uint16) plc.Values {
	first, _ := l.Span(tags...)
	values := make(plc.Values, len(tags))
	for _, tag := range tags {
		values[tag.Name] = l.decode(tag, registers[l.offsets[tag.Name]-first:][:Width(tag)])
	}
	return values
}

func (l Layout) decode(tag plc.Tag, from []uint16) plc.Value {
	switch tag.Type {
	case plc.String:
		var text []byte
		for _, pair := range from {
			text = appendRegisters(text, l.inByteOrder(pair))
		}
		text, _, _ = bytes.Cut(text, []byte{0})
		return plc.Value{Text: string(text)}
	case plc.Bool:
		return plc.Value{Number: float64(min(from[0], 1))}
	case plc.Int:
		return plc.Value{Number: float64(int16(from[0]))}
	case plc.Uint:
		return plc.Value{Number: float64(from[0])}
	}
	raw := l.inWordOrder(uint32(from[0])<<16 | uint32(from[1]))
	switch tag.Type {
	case plc.Dint:
		return plc.Value{Number: float64(int32(raw))}
	case plc.Real:
		return plc.Value{Number: float64(math.Float32frombits(raw))}
	}
	return plc.Value{Number: float64(raw)}
}

func (l Layout) inWordOrder(raw uint32) uint32 {
	if l.LowWordFirst {
		return bits.RotateLeft32(raw, 16)
	}
	return raw
}

func (l Layout) inByteOrder(pair uint16) uint16 {
	if l.LowByteFirst {
		return bits.ReverseBytes16(pair)
	}
	return pair
}
