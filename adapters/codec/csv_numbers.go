package codec

import (
	"fmt"
	"regexp"
	"strings"
)

var (
	decimalMarks = map[string]byte{"point": '.', "comma": ','}

	groupBlanks = strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", "'", "", "’", "")
	// Each pattern matches a number with that decimal mark, with or without thousands separators.
	withPoint = regexp.MustCompile(`^[-+]?(?:\d*|[1-9]\d{0,2}(?:[, \x{a0}\x{202f}'’]\d{3})+)(?:\.\d+)?(?:[eE][-+]?\d+)?$`)
	withComma = regexp.MustCompile(`^[-+]?(?:\d*|[1-9]\d{0,2}(?:[. \x{a0}\x{202f}'’]\d{3})+)(?:,\d+)?(?:[eE][-+]?\d+)?$`)
)

// readings reports whether text is a number with a decimal point, and whether it is one with a decimal comma.
func readings(text string) (point, comma bool) {
	if strings.Trim(text, "0123456789") == "" {
		return false, false // it needs no mark
	}
	return withPoint.MatchString(text), withComma.MatchString(text)
}

// decimalMark is the sheet's decimal mark, if some number can be read in only one way and no other contradicts it. Otherwise it is 0.
func (s *sheet) decimalMark() byte {
	var point, comma, holdsComma bool
	for i := range s.rows {
		for _, name := range []string{"p1", "p2", "release", "due", "weight"} {
			text := s.rows[i].get(name)
			p, c := readings(text)
			point, comma, holdsComma = point || p && !c, comma || c && !p, holdsComma || c && strings.Contains(text, ",")
		}
	}
	switch {
	case comma && !point:
		return ','
	case point && !comma, s.comma == ',' && !holdsComma:
		return '.'
	}
	return 0
}

// plainNumber respells a number as JSON has it. Other text passes unchanged.
func plainNumber(text string, mark byte) (string, error) {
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
		return "", fmt.Errorf("%q is ambiguous: it may be %s or %s; say which with --decimal point or --decimal comma", text, asPoint(), asComma())
	}
	return text, nil
}
