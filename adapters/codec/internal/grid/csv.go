package grid

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	"example.com/tandem/engine/cell"
)

// A header is looked for in this much of a file.
const topRows, topBytes = 50, 64 << 10

// CSV is the sheet of a text in UTF-8.
func CSV(text []byte) *Sheet { return &Sheet{text: text, Delimiters: []rune(",;\t|")} }

func newCSVReader(text []byte, delimiter rune, lazy bool) *csv.Reader {
	records := csv.NewReader(bytes.NewReader(text))
	records.Comma, records.LazyQuotes, records.TrimLeadingSpace = delimiter, lazy, delimiter != '\t'
	records.FieldsPerRecord, records.ReuseRecord = -1, true
	return records
}

func topOfCSV(text []byte, delimiter rune) (rows []Row) {
	records := newCSVReader(text[:min(len(text), topBytes)], delimiter, true)
	for range topRows {
		row, err := nextRow(records)
		if err != nil {
			break
		}
		if row.Filled() > 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

func readCSV(text []byte, delimiter rune, firstLine int) ([]Row, *cell.Error) {
	if bytes.Count(text, []byte{byte(delimiter)}) > MaxCells {
		return nil, tooMany("cells", MaxCells)
	}
	for range firstLine - 1 {
		_, text, _ = bytes.Cut(text, []byte{'\n'})
	}
	rows, err := allRows(newCSVReader(text, delimiter, false), firstLine-1)
	if errors.Is(err, csv.ErrBareQuote) { // such as an inch mark
		rows, err = allRows(newCSVReader(text, delimiter, true), firstLine-1)
	}
	if broken, ok := errors.AsType[*csv.ParseError](err); ok {
		return nil, malformed("line %d: not CSV: %v", broken.StartLine+firstLine-1, broken.Err)
	}
	refusal, _ := errors.AsType[*cell.Error](err)
	return rows, refusal
}

func allRows(records *csv.Reader, linesBefore int) (rows []Row, err error) {
	// Lazy reading would take all later rows into a cell whose quote is never closed.
	runsOn := func(c Cell) bool {
		return strings.Contains(c.Text, "\n") && strings.ContainsRune(c.Text, records.Comma)
	}
	for {
		row, err := nextRow(records)
		switch {
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return nil, err
		case records.LazyQuotes && slices.ContainsFunc(row.Cells, runsOn):
			return nil, &csv.ParseError{StartLine: row.Line, Err: csv.ErrQuote}
		case len(rows) == maxRows:
			return nil, tooMany("rows", maxRows)
		case row.Filled() > 0:
			row.Line += linesBefore
			rows = append(rows, row)
		}
	}
}

func nextRow(records *csv.Reader) (Row, error) {
	texts, err := records.Read()
	if err != nil {
		return Row{}, err
	}
	row := Row{Cells: make([]Cell, len(texts))}
	row.Line, _ = records.FieldPos(0)
	for i, text := range texts {
		row.Cells[i].Text = unwrapped(text)
	}
	return row, nil
}

// unwrapped trims a cell, and undoes the ="007" by which exports keep leading zeros.
func unwrapped(text string) string {
	text = strings.TrimSpace(strings.TrimRight(text, "\x00"))
	if len(text) > 2 && strings.HasPrefix(text, `="`) && strings.IndexByte(text[2:], '"') == len(text)-3 {
		return text[2 : len(text)-1]
	}
	return text
}
