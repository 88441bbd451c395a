package codec

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Text turns a file as an editor or a spreadsheet saved it into UTF-8. It knows UTF-16 and
// UTF-32, takes what is not Unicode for Windows-1252, and drops byte-order marks and padding.
func Text(data []byte) ([]byte, error) {
	var err error
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	wide := len(data) >= 4
	switch {
	case starts("PK\x03\x04") || starts("\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a workbook or an archive; save the sheet as CSV")
	case starts("```"):
		return nil, errors.New("this begins with a Markdown fence; remove the lines with ```")
	case starts("\x1f\x8b"):
		return nil, errors.New("this is compressed with gzip; unpack it first")
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		data, err = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Bytes(data)
	case starts("\xff\xfe") || wide && data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		data, err = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	case starts("\xfe\xff") || wide && data[0] == 0 && data[1] != 0 && data[2] == 0:
		data, err = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	case !utf8.Valid(data):
		data = mendUTF8(data)
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x00\x1a"+blanks)
	if bytes.IndexByte(data, '\r') >= 0 && bytes.IndexByte(data, '\n') < 0 {
		data = bytes.ReplaceAll(data, []byte{'\r'}, []byte{'\n'})
	}
	return data, err
}

// isCodePage reports whether Text takes data for Windows-1252.
func isCodePage(data []byte) bool {
	return !utf8.Valid(data) && bytes.IndexByte(bytes.TrimRight(data, "\x00"), 0) < 0
}

// mendUTF8 reads invalid bytes as Windows-1252. It goes byte by byte, so that one stray byte does not garble the rest of a UTF-8 file.
func mendUTF8(data []byte) []byte {
	mended := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		mended, data = utf8.AppendRune(mended, r), data[size:]
	}
	return mended
}

// fold makes a name compare equal in any case.
func fold(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

// Hint says what an unknown name may have meant: the nearest known one, or else all of them.
func Hint(name string, known []string) string {
	if near := nearest(name, known); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "use one of " + strings.Join(known, ", ")
}

func nearest(name string, known []string) (near string) {
	name = fold(clip(name))
	least := min(3, 1+len(name)/2)
	for _, candidate := range known {
		distance := levenshtein.ComputeDistance(name, candidate)
		if len(candidate) > 2 && strings.HasPrefix(name, candidate) {
			distance = min(distance, 1)
		}
		if distance < least {
			near, least = candidate, distance
		}
	}
	return near
}
