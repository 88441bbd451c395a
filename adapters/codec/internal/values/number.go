package values

import (
	"fmt"
	"strings"
)

// DecimalAdvice ends the refusal of a number that has two readings.
const DecimalAdvice = "say which with --decimal point or --decimal comma"

var (
	groupBlanks = strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", "'", "", "’", "")
	// Each pattern matches a number with that decimal mark, with or without thousands separators.
	withPoint = Pattern(`^[-+]?(?:\d*|[1-9]\d{0,2}(?:[, \x{a0}\x{202f}'’]\d{3})+)(?:\.\d+)?(?:[eE][-+]?\d+)?$`)
	withComma = Pattern(`^[-+]?(?:\d*|[1-9]\d{0,2}(?:[. \x{a0}\x{202f}'’]\d{3})+)(?:,\d+)?(?:[eE][-+]?\d+)?$`)
)

// readings reports whether text is a number with a decimal point, and whether it is one with a decimal comma.
func readings(text string) (point, comma bool) {
	switch mark := strings.Trim(text, "0123456789"); mark {
	case "":
		return false, false // it needs no mark
	case ".", ",":
		// The patterns are slow, and only three decimals can also be thousands.
		if decimals := len(text) - 1 - strings.Index(text, mark); decimals != 0 && decimals != 3 {
			return mark == ".", mark == ","
		}
	}
	if strings.Contains(text, ":") {
		return false, false
	}
	return withPoint().MatchString(text), withComma().MatchString(text)
}

// MarkClues gathers what a file's numbers show of its decimal mark.
type MarkClues struct{ point, comma, holdsComma bool }

// Add takes the text of one cell.
func (d *MarkClues) Add(text string) {
	p, c := readings(text)
	d.point, d.comma, d.holdsComma = d.point || p && !c, d.comma || c && !p, d.holdsComma || c && strings.Contains(text, ",")
}

// Mark is the decimal mark, if some number can be read in only one way and no other contradicts it. Otherwise it is 0.
func (d *MarkClues) Mark(delimiter rune) byte {
	switch {
	case d.comma && !d.point:
		return ','
	case d.point && !d.comma, delimiter == ',' && !d.holdsComma:
		return '.'
	}
	return 0
}

// PlainNumber respells a number as JSON has it. Other text passes unchanged.
func PlainNumber(text string, mark byte) (string, error) {
	if strings.ContainsAny(text, "０１２３４５６７８９") {
		text = Fold(text)
	}
	point, comma := readings(text)
	asPoint := func() string { return strings.ReplaceAll(groupBlanks.Replace(text), ",", "") }
	asComma := func() string {
		return strings.ReplaceAll(strings.ReplaceAll(groupBlanks.Replace(text), ".", ""), ",", ".")
	}
	switch {
	case point && (!comma || mark == '.' || asPoint() == asComma()):
		return asPoint(), nil
	case comma && (!point || mark == ','):
		return asComma(), nil
	case point:
		return "", fmt.Errorf("%q is ambiguous: it may be %s or %s; %s", text, asPoint(), asComma(), DecimalAdvice)
	}
	return text, nil
}
