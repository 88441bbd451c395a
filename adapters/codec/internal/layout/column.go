package layout

import (
	"cmp"
	"strings"

	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
)

const perPieceWords = `(?:/|\bper |\bpro |\bje |\bpar |\bpor )\s*(?:pcs?|pce|piece|part|unit|each|ea|item|st|stk|stück|pièce|pieza|pz|szt|шт|個|件)`

var (
	bracketedUnit = values.Pattern(`^(.+?)\s*[(\[]\s*(?:in |en )?([^()\[\]]*?)\.?\s*[)\]][\s[:punct:]]*$`)
	trailingUnit  = values.Pattern(`^(.+?)(?: in | en | в |[\s_/,-]+)([a-zа-я]+)\.?$`)
	perPiece      = values.Pattern(`\s*(?:` + perPieceWords + `| each)\.?\s*([()\[\]]| in |$)`)
	// perPieceOfMachine matches the same before a machine's number, as in "Time/pc op 10".
	perPieceOfMachine = values.Pattern(`\s*` + perPieceWords + `\.? ((?:op|m|machine|maschine)? ?\d)`)
	camelCaseUnit     = values.Pattern(`([a-z\d])(Minutes|Mins?|Hours|Hrs|Seconds|Secs?)$`)
)

// leadingUnits are those that may begin a heading, as in "Hours on machine 1".
const leadingUnits values.WordList = " hours hrs minutes mins seconds secs sec stunden minuten sekunden heures horas minutos "

// Column is one heading, taken apart.
type Column struct {
	Index   int
	Heading string
	Remark  string // what stood in brackets, or a unit at the end
	// Unit is that of its bare numbers, or zero. Stated says that the column itself gives it, and not a title or an option.
	Unit   engine.Time
	Stated bool
	// UnitColumn is the heading of the column that gives the unit of each of its cells.
	UnitColumn string

	text     string // folded, without its remark
	name     string // the text, normalised
	perPiece bool
}

func columnOf(index int, heading string) Column {
	whole := values.Spaced(camelCaseUnit().ReplaceAllString(values.Clip(heading), "$1 $2"))
	text := whole
	if strings.ContainsAny(whole, "/ ") { // the patterns are slow
		text = strings.TrimSpace(perPieceOfMachine().ReplaceAllString(perPiece().ReplaceAllString(whole, "$1"), " cycle $1"))
	}
	c := Column{Index: index, Heading: strings.Join(strings.Fields(values.Clip(heading)), " "), text: text, perPiece: text != whole}
	if m := bracketedUnit().FindStringSubmatch(text); m != nil {
		c.text = m[1]
		c.setRemark(m[2])
	} else if m := trailingUnit().FindStringSubmatch(text); m != nil && values.Unit(m[2]) != 0 {
		c.text = m[1]
		c.setRemark(m[2])
	} else if first, rest, _ := strings.Cut(text, " "); rest != "" && leadingUnits.Has(first) {
		c.text = rest
		c.setRemark(first)
	}
	c.name = values.Normalise(c.text)
	return c
}

func (c *Column) setRemark(remark string) {
	c.Remark, c.Unit = remark, unitOf(remark)
	c.Stated = c.Unit != 0
}

// isSpelt reports whether a heading is a normalised name. Of a path such as "Work Orders/Duration", the last part is enough.
func (c Column) isSpelt(name string) bool {
	if c.name == name || !strings.HasSuffix(c.name, name) {
		return c.name == name
	}
	at := strings.LastIndexByte(c.text, '/')
	return at > 0 && len(name) > 4 && values.Normalise(c.text[at:]) == name
}

func unitOf(remark string) engine.Time { return cmp.Or(values.Unit(remark), values.ClockUnit(remark)) }

// unitCell reads a cell that may hold just a unit, such as MIN, [h], Hour(s) or s/pc.
func unitCell(text string) (c Column) {
	if text == "" || len(text) > 40 {
		return c
	}
	whole := values.Spaced(text)
	if text = whole; strings.ContainsAny(whole, "/ ") {
		text = perPiece().ReplaceAllString(whole, "$1")
	}
	if c.perPiece = text != whole; text != "(s)" {
		text = strings.TrimSuffix(text, "(s)")
	}
	c.setRemark(strings.TrimPrefix(strings.Trim(text, "()[]. "), "in "))
	return c
}
