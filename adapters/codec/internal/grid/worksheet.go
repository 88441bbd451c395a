package grid

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"example.com/tandem/engine/cell"
)

const maxColumns = 16_384

// richText joins the runs of a cell's text, without the phonetic guides that Japanese text carries.
type richText struct {
	text     []byte
	phonetic bool
}

func (t *richText) start(name string) { t.phonetic = t.phonetic || name == "rPh" }

func (t *richText) end(name string, content []byte) {
	if t.phonetic = t.phonetic && name != "rPh"; name == "t" && !t.phonetic {
		t.text = append(t.text, content...)
	}
}

var escapes = strings.NewReplacer("_x000D_", "", "_x000A_", "\n", "_x0009_", "\t", "_x0020_", " ", "_x0000_", "", "_x005F_", "_")

func (t *richText) take() string {
	text := string(t.text)
	if t.text = t.text[:0]; strings.Contains(text, "_x00") {
		text = escapes.Replace(text)
	}
	return strings.TrimSpace(text)
}

// sheetReader gathers the rows of one sheet.
type sheetReader struct {
	*Workbook
	rows []Row
	row  Row

	// These are of the cell that is being read.
	column     int
	kind       string
	format     numberFormat
	value      string
	hasValue   bool
	hasFormula bool
	inline     richText

	numberFormulas [][2]int // the index of the row, and the column, of each formula whose result is the number 0
	hasResults     bool     // some formula has another result
}

// Sheet reads the cells of one sheet. Cells that are merged down a column each get the value.
func (w *Workbook) Sheet(tab Tab) (*Sheet, *cell.Error) {
	r := sheetReader{Workbook: w}
	if err := w.scan(tab.part, r.start, r.end); err != nil {
		return nil, damaged(err)
	}
	// Some libraries write 0 for every formula, and leave it to the spreadsheet program to work them out.
	if w.recompute && !r.hasResults {
		for _, at := range r.numberFormulas {
			if at[0] < len(r.rows) && at[1] < len(r.rows[at[0]].Cells) {
				r.rows[at[0]].Cells[at[1]] = unsaved(at[1], r.rows[at[0]].Line)
			}
		}
	}
	return &Sheet{Name: tab.Name, Epoch1904: w.epoch1904, Delimiters: []rune{0}, rows: r.rows}, nil
}

func unsaved(column, line int) Cell {
	return Cell{"=" + ColumnName(column) + strconv.Itoa(line), Unsaved}
}

// parseReference reads a cell's name such as AB12. The column counts from 0, and is -1 if it is not valid.
func parseReference(name string) (column, line int) {
	digits := strings.TrimLeft(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range name[:len(name)-len(digits)] {
		if column = column*26 + int(letter-'A') + 1; column > maxColumns {
			return -1, 0
		}
	}
	line, _ = strconv.Atoi(digits)
	return column - 1, line
}

func (r *sheetReader) start(e element) error {
	switch e.Name.Local {
	case "row":
		line, _ := strconv.Atoi(e.attr("r"))
		r.row, r.column = Row{Line: cmp.Or(max(0, line), r.row.Line+1), Cells: r.row.Cells[:0], Hidden: e.isSet("hidden")}, -1
	case "c":
		if r.column++; e.attr("r") != "" {
			r.column, _ = parseReference(e.attr("r"))
		}
		if r.column < 0 || r.column >= maxColumns {
			return errors.New("a cell lies outside the sheet")
		}
		r.kind, r.format, r.value, r.hasValue, r.hasFormula = e.attr("t"), numberFormat{}, "", false, false
		if style, err := strconv.Atoi(cmp.Or(e.attr("s"), "0")); err == nil && style >= 0 && style < len(r.formats) {
			r.format = r.formats[style]
		}
	case "f":
		r.hasFormula = true
	case "mergeCell":
		return r.mergeDown(e.attr("ref"))
	default:
		r.inline.start(e.Name.Local)
	}
	return nil
}

func (r *sheetReader) end(name string, text []byte) error {
	switch name {
	case "v":
		r.value, r.hasValue = strings.TrimSpace(string(text)), true
	case "c":
		c, err := r.cell()
		if c.Text == "" || err != nil || r.column < 0 {
			return err
		}
		return r.put(&r.row, r.column, c)
	case "row":
		if len(r.rows) == maxRows {
			return tooMany("rows", maxRows)
		}
		if len(r.row.Cells) > 0 {
			r.rows = append(r.rows, Row{r.row.Line, slices.Clone(r.row.Cells), r.row.Hidden})
			r.row.Cells = r.row.Cells[:0]
		}
	default:
		r.inline.end(name, text)
	}
	return nil
}

// put sets a cell. The empty ones before it count towards the limit, since they take memory too.
func (r *sheetReader) put(row *Row, column int, c Cell) error {
	if r.cells += max(1, column+1-len(row.Cells)); r.cells > MaxCells {
		return tooMany("cells", MaxCells)
	}
	for len(row.Cells) <= column {
		row.Cells = append(row.Cells, Cell{})
	}
	row.Cells[column] = c
	return nil
}

func (r *sheetReader) cell() (Cell, error) {
	inline := r.inline.take()
	if r.hasFormula && inline == "" {
		switch {
		case !r.hasValue, r.value == "" && r.kind != "str":
			return unsaved(r.column, r.row.Line), nil
		case r.value == "0" && (r.kind == "" || r.kind == "n") && len(r.numberFormulas) < MaxCells:
			r.numberFormulas = append(r.numberFormulas, [2]int{len(r.rows), r.column})
		default:
			r.hasResults = true
		}
	}
	switch {
	case r.value == "":
		return Cell{inline, Text}, nil
	case r.kind == "s":
		index, err := strconv.Atoi(r.value)
		if err != nil || index < 0 || index >= len(r.texts) {
			return Cell{}, errors.New("a cell names a text that is not there")
		}
		return Cell{r.texts[index], Text}, nil
	case r.kind == "b":
		return Cell{strconv.FormatBool(r.value != "0" && r.value != "false"), Text}, nil
	case r.kind == "e":
		return Cell{r.value, Failed}, nil
	case r.kind == "d":
		return r.format.isoCell(r.value), nil
	case r.kind == "" || r.kind == "n":
		return r.format.cell(r.value, r.epoch1904), nil
	}
	return Cell{r.value, Text}, nil
}

func (r *sheetReader) mergeDown(span string) error {
	from, to, _ := strings.Cut(span, ":")
	column, first := parseReference(from)
	_, last := parseReference(to)
	top, found := slices.BinarySearchFunc(r.rows, first, func(row Row, line int) int { return cmp.Compare(row.Line, line) })
	if !found || r.rows[top].At(column).Text == "" {
		return nil
	}
	for i := top + 1; i < len(r.rows) && r.rows[i].Line <= last; i++ {
		if err := r.put(&r.rows[i], column, r.rows[top].Cells[column]); err != nil {
			return err
		}
	}
	return nil
}
