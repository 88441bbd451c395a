package grid

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"example.com/tandem/adapters/codec/internal/values"
)

// numberFormat is what a cell's format says about the meaning of its number. How it rounds does not count.
type numberFormat struct {
	date, clock, seconds bool
	digits               int    // the least, if it pads a whole number with zeros
	prefix, suffix       string // words that it shows with the number, such as a unit
}

func builtInFormat(id string) numberFormat {
	switch n, _ := strconv.Atoi(id); {
	case n == 22:
		return numberFormat{date: true, clock: true}
	case n == 18 || n == 20 || n == 32:
		return numberFormat{clock: true}
	case n == 19 || n == 21 || n == 33 || n >= 45 && n <= 47:
		return numberFormat{clock: true, seconds: true}
	case n >= 14 && n <= 17 || n >= 27 && n <= 36 || n >= 50 && n <= 58:
		return numberFormat{date: true}
	}
	return numberFormat{}
}

// parseFormat reads a format code's first section, which is the one for positive numbers.
func parseFormat(code string) (f numberFormat) {
	var signs string // the code without its literal text, colours and locale
	literal := func(text string) {
		if signs == "" {
			f.prefix += text
		} else {
			f.suffix += text
		}
	}
	for rest := values.Clip(code); rest != "" && rest[0] != ';'; {
		var text string
		sign := rest[0]
		switch rest = rest[1:]; {
		case sign == '"':
			text, rest, _ = strings.Cut(rest, `"`)
			literal(text)
		case sign == '[':
			if text, rest, _ = strings.Cut(rest, "]"); strings.Trim(strings.ToLower(text), "hms") == "" {
				signs += text + ":"
			}
		case sign == '\\' && rest != "":
			literal(rest[:1])
			rest = rest[1:]
		case (sign == '_' || sign == '*') && rest != "":
			rest = rest[1:]
		case sign == ' ' || sign == '-' || sign >= 0x80:
			literal(string([]byte{sign}))
		default:
			signs += string(sign)
		}
	}
	signs = strings.NewReplacer("general", "#", "standard", "#", "am/pm", "h", "a/p", "h").Replace(strings.ToLower(signs))
	f.seconds = strings.Contains(signs, "s")
	f.clock = f.seconds || strings.Contains(signs, "h") || strings.Contains(signs, "m:")
	f.date = strings.ContainsAny(signs, "yd") || !f.clock && strings.Contains(signs, "m")
	if strings.Trim(signs, "0") == "" {
		f.digits = len(signs)
	}
	if !strings.ContainsFunc(f.prefix+f.suffix, unicode.IsLetter) || !strings.ContainsAny(signs, "0#") {
		f.prefix, f.suffix = "", ""
	}
	return f
}

// firstDate is the count of days from which a number in a format for times of day must be a date, and the other way round.
const firstDate = 1000

func (f numberFormat) cell(raw string, epoch1904 bool) Cell {
	number, ok := values.Number(raw)
	switch {
	case !ok:
		return Cell{raw, Text}
	case f.clock && math.Abs(number) < firstDate && (!f.date || number > 0 && number != 1):
		return f.clockCell(number)
	case f.date || f.clock:
		return Cell{values.WallText(values.SerialDate(number, epoch1904), f.clock || number != math.Trunc(number)), Date}
	}
	text := raw
	if strings.ContainsAny(raw, ".eE") { // a spreadsheet shows 15 digits, which hides the noise of binary fractions
		number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'e', 14, 64), 64)
		text = strconv.FormatFloat(number, 'f', -1, 64)
	}
	if number >= 0 && len(text) < f.digits && !strings.Contains(text, ".") {
		text = strings.Repeat("0", f.digits-len(text)) + text
	}
	if f.prefix+f.suffix != "" {
		return Cell{strings.TrimSpace(strings.ToValidUTF8(f.prefix+text+f.suffix, "?")), Text}
	}
	return Cell{text, Number}
}

func (f numberFormat) clockCell(days float64) Cell {
	ms := int64(math.Round(math.Abs(days) * 86_400_000))
	c := Cell{fmt.Sprintf("%d:%02d:%02d", ms/3_600_000, ms/60_000%60, ms/1000%60), Clock}
	if ms%1000 != 0 {
		c.Text += fmt.Sprintf(".%03d", ms%1000)
	}
	if days < 0 {
		c.Text = "-" + c.Text
	}
	if !f.seconds {
		c.Kind = HourClock
	}
	return c
}

// isoCell reads a date that is stored as text, as strict workbooks have it. It is a wall time, even if it ends in Z.
func (f numberFormat) isoCell(text string) Cell {
	text = strings.TrimSuffix(strings.TrimPrefix(text, "T"), "Z")
	if wall, err := time.Parse("2006-01-02T15:04:05", text); err == nil {
		days := float64(wall.Round(time.Millisecond).UnixMilli()-values.SerialDate(0, false).UnixMilli()) / 86_400_000
		f.date = f.date || !f.clock
		return f.cell(strconv.FormatFloat(days, 'f', -1, 64), false)
	}
	return Cell{text, Text}
}
