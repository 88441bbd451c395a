package grid

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.com/tandem/adapters/codec/internal/values"
)

// CodePage finds an encoding by a name such as windows-1251, cp852, 932 or shift_jis.
func CodePage(name string) (encoding.Encoding, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	number := strings.TrimLeft(name, "abcdefghijklmnopqrstuvwxyz-_ ")
	if dos := map[string]encoding.Encoding{"437": charmap.CodePage437, "850": charmap.CodePage850, "852": charmap.CodePage852}[number]; dos != nil {
		return dos, nil
	}
	numbered := map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "65001": "utf-8"}[number]
	for _, label := range []string{name, numbered, "windows-" + number, "cp" + number} {
		if page, err := htmlindex.Get(label); err == nil && page != encoding.Replacement {
			return page, nil
		}
	}
	return nil, fmt.Errorf("%.40q is not a known encoding; use a name such as windows-1250, windows-1251, shift_jis, gbk or utf-8", name)
}

// Decode turns a file into UTF-8, without byte-order marks and padding. A file in Unicode is known
// as such. Any other is in the given code page, or in Windows-1252 if that is nil.
func Decode(data []byte, page encoding.Encoding) ([]byte, error) {
	var err error
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	wide := len(data) >= 4
	switch {
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		data, err = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Bytes(data)
	case starts("\xff\xfe") || wide && data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		data, err = utf16.UTF16(utf16.LittleEndian, utf16.UseBOM).NewDecoder().Bytes(data)
	case starts("\xfe\xff") || wide && data[0] == 0 && data[1] != 0 && data[2] == 0:
		data, err = utf16.UTF16(utf16.BigEndian, utf16.UseBOM).NewDecoder().Bytes(data)
	case utf8.Valid(data):
	case page != nil && !starts("\ufeff"):
		data, err = page.NewDecoder().Bytes(data)
	default:
		data = mendUTF8(data)
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x00\x1a \t\r\n")
	if bytes.IndexByte(data, '\r') >= 0 && bytes.IndexByte(data, '\n') < 0 {
		data = bytes.ReplaceAll(data, []byte{'\r'}, []byte{'\n'})
	}
	return data, err
}

// NeedsCodePage reports whether a file is not Unicode.
func NeedsCodePage(data []byte) bool {
	return !utf8.Valid(data) && bytes.IndexByte(bytes.TrimRight(data, "\x00"), 0) < 0 && !bytes.HasPrefix(data, []byte("\xff\xfe")) && !bytes.HasPrefix(data, []byte("\xfe\xff"))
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

// garbledCyrillic matches what Windows-1252 makes of a code with one Cyrillic letter, such as З-101 or 101а, and of a word in cp866.
var garbledCyrillic = values.Pattern(`(?:^|\PL)[À-ÃÇÈÊ-ÕÙ-ÛÝ-ß]-?\d|\d[à-ãçê-õ]$|[‡†‚ƒˆ‰‹][\x{a0}-\x{af}]{2}`)

// LooksGarbled reports whether text that was read as Windows-1252 is in no Western language: it has
// a word of accented letters alone, three of them in a row, or a sign where a letter belongs.
func LooksGarbled(text string) bool {
	if garbledCyrillic().MatchString(text) {
		return true
	}
	marks := 0 // of those that the first bytes of Japanese characters turn into
	for _, r := range text {
		if b, _ := charmap.Windows1252.EncodeRune(r); b < 0x80 || b > 0x9f {
			marks = 0
		} else if marks++; marks == 3 {
			return true
		}
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool {
		return r < utf8.RuneSelf && !unicode.IsLetter(r) || strings.ContainsRune("\u00a0–—‘’“”„«»°²´·×…€®™", r)
	}) {
		letters := []rune(word)
		run := 0
		for i, r := range letters {
			if _, western := charmap.Windows1252.EncodeRune(r); r < utf8.RuneSelf || !western && r != utf8.RuneError {
				run = 0
				continue
			}
			isSign := strings.ContainsRune("£¹¥¯¿Ÿƒ‚†‡ˆ‰‹¡¢¤¦¨¬¶¸\ufffd", r) || r == '³' && i > 0 && i < len(letters)-1
			if run++; run >= 3 || run == 2 && len(letters) == 2 || isSign && len(letters) > 1 && (r != '£' && r != '¿' && r != '¡' || letters[len(letters)-1] >= utf8.RuneSelf || len(letters) > 3) {
				return true
			}
		}
	}
	return false
}

// Reread is what a text that was read as Windows-1252 would be in another code page. It is empty if it is not valid there.
func Reread(text string, page encoding.Encoding) string {
	raw, err := charmap.Windows1252.NewEncoder().String(text)
	if err != nil {
		return ""
	}
	if text, err = page.NewDecoder().String(raw); err != nil || strings.ContainsRune(text, utf8.RuneError) {
		return ""
	}
	return text
}
