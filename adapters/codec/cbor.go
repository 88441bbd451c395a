package codec

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
	"math/big"
	"strconv"

	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/engine/cell"
)

// CBOR's major types, and the markers that matter here (RFC 8949).
const (
	majorUnsigned = iota
	majorNegative
	majorBytes
	majorText
	majorList
	majorMap
	majorTag
	majorSimple

	indefinite       = 31
	breakCode        = 0xff
	tagEpoch         = 1
	tagBigNegative   = 3
	tagSelfDescribed = 55799
	longestBignum    = 256
)

var cborMode, _ = cbor.DecOptions{MaxNestedLevels: maxNesting, MaxArrayElements: MaxFile, MaxMapPairs: MaxFile}.DecMode()

func parseCBOR(payload []byte) (value, *cell.Error) {
	err := cborMode.Wellformed(payload)
	if _, extra := errors.AsType[*cbor.ExtraneousDataError](err); extra {
		if length := cborLength(payload); len(bytes.TrimLeft(payload[length:], "\x00")) == 0 {
			payload, err = payload[:length], nil // the rest of a fixed buffer
		}
	}
	if _, deep := errors.AsType[*cbor.MaxNestedLevelError](err); deep {
		return value{}, tooDeep()
	}
	if err != nil {
		return value{}, malformed("not CBOR: %v", err)
	}
	return value{untagged(payload), true}, nil
}

func cborHead(raw []byte) (major byte, argument uint64, size int) {
	major, info := raw[0]>>5, raw[0]&31
	if info < 24 || info == indefinite {
		return major, uint64(info), 1
	}
	size = 1 + 1<<(info-24)
	for _, b := range raw[1:size] {
		argument = argument<<8 | uint64(b)
	}
	return major, argument, size
}

func appendHead(out []byte, major byte, argument uint64) []byte {
	major <<= 5
	switch {
	case argument < 24:
		return append(out, major|byte(argument))
	case argument <= math.MaxUint8:
		return append(out, major|24, byte(argument))
	case argument <= math.MaxUint16:
		return binary.BigEndian.AppendUint16(append(out, major|25), uint16(argument))
	case argument <= math.MaxUint32:
		return binary.BigEndian.AppendUint32(append(out, major|26), uint32(argument))
	}
	return binary.BigEndian.AppendUint64(append(out, major|27), argument)
}

// cborLength measures the item at the start of well-formed CBOR.
func cborLength(raw []byte) int {
	major, count, size := cborHead(raw)
	switch {
	case raw[0]&31 == indefinite:
		for raw[size] != breakCode {
			size += cborLength(raw[size:])
		}
		return size + 1
	case major == majorBytes || major == majorText:
		return size + int(count)
	case major == majorTag:
		count = 1
	case major == majorMap:
		count *= 2
	case major != majorList:
		return size
	}
	for range count {
		size += cborLength(raw[size:])
	}
	return size
}

// untagged drops the tags of times and of CBOR itself, whose content reads the same without them.
func untagged(raw []byte) []byte {
	for {
		major, tag, size := cborHead(raw)
		if major != majorTag || tag > tagEpoch && tag != tagSelfDescribed {
			return raw
		}
		raw = raw[size:]
	}
}

func cborKind(raw []byte) kind {
	switch major, tag, _ := cborHead(raw); {
	case major < majorTag:
		return [...]kind{kindNumber, kindNumber, kindBytes, kindText, kindList, kindObject}[major]
	case major == majorTag && tag <= tagBigNegative && len(raw) <= longestBignum && raw[len(appendHead(nil, major, tag))]>>5 == majorBytes,
		raw[0] >= 0xf9:
		return kindNumber
	case raw[0] == 0xf4 || raw[0] == 0xf5:
		return kindBool
	case raw[0] == 0xf6 || raw[0] == 0xf7:
		return kindNull
	}
	return kindOther
}

func cborText(raw []byte) string {
	major, argument, size := cborHead(raw)
	switch k := cborKind(raw); {
	case major == majorUnsigned:
		return strconv.FormatUint(argument, 10)
	case k == kindText:
		return string(cborContent(raw, size))
	case k == kindBytes:
		return base64.RawURLEncoding.EncodeToString(cborContent(raw, size))
	case k == kindBool:
		return strconv.FormatBool(raw[0] == 0xf5)
	case k == kindNull:
		return "null"
	case k != kindNumber:
		return ""
	case major == majorSimple:
		number := math.NaN()
		_ = cborMode.Unmarshal(raw, &number) // what fails stays NaN, and is refused as that
		return formatFloat(number)
	}
	var number big.Int
	if cborMode.Unmarshal(raw, &number) != nil {
		return "NaN"
	}
	return number.String()
}

// shortFloatBits is 16 or 32 for a CBOR float of that width, and 0 for any other value.
func (v value) shortFloatBits() int {
	switch {
	case v.cbor && bytes.HasPrefix(v.raw, []byte{0xf9}):
		return 16
	case v.cbor && bytes.HasPrefix(v.raw, []byte{0xfa}):
		return 32
	}
	return 0
}

func formatFloat(number float64) string {
	if size := math.Abs(number); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(number, 'g', -1, 64)
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

// cborContent joins the chunks of a string.
func cborContent(raw []byte, head int) []byte {
	if raw[0]&31 != indefinite {
		return raw[head:]
	}
	var joined []byte
	cborItems(raw, func(chunk value) bool {
		_, _, size := cborHead(chunk.raw)
		joined = append(joined, chunk.raw[size:]...)
		return true
	})
	return joined
}

func cborItems(raw []byte, yield func(value) bool) {
	_, _, size := cborHead(raw)
	for rest := raw[size:]; len(rest) > 0 && rest[0] != breakCode; {
		length := cborLength(rest)
		if !yield(value{untagged(rest[:length]), true}) {
			return
		}
		rest = rest[length:]
	}
}
