package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine/cell"
)

// The words of a heading such as "Unit" or "Setup Time Unit of Meas. Code".
const (
	unitWords values.WordList = " unit units uom um un u timeunit einheit einh zeiteinheit eh ze me meinh meins gmein mengeneinheit vge unité unite unidad unidade unità eenheid jednostka jm jednotka " +
		"единица ед 单位 単位 단위 "
	unitFillWords values.WordList = " of meas measure code for für de di изм "
)

// unitColumn is a column that holds the units of others.
type unitColumn struct {
	Column
	subject string // the words of its heading that say what it is for
}

// findUnitColumns finds the columns that hold units of time, and the fields that each is for: those
// that its heading names, or else all times if it is the only one, or else the times next to it.
func (t *Table) findUnitColumns(rows []grid.Row) {
	var general []unitColumn
	t.unitColumns = map[string]int{}
	for index, heading := range t.Headings[:min(len(t.Headings), maxHeadings)] {
		if t.uses(index) {
			continue
		}
		c, found := t.asUnitColumn(columnOf(index, heading), rows)
		fields := slices.DeleteFunc(t.times(), func(name string) bool { return !found || !t.Has(name) || !t.isAbout(c.subject, name) })
		if t.useUnitColumn(c, fields, rows); found && c.subject == "" {
			general = append(general, c)
		}
	}
	for k, c := range general {
		from, to := 0, c.Index
		if k > 0 {
			from = general[k-1].Index
		}
		if !slices.ContainsFunc(t.Lengths, func(name string) bool { return t.Has(name) && t.Columns[name].Index < general[0].Index }) {
			if from, to = c.Index, len(t.Headings); k+1 < len(general) { // the units stand before their times
				to = general[k+1].Index
			}
		}
		t.useUnitColumn(c, slices.DeleteFunc(t.times(), func(name string) bool {
			own, found := t.Columns[name]
			_, taken := t.unitColumns[name]
			return !found || taken || len(general) > 1 && (own.Index < from || own.Index > to) || own.Stated && own.Index != c.Index-1
		}), rows)
	}
}

// asUnitColumn reports whether a column holds units of time. Without a word for unit in its heading, all its cells must be such.
func (t *Table) asUnitColumn(c Column, rows []grid.Row) (unitColumn, bool) {
	words := headingWords(c.text)
	saysUnit := slices.ContainsFunc(words, unitWords.Has)
	words = slices.DeleteFunc(words, func(word string) bool { return unitWords.Has(word) || unitFillWords.Has(word) || timeWords.Has(word) })
	var certain, short, other string // an example of each kind of cell
	seen := map[string]bool{}
	for _, row := range rows {
		text := row.At(c.Index).Text
		if values.IsBlank(text) || seen[text] {
			continue
		}
		switch seen[text] = true; {
		case !unitCell(text).Stated && !isRate(text):
			if other = cmp.Or(other, text); !saysUnit || len(seen) > 50 {
				return unitColumn{}, false
			}
		case len(text) > 1 || saysUnit && values.Fold(text) != "m":
			certain = text
		default:
			short = text
		}
	}
	ofQuantity := t.Has("quantity") && (t.Columns["quantity"].Index == c.Index-1 || slices.Contains(words, "qty") || slices.Contains(words, "quantity"))
	if saysUnit && ofQuantity && certain == "" {
		t.noteQuantityUnits(c, seen)
		return unitColumn{}, false
	}
	if saysUnit && certain == "" && other != "" && !values.IsPieces(other) && slices.Contains(t.Lengths, t.fieldAt(c.Index-1)) && !t.Columns[t.fieldAt(c.Index-1)].Stated {
		t.notePassedOver(fmt.Sprintf("column %q", c.Heading), other, plainUnitAdvice)
	}
	if !saysUnit {
		words = nil
		if !slices.Contains(t.Lengths, t.fieldAt(c.Index-1)) && !t.isLoneUnitColumn(c, certain, rows) {
			return unitColumn{}, false
		}
	}
	return unitColumn{c, strings.Join(words, " ")}, certain != "" || short != "" && other == "" && (saysUnit || c.Heading == "")
}

// isLoneUnitColumn reports whether a column of units that stands apart from the times is theirs. It must hold a word that is never
// anything else, as STD and Day may be, and follow no other column of numbers.
func (t *Table) isLoneUnitColumn(c Column, example string, rows []grid.Row) bool {
	const plainUnits values.WordList = " min mins minutes minuten hours hrs stunden sec secs seconds sekunden "
	return plainUnits.Has(values.Normalise(example)) &&
		(t.fieldAt(c.Index-1) == "id" || !slices.ContainsFunc(rows, func(row grid.Row) bool { return isBareNumber(row.At(c.Index-1).Text, t.Mark) }))
}

// isRate reports whether a unit is like pcs/h.
func isRate(text string) bool {
	_, per, found := strings.Cut(values.Fold(text), "/")
	return found && values.Unit(strings.TrimSpace(per)) != 0
}

func (t *Table) noteQuantityUnits(c Column, units map[string]bool) {
	var others []string
	for unit := range units {
		if !values.IsPieces(unit) {
			others = append(others, unit)
		}
	}
	if len(others) > 0 && (t.Has("cycle1", "cycle2", "cycle") || !t.Has("p1", "duration")) {
		t.Guess("column %q gives a quantity in %q, which is read as pieces; a cycle then counts for each %[2]s", c.Heading, values.Clip(slices.Min(others)))
	}
}

// isAbout reports whether the words of a unit column's heading, such as "setup" or "machine 1", fit a field.
func (t *Table) isAbout(subject, name string) bool {
	if subject == "" {
		return false
	}
	own := t.Columns[name]
	if name := values.Normalise(subject); name == own.name || name == strings.Join(slices.DeleteFunc(headingWords(own.text), timeWords.Has), "") {
		return true
	}
	m, kind := parseMachineHeading(Column{text: subject}), strings.TrimRight(name, "12")
	switch {
	case kind != "p" && kind != "duration" && kind != "cycle" && kind != "setup":
		return false
	case m.key != "" && (m.place == 0 || m.place != cmp.Or(parseMachineHeading(own).place, machineOfField(name))):
		return false
	case m.kind == "setup" || m.timed:
		return (m.kind == "setup") == (kind == "setup")
	}
	return m.key != "" || machineWords.Has(subject)
}

func (t *Table) useUnitColumn(c unitColumn, fields []string, rows []grid.Row) {
	var headings []string
	for _, name := range fields {
		own := t.Columns[name]
		if !slices.Contains(t.Lengths, name) && !slices.ContainsFunc(rows, func(row grid.Row) bool { return isBareNumber(row.At(own.Index).Text, t.Mark) }) {
			continue
		}
		own.UnitColumn = cmp.Or(c.Heading, fmt.Sprint("#", c.Index+1))
		if t.Columns[name], t.unitColumns[name] = own, c.Index; slices.Contains(t.Lengths, name) {
			headings = append(headings, fmt.Sprintf("%q", own.Heading))
		}
		t.helpers = append(t.helpers, c.Index)
	}
	if headings != nil {
		t.Guess("column %q gives the unit of %s", cmp.Or(c.Heading, fmt.Sprint("#", c.Index+1)), strings.Join(headings, " and "))
	}
}

func (t *Table) applyUnitColumns(record *Record, row grid.Row) {
	for _, name := range t.Fields {
		index, found := t.unitColumns[name]
		if !found {
			continue
		}
		v, own, text := record.At(name), t.Columns[name], row.At(index).Text
		unit := unitCell(text)
		switch {
		case !isBareNumber(v.Text, t.Mark) && !values.IsShortClock(v.Text) && !unit.perPiece:
		case values.IsBlank(text) && (own.Stated || t.options.Unit != 0 || !slices.Contains(t.Lengths, name)):
		case values.IsBlank(text):
			t.failAs(cell.CodeInvalid, name, "%s: column %q gives no unit for %q; fill it in, or give --unit for such rows", name, own.UnitColumn, values.Clip(v.Text))
		case !unit.Stated:
			t.failAs(cell.CodeInvalid, name, "%s: %q in column %q is not a unit of time; use s, min or h", name, values.Clip(text), own.UnitColumn)
		case own.Stated && own.Unit != unit.Unit:
			t.failAs(cell.CodeInvalid, name, "%s: the heading %q and %q in column %q disagree on the unit; remove one of them", name, own.Heading, text, own.UnitColumn)
		default:
			v.Unit = unit.Unit
			if cycle := cycleOf[name]; unit.perPiece && slices.Contains(t.Fields, cycle) && record.Get(cycle) == "" {
				*record.At(cycle), *v = *v, Value{}
			}
		}
	}
}
