package codec

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"example.com/tandem/engine/cell"
)

const maxCells = 2_000_000

// sheet is the rows and columns of a CSV file that describe jobs, products or changeover rules.
type sheet struct {
	layout
	rows    []row
	ignored []string
}

type row struct {
	line  int
	form  *sheetForm
	cells []string // as form.fields
}

func (w *row) get(name string) string {
	if i := slices.Index(w.form.fields, name); i >= 0 {
		return w.cells[i]
	}
	return ""
}

func (l layout) readSheet(text []byte, chosen map[string]string) (*sheet, *cell.Error) {
	if refusal := l.check(chosen); refusal != nil {
		return nil, refusal
	}
	s := &sheet{layout: l}
	restart := func() { s.rows, s.ignored = nil, l.ignored() }
	return s, readRows(text, l.comma, l.line, restart, s.add)
}

// readRows calls add with each row from the line first on. It calls restart before it begins, which it may do twice.
func readRows(text []byte, comma rune, first int, restart func(), add func(line int, cells []string) *cell.Error) *cell.Error {
	if bytes.Count(text, []byte{byte(comma)}) > maxCells {
		return &cell.Error{Code: cell.CodeLimit, Message: fmt.Sprintf("the file has more cells than the limit of %d", maxCells)}
	}
	for range first - 1 {
		_, text, _ = bytes.Cut(text, []byte{'\n'})
	}
	text = append(bytes.Repeat([]byte{'\n'}, first-1), text...)
	restart()
	err := addRows(newCSVReader(text, comma, false), add)
	if errors.Is(err, csv.ErrBareQuote) { // such as an inch mark
		restart()
		err = addRows(newCSVReader(text, comma, true), add)
	}
	if broken, ok := errors.AsType[*csv.ParseError](err); ok {
		return malformed("line %d: not CSV: %v", broken.StartLine, broken.Err)
	}
	refusal, _ := errors.AsType[*cell.Error](err)
	return refusal
}

func addRows(rows *csv.Reader, add func(line int, cells []string) *cell.Error) error {
	for {
		cells, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		line, _ := rows.FieldPos(0)
		// Lazy reading would take all later rows into a cell whose quote is never closed.
		if rows.LazyQuotes && slices.ContainsFunc(cells, func(c string) bool { return strings.Contains(c, "\n") && strings.ContainsRune(c, rows.Comma) }) {
			return &csv.ParseError{StartLine: line, Err: csv.ErrQuote}
		}
		if refusal := add(line, cells); refusal != nil {
			return refusal
		}
	}
}

func isDash(text string) bool { return strings.Trim(strings.TrimSpace(text), "-–—") == "" }

func isTotal(label string) bool {
	return slices.Contains([]string{"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt"}, normalise(label))
}

func (s *sheet) add(line int, cells []string) *cell.Error {
	w, filled, last := row{line, s.sheetForm, make([]string, len(s.fields))}, 0, 0
	for i, text := range cells {
		if !isDash(text) { // a row of dashes is a rule
			filled, last = filled+1, i
		}
	}
	if filled == 0 || slices.Equal(cells, s.header) {
		return nil
	}
	for i, name := range s.fields {
		if c, ok := s.columns[name]; ok && c.index < len(cells) {
			w.cells[i] = unwrapped(cells[c.index])
		}
	}
	switch {
	case filled == 1 && strings.HasPrefix(cells[0], "# "):
	case len(s.rows) == 0 && s.takeUnits(&w):
	case isTotal(cmp.Or(w.get("id"), cells[0])):
		if len(s.ignored) < 1000 {
			s.ignored = append(s.ignored, fmt.Sprintf("the totals on line %d", line))
		}
	case last >= len(s.header):
		return malformed("line %d: has %d cells, but the header has %d; a cell that holds %q needs quotes", line, last+1, len(s.header), s.comma)
	case len(s.rows) == s.most:
		return &cell.Error{Code: cell.CodeLimit, Field: s.noun + "s", Message: fmt.Sprintf("line %d: %ss: more than the limit of %d", line, s.noun, s.most)}
	default:
		s.rows = append(s.rows, w)
	}
	return nil
}

// takeUnits reads a row of units under the header, if w is one.
func (s *sheet) takeUnits(w *row) bool {
	unitIn := func(name string) column {
		whole := fold(w.get(name))
		text := perPiece.ReplaceAllString(whole, "$1")
		return column{remark: strings.Trim(text, "()[]"), perPiece: text != whole}
	}
	isUnit := func(name string) bool { return unitIn(name).unit() != 0 }
	isValue := func(name string) bool { return w.get(name) != "" && !isUnit(name) }
	if !slices.ContainsFunc(s.lengths, isUnit) || slices.ContainsFunc(s.lengths, isValue) {
		return false
	}
	for name, c := range s.columns {
		if unit := unitIn(name); unit.unit() != 0 || name == "quantity" && !isBlank(unit.remark) {
			c.remark, c.perPiece = unit.remark, c.perPiece || unit.perPiece
			s.columns[name] = c
		}
	}
	for lot, cycle := range cycleOf {
		if unitIn(lot).perPiece && !s.has(cycle) {
			s.columns[cycle] = s.columns[lot]
			delete(s.columns, lot)
		}
	}
	return true
}

// unwrapped trims a cell, and undoes the ="007" by which exports keep leading zeros.
func unwrapped(text string) string {
	text = strings.TrimSpace(strings.TrimRight(text, "\x00"))
	if len(text) > 2 && strings.HasPrefix(text, `="`) && strings.IndexByte(text[2:], '"') == len(text)-3 {
		return text[2 : len(text)-1]
	}
	return text
}

// dateOrder is the sheet's order of day and month, if some date can be read in only one way and no other contradicts it.
func (s *sheet) dateOrder() (order DateOrder) {
	for i := range s.rows {
		for _, text := range []string{s.rows[i].get("release"), s.rows[i].get("due")} {
			if _, err := time.Parse(time.RFC3339, text); err == nil || !strings.ContainsAny(text, "/-.") {
				continue
			}
			date, _ := splitClock(spaced(clip(text)))
			evident := evidentOrder(numericDate.FindStringSubmatch(date))
			if order = cmp.Or(order, evident); evident != "" && evident != order {
				return ""
			}
		}
	}
	return order
}
