package codec

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"
	"time"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// CSV says how to read a job list where the file itself does not. Every field is optional.
type CSV struct {
	Unit    string   // of numbers whose heading has none, such as "min"; default seconds
	Columns []string // such as "p1=Cutting"
	Dates   string   // "dmy" or "mdy"; it holds for JSON files too
	Decimal string   // "point" or "comma"
}

// CSVFromQuery takes the options of an upload: unit, column (repeated), dates and decimal.
func CSVFromQuery(query url.Values) CSV {
	return CSV{Unit: query.Get("unit"), Columns: query["column"], Dates: query.Get("dates"), Decimal: query.Get("decimal")}
}

const maxCells = 2_000_000

// option makes a field of text that came from no document.
func option(name, text string) field {
	if text == "" {
		return field{name: name}
	}
	return field{name: name, value: value{raw: appendQuoted(nil, text)}}
}

// sheet is the part of a CSV file that means something.
type sheet struct {
	layout
	rows    []row
	ignored []string
}

type row struct {
	line  int
	cells [7]string // as jobFields
}

func (w *row) get(name string) string { return w.cells[slices.Index(jobFields, name)] }

func (r *reader) chosenColumns(options CSV) map[string]string {
	chosen := map[string]string{}
	for _, pair := range options.Columns {
		name, heading, _ := strings.Cut(pair, "=")
		if name = choice(r, option("column", name), jobFields...); name == "" || squeeze(heading) == "" {
			r.fail(field{name: "column"}, "%q is not FIELD=HEADING, such as p1=Cutting", clip(pair))
		}
		chosen[name] = heading
	}
	return chosen
}

func (r *reader) csvJobs(text []byte, options CSV) (list jobList, ignored []string) {
	unit := units[fold(options.Unit)]
	if unit == 0 && options.Unit != "" {
		r.fail(field{name: "unit"}, "%q is not ms, s, min, h or d", clip(options.Unit))
	}
	mark := decimalMarks[choice(r, option("decimal", options.Decimal), "point", "comma")]
	chosen := r.chosenColumns(options)
	if r.err != nil {
		return list, nil
	}
	s, err := readSheet(text, chosen)
	if err != nil {
		r.err = err
		return list, nil
	}
	mark, r.order = cmp.Or(mark, s.decimalMark()), cmp.Or(r.order, s.dateOrder())
	for i := 0; i < len(s.rows) && r.err == nil; i++ {
		w := &s.rows[i]
		r.owner = owner{noun: "job", line: w.line, id: w.get("id")}
		list.add(r, r.job(func(name string) field {
			f := r.cell(name, w.get(name), mark)
			f.unit = cmp.Or(s.columns[name].unit(), unit)
			return f
		}))
	}
	r.owner = owner{}
	return list, s.ignored
}

func (r *reader) cell(name, text string, mark byte) field {
	switch {
	case name == "id":
		return option(name, text)
	case slices.Contains([]string{"", "-", "–", "—", "na", "n/a", "null", "none", `\n`}, fold(text)):
		return field{name: name}
	case name == "data":
		data, err := parseJSON([]byte(text))
		if err != nil {
			r.fail(field{name: name}, "must be a JSON object")
		}
		return field{name: name, value: data}
	}
	plain, err := plainNumber(text, mark)
	r.check(field{name: name}, err)
	return option(name, plain)
}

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
		if strings.TrimSpace(text) != "" {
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
	case slices.Contains([]string{"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt"}, squeeze(cmp.Or(w.get("id"), cells[0]))):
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

// unwrapped trims a cell, and undoes the ="007" by which exports keep leading zeros.
func unwrapped(text string) string {
	text = strings.TrimSpace(text)
	if len(text) > 2 && strings.HasPrefix(text, `="`) && strings.IndexByte(text[2:], '"') == len(text)-3 {
		return text[2 : len(text)-1]
	}
	return text
}

// dateOrder is the order that some date proves, if no other contradicts it.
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
