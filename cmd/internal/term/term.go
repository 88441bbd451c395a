// Package term writes for people at a terminal.
package term

import (
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	xterm "golang.org/x/term"
	"golang.org/x/text/width"
)

// Screen is what is known of where output goes.
type Screen struct {
	Live          bool // a terminal, on which lines can be redrawn
	Colour        bool
	Width, Height int
}

// Of describes the screen that w writes to. Colour needs a terminal, and NO_COLOR unset.
func Of(w io.Writer) Screen {
	screen := Screen{Width: 80}
	if file, ok := w.(*os.File); ok && xterm.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		screen.Live, screen.Colour = true, os.Getenv("NO_COLOR") == ""
		if columns, rows, err := xterm.GetSize(int(file.Fd())); err == nil && columns >= 40 {
			screen.Width, screen.Height = columns, rows
		}
	}
	return screen
}

// Style is a way to set text apart. It is never the only signal.
type Style string

// The styles.
const (
	Bold   Style = "1"
	Dim    Style = "2"
	Red    Style = "31"
	Green  Style = "32"
	Yellow Style = "33"
	Blue   Style = "34"
	Cyan   Style = "36"
)

// Paint styles text, if the screen has colour.
func (s Screen) Paint(style Style, text string) string {
	if !s.Colour || style == "" || text == "" {
		return text
	}
	return "\x1b[" + string(style) + "m" + text + "\x1b[0m"
}

// Safe spells out every character that could move the cursor, start an escape or turn the text around.
func Safe(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			safe.WriteRune(r)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return safe.String()
}

// Columns is how wide safe text is on a terminal.
func Columns(text string) (count int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			count += 2
		default:
			count++
		}
	}
	return count
}
