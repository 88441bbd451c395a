// Package grid opens the containers that tables come in, CSV text and workbooks, and gives their rows of cells.
// It does not know what the cells mean.
package grid

import (
	"fmt"
	"strings"

	"example.com/tandem/engine/cell"
)

// The limits of one file.
const (
	MaxCells = 2_000_000
	maxRows  = 200_000
)

// Kind is what a workbook knows of a cell. Every cell of a CSV file is Untyped.
type Kind uint8

// The kinds.
const (
	Untyped   Kind = iota
	Text           // it is text, though it may spell a number
	Number         // with a decimal point, and no other mark
	Date           // 2027-01-11, or 2027-01-11 08:00:00
	Clock          // a duration or a time of day, as h:mm:ss
	HourClock      // a Clock that the sheet shows as h:mm
	Unsaved        // a formula with no saved result
	Failed         // an error such as #REF!
)

// Cell is one cell, without the blanks around it.
type Cell struct {
	Text string
	Kind Kind
}

// Fault says why a cell has no value, and what to do. It is nil for a cell that has one, or is empty.
func (c Cell) Fault() error {
	switch c.Kind {
	case Unsaved:
		return fmt.Errorf("cell %s is a formula with no saved result; open the workbook in a spreadsheet program and save it, or export the values", strings.TrimPrefix(c.Text, "="))
	case Failed:
		return fmt.Errorf("the cell holds the error %s; correct it in the workbook", c.Text)
	}
	return nil
}

// Row is a row that has some text. Its last cells may be missing.
type Row struct {
	Line   int
	Cells  []Cell
	Hidden bool
}

// At is a cell by its column, from 0. Beyond the row it is empty.
func (r Row) At(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[column]
}

// Texts are the texts of the row's cells.
func (r Row) Texts() []string {
	texts := make([]string, len(r.Cells))
	for i, c := range r.Cells {
		texts[i] = c.Text
	}
	return texts
}

// Filled is how many of the row's cells have text.
func (r Row) Filled() (count int) {
	for _, c := range r.Cells {
		if c.Text != "" {
			count++
		}
	}
	return count
}

// Sheet is one sheet of a workbook, or a CSV file.
type Sheet struct {
	Name      string
	Epoch1904 bool
	// Delimiters are those that the sheet may have, so that its reader can try each. A workbook's sheet has just 0.
	Delimiters []rune

	text []byte
	rows []Row
}

// Top is the first few rows, read leniently, in which to look for a header.
func (s *Sheet) Top(delimiter rune) []Row {
	if delimiter == 0 {
		return s.rows[:min(len(s.rows), topRows)]
	}
	return topOfCSV(s.text, delimiter)
}

// Rows is all rows from a line on. The lines before it need not be valid CSV.
func (s *Sheet) Rows(delimiter rune, firstLine int) ([]Row, *cell.Error) {
	if delimiter != 0 {
		return readCSV(s.text, delimiter, firstLine)
	}
	rows := s.rows
	for len(rows) > 0 && rows[0].Line < firstLine {
		rows = rows[1:]
	}
	return rows, nil
}

// ColumnName is the letters by which a spreadsheet names a column, from 0.
func ColumnName(column int) (name string) {
	for column++; column > 0; column = (column - 1) / 26 {
		name = string(rune('A'+(column-1)%26)) + name
	}
	return name
}

// CodeMalformed refuses a file that cannot be taken apart.
const CodeMalformed cell.ErrorCode = "malformed"

func malformed(format string, args ...any) *cell.Error {
	return &cell.Error{Code: CodeMalformed, Message: fmt.Sprintf(format, args...)}
}

func tooMany(what string, limit int) *cell.Error {
	return &cell.Error{Code: cell.CodeLimit, Message: fmt.Sprintf("the file has more %s than the limit of %d", what, limit)}
}
