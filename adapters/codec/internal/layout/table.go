// Package layout finds what the rows and columns of a sheet stand for: the header, the units, the rows that
// are not items, and the shapes in which jobs, products and changeovers are laid out.
package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const maxCaption = 64 << 10 // bytes

// Shape is how a table lays out its items.
type Shape string

// The shapes.
const (
	Rows       Shape = "rows"       // a row for each item
	Operations Shape = "operations" // a row for each operation
	Columns    Shape = "columns"    // a column for each item
)

// Options say what a sheet itself does not. The usual ones are a cell's standing choices, which count only where they fit.
type Options struct {
	Shape                 Shape
	Columns, UsualColumns map[string]string // headings, by field
	Unit, UsualUnit       engine.Time
	Mark, UsualMark       byte
	Machines              [2][]string // the names of each machine
	Keep                  []Keep
	Machine               int       // of changeovers: the one that they are for
	Now                   time.Time // of jobs: what a number must be near to count as a date
}

// Keep is a further column to carry.
type Keep struct {
	Key, Heading string
	Usual        bool

	source, machine int // in a table of operations: its place among the kept columns, and the one machine that it is for
}

func (o *Options) chooses(name string, c Column) bool {
	return o.Columns[name] != "" || values.Normalise(o.UsualColumns[name]) == values.Normalise(c.Heading)
}

// Value is a cell with what its row and column say about it.
type Value struct {
	grid.Cell
	Unit engine.Time // if the row gives one
	Per  float64     // if not zero, the number of pieces that a cycle is for
}

// Plain respells a number as JSON has it. Other text passes unchanged.
func (v Value) Plain(mark byte) (string, error) {
	if v.Kind != grid.Untyped && v.Kind != grid.Text {
		return v.Text, v.Fault()
	}
	return values.PlainNumber(v.Text, mark)
}

func addClue(clues *values.MarkClues, c grid.Cell) {
	if c.Kind == grid.Untyped || c.Kind == grid.Text {
		clues.Add(c.Text)
	}
}

// Record is one item.
type Record struct {
	Line int
	Kept []grid.Cell // as Table.Kept

	form   *Form
	values []Value // as form.Fields
}

func newRecord(form *Form, line int) Record {
	return Record{Line: line, form: form, values: make([]Value, len(form.Fields))}
}

// At is a field's value, which the caller may change. For a field that the form lacks, it is an empty one.
func (r *Record) At(name string) *Value {
	if i := slices.Index(r.form.Fields, name); i >= 0 {
		return &r.values[i]
	}
	return &Value{}
}

// Get is a field's text.
func (r *Record) Get(name string) string {
	if i := slices.Index(r.form.Fields, name); i >= 0 {
		return r.values[i].Text
	}
	return ""
}

// Table is the items of a sheet, with one record for each whatever the sheet's shape.
type Table struct {
	*Header
	Notes
	Shape    Shape
	Caption  string // the text above and below the table
	Records  []Record
	Kept     []Keep
	Machines [2]string // their names, in a table of operations
	Mark     byte      // the decimal mark, or 0 if nothing shows it

	markShown   bool // an option or a number gives the mark, and not just the delimiter
	dueInDays   bool // the due column was found by its numbers, which are dates as a spreadsheet counts days
	options     *Options
	keptAt      []int
	unitColumns map[string]int // by field
	helpers     []int          // the columns of units
}

// Read reads a sheet. With a refusal it still returns what was found until then.
func Read(sheet *grid.Sheet, form *Form, options Options) (*Table, *cell.Error) {
	t := &Table{Header: FindHeader(sheet, form, &options), Shape: Rows, options: &options}
	rows := t.turn(sheet, form)
	if t.joinsTo != nil {
		t.Shape = Operations
	}
	if t.check(&t.Notes, &options); t.err == nil && t.Shape != Columns {
		rows, t.err = sheet.Rows(t.Delimiter, t.Line)
	}
	if t.err != nil {
		return t, t.err
	}
	t.Caption = sheet.Name + "\n" + t.Caption
	for _, row := range t.above {
		t.addCaption(row)
	}
	t.addLooseHeadings()
	t.readBody(t.bodyOf(rows), sheet.Epoch1904)
	return t, t.err
}

func (t *Table) readBody(rows []grid.Row, epoch1904 bool) {
	if len(rows) > 0 && t.takeUnitsBelow(rows[0]) {
		rows = rows[1:]
	}
	t.takeUnitsAbove()
	t.addUnitBesideHeadings(rows)
	t.findMark(rows)
	t.noteShortLastRow(rows)
	rows = t.withoutSummaries(rows)
	t.findKept()
	t.findQuantity(rows)
	t.findDue(rows, epoch1904)
	t.findSteps(rows)
	t.findMark(rows)
	t.findUnitColumns(rows)
	t.noteGuesses(&t.Notes)
	t.noteUnused()
	t.Records = make([]Record, 0, min(len(rows), t.most))
	hidden := 0
	for i := 0; i < len(rows) && t.err == nil; i++ {
		if t.add(rows[i]); rows[i].Hidden {
			hidden++
		}
	}
	if hidden > 0 {
		t.Guess("the rows that the sheet hides or filters out are read too (%s); delete those that do not count", Counted(hidden, "row"))
	}
	t.settlePieces()
	t.settleUnits()
	if t.joinsTo != nil && t.err == nil {
		t.joinOperations()
	}
}

// noteShortLastRow warns of a CSV file that seems to end within its last row.
func (t *Table) noteShortLastRow(rows []grid.Row) {
	short := slices.IndexFunc(rows, func(row grid.Row) bool { return len(row.Cells) < len(t.Headings) })
	if t.Delimiter != 0 && t.Shape != Columns && short >= 2 && short == len(rows)-1 && rows[short].Filled() > 1 && kindOf(rows[short].At(0).Text) < likelyTotal {
		t.Guess("line %d, the last, has fewer cells than every other, so the file may be cut short; if it is, export it again", rows[short].Line)
	}
}

func (t *Table) addCaption(row grid.Row) {
	if len(t.Caption) < maxCaption {
		t.Caption += strings.Join(row.Texts(), " ") + "\n"
	}
}

// addLooseHeadings adds to the caption what stands in the upper row of a header, but belongs to no field.
func (t *Table) addLooseHeadings() {
	for _, c := range t.rows[0].Cells {
		if len(t.rows) > 1 && c.Text != "" && !slices.ContainsFunc(t.all, func(own Column) bool {
			return t.uses(own.Index) && strings.HasPrefix(own.Heading, columnOf(0, c.Text).Heading)
		}) {
			t.addCaption(grid.Row{Cells: []grid.Cell{c}})
		}
	}
}

// bodyOf is the rows without the header, its repeats on later pages, ruled lines and comments.
func (t *Table) bodyOf(rows []grid.Row) []grid.Row {
	isRule := func(c grid.Cell) bool { return strings.Trim(c.Text, "-–—+=:|_ ─┼") == "" }
	repeated := slices.Concat(t.rows, t.above)
	return slices.DeleteFunc(slices.Clone(rows), func(row grid.Row) bool {
		return row.Line <= t.rows[len(t.rows)-1].Line ||
			!slices.ContainsFunc(row.Cells, func(c grid.Cell) bool { return !isRule(c) }) ||
			row.Filled() == 1 && strings.HasPrefix(row.At(0).Text, "# ") ||
			slices.ContainsFunc(repeated, func(other grid.Row) bool { return slices.Equal(row.Cells, other.Cells) })
	})
}

// findMark works out the decimal mark. Quantities count last, since they often come formatted from another program.
func (t *Table) findMark(rows []grid.Row) {
	var clues values.MarkClues
	var mark, shown byte
	for _, names := range [][]string{slices.Concat(t.Lengths, []string{"release", "due", "weight"}), {"quantity"}} {
		for _, name := range names {
			for i := 0; i < len(rows) && t.Has(name); i++ {
				addClue(&clues, rows[i].At(t.Columns[name].Index))
			}
		}
		mark, shown = cmp.Or(mark, clues.Mark(t.Delimiter)), cmp.Or(shown, clues.Mark(0))
	}
	if mark != shown {
		shown = 0
	}
	shown = cmp.Or(t.options.Mark, shown, t.options.UsualMark)
	t.Mark, t.markShown = cmp.Or(shown, mark), shown != 0
}

func (t *Table) findKept() {
	for _, keep := range t.options.Keep {
		c, found := t.named(keep.Key + "=" + keep.Heading)
		if found && keep.Key != "" { // the heading itself has an equals sign
			keep.Key = ""
		} else {
			c, found = t.named(keep.Heading)
		}
		switch {
		case found:
			t.Kept, t.keptAt = append(t.Kept, Keep{Key: cmp.Or(keep.Key, keep.Heading), Heading: c.Heading, source: len(t.keptAt)}), append(t.keptAt, c.Index)
		case keep.Usual:
			t.Guess("there is no column %q to keep, so the machines do not get it", keep.Heading)
		default:
			t.at = t.Line
			t.failAs(cell.CodeInvalid, "keep", "keep: there is no column %q among: %s", values.Clip(keep.Heading), values.Clip(strings.Join(t.Headings, ", ")))
		}
	}
}

// noteUnused names the columns that are not read, ahead of the rows that are not.
func (t *Table) noteUnused() {
	rows := t.Ignored
	t.Ignored = nil
	absent := slices.DeleteFunc(slices.Clone(t.Fields), func(name string) bool { return t.Has(name) || slices.Contains(helperFields, name) })
	for _, c := range t.all {
		switch near := values.Nearest(c.name, absent); {
		case t.uses(c.Index) || slices.Contains(t.keptAt, c.Index) || slices.Contains(t.helpers, c.Index):
		case near != "" && near != c.name:
			t.Ignore("column %q (did you mean %q?)", c.Heading, near)
		default:
			t.Ignore("column %q", c.Heading)
		}
	}
	t.Ignored = append(t.Ignored, rows...)
}

func (t *Table) add(row grid.Row) {
	t.at = row.Line
	for last := len(row.Cells) - 1; last >= len(t.Headings) && t.Delimiter != 0 && t.Shape != Columns; last-- {
		if !values.IsDash(row.Cells[last].Text) {
			t.failAs(grid.CodeMalformed, "", "has %d cells, but the header has %d; a cell that holds %q needs quotes", last+1, len(t.Headings), t.Delimiter)
		}
	}
	if len(t.Records) == t.most {
		t.failAs(cell.CodeLimit, t.Noun+"s", "%ss: more than the limit of %d", t.Noun, t.most)
	}
	record := newRecord(t.Form, row.Line)
	for i, name := range t.Fields {
		if c, ok := t.Columns[name]; ok {
			record.values[i].Cell = row.At(c.Index)
		}
	}
	t.applyUnitColumns(&record, row)
	for _, index := range t.keptAt {
		record.Kept = append(record.Kept, row.At(index))
	}
	t.Records = append(t.Records, record)
}

// MachineNamed is the machine that a table of changeovers is for, by its caption and the option. Zero is both.
func (t *Table) MachineNamed() (int, *cell.Error) {
	machine := t.machineOf(t.Caption, 1, t.options.Machine)
	return machine, t.err
}

// Holds says how well a sheet's top rows fit a form: 0 if it has no such table with items, and more for more known columns.
func Holds(sheet *grid.Sheet, form *Form, options Options) int {
	if h := FindHeader(sheet, form, &options); options.Shape != Columns && h.Complete() && len(h.below) > 0 {
		return len(h.Columns)
	}
	if turned := findTurned(sheet, form, &options); turned != nil && (options.Shape == "" || options.Shape == Columns) {
		return len(turned.Columns)
	}
	return 0
}

// failOn refuses one field of a record.
func (t *Table) failOn(r *Record, name, format string, args ...any) {
	t.at = r.Line
	t.failAs(cell.CodeInvalid, name, "%s %q: %s: %s", t.Noun, values.Clip(r.Get("id")), name, fmt.Sprintf(format, args...))
}

// find is the first record that passes a test, or nil.
func (t *Table) find(test func(r *Record) bool) *Record {
	for i := range t.Records {
		if test(&t.Records[i]) {
			return &t.Records[i]
		}
	}
	return nil
}
