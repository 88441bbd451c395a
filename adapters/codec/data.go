package codec

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/fxamacker/cbor/v2"
)

// Data gives a job's data, as the cell keeps it, in encoding e. In its own encoding it is untouched.
func (e Encoding) Data(raw []byte) []byte {
	if len(raw) == 0 {
		return nil
	}
	return e.appendValue(nil, valueOf(raw))
}

func (e Encoding) appendValue(out []byte, v value) []byte {
	switch {
	case v.cbor == (e == CBOR):
		return append(out, v.raw...)
	case e == CBOR:
		return appendCBOR(out, v)
	}
	return appendJSON(out, v)
}

// appendJSON follows RFC 8949, section 6.1: keys become text, and byte strings base64url.
func appendJSON(out []byte, v value) []byte {
	switch v.kind() {
	case kindObject:
		out = append(out, '{')
		for key, member := range v.members() {
			out = append(appendJSON(append(appendQuoted(out, key), ':'), member), ',')
		}
		return append(bytes.TrimSuffix(out, []byte{','}), '}')
	case kindList:
		out = append(out, '[')
		for item := range v.items() {
			out = append(appendJSON(out, item), ',')
		}
		return append(bytes.TrimSuffix(out, []byte{','}), ']')
	case kindText, kindBytes:
		return appendQuoted(out, v.text())
	}
	return append(out, v.text()...)
}

func appendQuoted(out []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return append(out, quoted...)
}

var numberMode, _ = cbor.EncOptions{BigIntConvert: cbor.BigIntConvertShortest}.EncMode()

// appendCBOR converts JSON. Lengths are definite and floats have 64 bits, which every small parser reads.
func appendCBOR(out []byte, v value) []byte {
	switch k := v.kind(); k {
	case kindObject, kindList:
		start, count, major := len(out), uint64(0), byte(majorList)
		for item := range v.items() {
			out = appendCBOR(out, item)
			count++
		}
		if k == kindObject {
			count, major = count/2, majorMap
		}
		return slices.Insert(out, start, appendHead(make([]byte, 0, 9), major, count)...)
	case kindText:
		text := v.text()
		return append(appendHead(out, majorText, uint64(len(text))), text...)
	case kindNumber:
		return appendCBORNumber(out, v.text())
	}
	return append(out, map[byte]byte{'f': 0xf4, 't': 0xf5, 'n': 0xf6}[v.raw[0]])
}

func appendCBORNumber(out []byte, text string) []byte {
	if number, err := strconv.ParseUint(text, 10, 64); err == nil {
		return appendHead(out, majorUnsigned, number)
	}
	var encoded []byte // numbers cannot fail
	if whole, ok := new(big.Int).SetString(text, 10); ok {
		encoded, _ = numberMode.Marshal(whole)
	} else {
		number, _ := strconv.ParseFloat(text, 64)
		encoded, _ = numberMode.Marshal(number)
	}
	return append(out, encoded...)
}

// digest hashes a value's content. The result is stored, so neither this function nor appendCanonical's text may ever change.
func digest(v value) (uint64, error) {
	canonical, err := appendCanonical(nil, v)
	sum := sha256.Sum256(canonical)
	return binary.LittleEndian.Uint64(sum[:]), err
}

// appendCanonical writes a value so that equal content gives equal bytes. It refuses what JSON or CBOR could not carry.
func appendCanonical(out []byte, v value) (_ []byte, err error) {
	switch k := v.kind(); k {
	case kindObject:
		return appendCanonicalObject(out, v)
	case kindList:
		out = append(out, '[')
		for item := range v.items() {
			if out, err = appendCanonical(out, item); err != nil {
				return nil, err
			}
		}
		return append(out, ']'), nil
	case kindOther:
		return nil, fmt.Errorf("holds %v", k)
	case kindText, kindBytes:
		if !utf8.ValidString(v.text()) {
			return nil, errNotUTF8
		}
		return fmt.Appendf(out, "%d:%s", len(v.text()), v.text()), nil
	case kindNumber:
		number, ok := parseNumber(v.text())
		if !ok {
			return nil, fmt.Errorf("holds %s, which is not a finite number", clip(v.text()))
		}
		if strings.ContainsAny(v.text(), ".eE") || number == 0 {
			return append(strconv.AppendFloat(out, number+0, 'f', -1, 64), ';'), nil
		}
	}
	return append(append(out, v.text()...), ';'), nil
}

func appendCanonicalObject(out []byte, v value) (_ []byte, err error) {
	members := map[string]value{}
	for key, member := range v.members() {
		if _, twice := members[key]; twice {
			return nil, fmt.Errorf("has the key %q twice", clip(key))
		}
		if !utf8.ValidString(key) {
			return nil, errNotUTF8
		}
		members[key] = member
	}
	out = append(out, '{')
	for _, key := range slices.Sorted(maps.Keys(members)) {
		if out, err = appendCanonical(fmt.Appendf(out, "%d:%s", len(key), key), members[key]); err != nil {
			return nil, err
		}
	}
	return append(out, '}'), nil
}
