package grid

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.com/tandem/adapters/codec/internal/values"
)

// codePages are the encodings by the number in their names, or by their letters. The tables for Korean and traditional
// Chinese are left out, since they would add 0.35 MB to the binary.
var codePages = map[string]encoding.Encoding{
	"437": charmap.CodePage437, "850": charmap.CodePage850, "852": charmap.CodePage852, "866": charmap.CodePage866, "874": charmap.Windows874,
	"1250": charmap.Windows1250, "1251": charmap.Windows1251, "1252": charmap.Windows1252, "1253": charmap.Windows1253, "1254": charmap.Windows1254,
	"1255": charmap.Windows1255, "1256": charmap.Windows1256, "1257": charmap.Windows1257, "1258": charmap.Windows1258,
	"88591": charmap.Windows1252, "latin1": charmap.Windows1252, "ascii": charmap.Windows1252, "88592": charmap.ISO8859_2, "latin2": charmap.ISO8859_2,
	"88595": charmap.ISO8859_5, "88597": charmap.ISO8859_7, "88599": charmap.Windows1254, "885915": charmap.ISO8859_15,
	"koi8r": charmap.KOI8R, "koi8u": charmap.KOI8U, "macintosh": charmap.Macintosh,
	"932": japanese.ShiftJIS, "shiftjis": japanese.ShiftJIS, "sjis": japanese.ShiftJIS, "eucjp": japanese.EUCJP,
	"936": simplifiedchinese.GBK, "gbk": simplifiedchinese.GBK, "2312": simplifiedchinese.GBK, "18030": simplifiedchinese.GB18030,
	"65001": utf16.UTF8, "utf8": utf16.UTF8, "utf16": utf16.UTF16(utf16.LittleEndian, utf16.UseBOM),
}

// CodePage finds an encoding by a name such as windows-1251, cp852, 932 or shift_jis.
func CodePage(name string) (encoding.Encoding, error) {
	plain := strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(strings.TrimSpace(name)))
	if page := cmp.Or(codePages[plain], codePages[strings.TrimLeftFunc(plain, unicode.IsLetter)]); page != nil {
		return page, nil
	}
	return nil, fmt.Errorf("%.40q is not a known encoding; use a name such as windows-1250, windows-1251, shift_jis or gbk, or save the file as UTF-8 or .xlsx", name)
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
