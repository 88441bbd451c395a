package codec

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/encoding"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
)

// Text turns a file as an editor or a spreadsheet saved it into UTF-8. It knows UTF-16 and
// UTF-32, takes what is not Unicode for Windows-1252, and drops byte-order marks and padding.
func Text(data []byte) ([]byte, error) { return decodeText(data, nil) }

func decodeText(data []byte, page encoding.Encoding) ([]byte, error) {
	switch {
	case grid.IsWorkbook(data):
		return nil, errors.New("this is a workbook or an archive, and not text")
	case bytes.HasPrefix(data, []byte("```")):
		return nil, errors.New("this begins with a Markdown fence; remove the lines with ```")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return nil, errors.New("this is compressed with gzip; unpack it first")
	}
	return grid.Decode(data, page)
}

// fold makes a name compare equal in any case.
func fold(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

// Hint says what an unknown name may have meant: the nearest known one, or else all of them.
func Hint(name string, known []string) string {
	if near := values.Nearest(name, known); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "use one of " + strings.Join(known, ", ")
}

// clip shortens text that an error message quotes.
func clip(text string) string { return values.Clip(text) }
