// Package codec is the one reader and writer behind files, MQTT and HTTP.
//
// It reads JSON, CBOR and CSV as people and controllers really send them, and refuses
// the rest with a *cell.Error that names the job, the field and the cause.
package codec

import (
	"bytes"
	"fmt"
	"iter"

	"example.com/tandem/engine/cell"
)

// Encoding is the form of a payload.
type Encoding string

// The encodings.
const (
	JSON Encoding = "json"
	CBOR Encoding = "cbor"
)

// The limits of input, in bytes.
const (
	MaxMessage = 4 << 20
	MaxFile    = 32 << 20
	MaxData    = 2048 // a job's data, as sent
)

const (
	maxNesting = 32
	maxRef     = 1024
)

// CodeMalformed refuses input that is not JSON, CBOR or CSV at all.
const CodeMalformed cell.ErrorCode = "malformed"

// Sniff tells a payload's encoding by its first byte. CBOR is an array, a map or a tag.
func Sniff(payload []byte) Encoding {
	if len(payload) > 0 && (payload[0] >= 0x80 && payload[0] <= 0xbf || payload[0] == 0xd9) {
		return CBOR
	}
	return JSON
}

type kind uint8

const (
	kindNull kind = iota
	kindBool
	kindNumber
	kindText
	kindBytes
	kindList
	kindObject
	kindOther
)

func (k kind) String() string {
	return [...]string{"null", "true or false", "a number", "text", "a byte string", "a list", "an object", "an unsupported CBOR item"}[k]
}

// value is one item of a document that has been checked for its syntax. It
// is taken apart only on demand, so reading needs no memory beyond the result.
type value struct {
	raw  []byte
	cbor bool
}

func valueOf(raw []byte) value { return value{raw, Sniff(raw) == CBOR} }

func (v value) kind() kind {
	switch {
	case len(v.raw) == 0:
		return kindNull
	case v.cbor:
		return cborKind(v.raw)
	}
	return jsonKind(v.raw[0])
}

// text is a scalar as JSON would spell it, without quotes.
func (v value) text() string {
	switch {
	case len(v.raw) == 0:
		return ""
	case v.cbor:
		return cborText(v.raw)
	}
	return jsonText(v.raw)
}

// items yields the elements of a list, or the keys and values of an object in turn.
func (v value) items() iter.Seq[value] {
	return func(yield func(value) bool) {
		if v.cbor {
			cborItems(v.raw, yield)
		} else {
			jsonItems(v.raw, yield)
		}
	}
}

func (v value) members() iter.Seq2[string, value] {
	return func(yield func(string, value) bool) {
		key, isValue := "", false
		for item := range v.items() {
			if !isValue {
				key = item.text()
			} else if !yield(key, item) {
				return
			}
			isValue = !isValue
		}
	}
}

// member finds a key in upper or lower case, before the object is read in full.
func (v value) member(name string) (value, bool) {
	if v.kind() != kindObject {
		return value{}, false
	}
	left := 100 // an object with more keys is refused anyway
	for key, member := range v.members() {
		if fold(key) == name {
			return member, true
		}
		if left--; left == 0 {
			break
		}
	}
	return value{}, false
}

// parse checks the size and syntax of a message.
func parse(payload []byte) (value, *cell.Error) {
	if len(payload) > MaxMessage {
		return value{}, tooLarge(MaxMessage)
	}
	if Sniff(payload) == CBOR {
		return parseCBOR(payload)
	}
	text, err := Text(payload)
	if err != nil {
		return value{}, malformed("%v", err)
	}
	return parseJSON(text)
}

func tooLarge(limit int) *cell.Error {
	return &cell.Error{Code: cell.CodeLimit, Message: fmt.Sprintf("the input is larger than the limit of %d MiB", limit>>20)}
}

func malformed(format string, args ...any) *cell.Error {
	return &cell.Error{Code: CodeMalformed, Message: fmt.Sprintf(format, args...)}
}

func lineAt(text []byte, offset int) int { return 1 + bytes.Count(text[:offset], []byte{'\n'}) }
