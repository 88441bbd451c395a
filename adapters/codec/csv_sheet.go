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

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const maxCells = 2_000_000

// sheet is the rows and columns of a CSV file that describe jobs.
type sheet struct {
	layout
	rows    []row
	ignored []string
}

type row struct {
	line  int
	cells [15]string // as jobFields
}

func (w *row) get(name string) string { return w.cells[slices.Index(jobFields, name)] }

func readSheet(text []byte, chosen map[string]string) (*sheet, *cell.Error) {
	l, refusal := findLayout(text, chosen)
	if refusal != nil {
		return nil, refusal
	}
	if bytes.Count(text, []byte{byte(l.comma)}) > maxCells {
		return nil, &cell.Error{Code: cell.CodeLimit, Message: fmt.Sprintf("the file has more cells than the limit of %d", maxCells)}
	}
	s := &sheet{layout: l}
	err := s.read(text, false)
	if errors.Is(err, csv.ErrBareQuote) { // such as an inch mark
		err = s.read(text, true)
	}
	if broken, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, malformed("line %d: not CSV: %v", broken.StartLine, broken.Err)
	}
	refusal, _ = errors.AsType[*cell.Error](err)
	return s, refusal
}

func (s *sheet) read(text []byte, lazy bool) error {
	s.rows, s.ignored = nil, s.layout.ignored()
	for range s.line - 1 {
		_, text, _ = bytes.Cut(text, []byte{'\n'})
	}
	rows := newCSVReader(append(bytes.Repeat([]byte{'\n'}, s.line-1), text...), s.comma, lazy)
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
		if lazy && slices.ContainsFunc(cells, func(c string) bool { return strings.Contains(c, "\n") && strings.ContainsRune(c, s.comma) }) {
			return &csv.ParseError{StartLine: line, Err: csv.ErrQuote}
		}
		if refusal := s.add(line, cells); refusal != nil {
			return refusal
		}
	}
}

func (s *sheet) add(line int, cells []string) *cell.Error {
	w, filled, last := row{line: line}, 0, 0
	for i, text := range cells {
		if strings.Trim(strings.TrimSpace(text), "-–—") != "" { // a row of dashes is a rule
			filled, last = filled+1, i
		}
	}
	if filled == 0 || slices.Equal(cells, s.header) {
		return nil
	}
	for i, name := range jobFields {
		if c, ok := s.columns[name]; ok && c.index < len(cells) {
			w.cells[i] = unwrapped(cells[c.index])
		}
	}
	switch {
	case filled == 1 && strings.HasPrefix(cells[0], "# "):
	case len(s.rows) == 0 && s.takeUnits(&w):
	case slices.Contains([]string{"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt"}, normalise(cmp.Or(w.get("id"), cells[0]))):
		if len(s.ignored) < 1000 {
			s.ignored = append(s.ignored, fmt.Sprintf("the totals on line %d", line))
		}
	case last >= len(s.header):
		return malformed("line %d: has %d cells, but the header has %d; a cell that holds %q needs quotes", line, last+1, len(s.header), s.comma)
	case len(s.rows) == engine.MaxJobs:
		return &cell.Error{Code: cell.CodeLimit, Field: "jobs", Message: fmt.Sprintf("line %d: jobs: more than the limit of %d", line, engine.MaxJobs)}
	default:
		s.rows = append(s.rows, w)
	}
	return nil
}

// takeUnits reads a row of units under the header, if w is one.
func (s *sheet) takeUnits(w *row) bool {
	unitIn := func(name string) column { return column{remark: strings.Trim(fold(w.get(name)), "()[]")} }
	if unitIn("p1").unit() == 0 || unitIn("p2").unit() == 0 {
		return false
	}
	for name, c := range s.columns {
		if unit := unitIn(name); unit.unit() != 0 {
			c.remark = unit.remark
			s.columns[name] = c
		}
	}
	return true
}

// unwrapped trims a cell, and undoes the ="007" by which exports keep leading zeros.
func unwrapped(text string) string {
	text = strings.TrimSpace(text)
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
