package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// This file finds the units of a table's times: in a row above or under the header, in the caption, and in the options.

// times are the fields whose bare numbers need a unit.
func (h *Header) times() []string { return slices.Concat(h.Lengths, []string{"release", "due"}) }

// giveUnit gives a field's column the unit that a cell holds. A lot's time that is given per piece becomes a cycle.
func (h *Header) giveUnit(name string, unit Column) {
	c := h.Columns[name]
	c.setRemark(unit.Remark)
	if c.perPiece = c.perPiece || unit.perPiece; unit.perPiece && slices.Contains(h.Fields, cycleOf[name]) && !h.Has(cycleOf[name]) {
		delete(h.Columns, name)
		name = cycleOf[name]
	}
	h.Columns[name] = c
}

// takeUnitsBelow reads a row of units under the header, if the row is one.
func (t *Table) takeUnitsBelow(row grid.Row) bool {
	found := false
	for _, name := range t.Lengths {
		if text := row.At(t.Columns[name].Index).Text; t.Has(name) && !values.IsDash(text) {
			if found = true; !unitCell(text).Stated {
				return false
			}
		}
	}
	for _, name := range t.Fields {
		if unit := unitCell(row.At(t.Columns[name].Index).Text); found && t.Has(name) && (unit.Stated || name == "quantity" && !values.IsBlank(unit.Remark)) {
			t.giveUnit(name, unit)
		}
	}
	return found
}

// takeUnitsAbove reads the units that stand above the headings. One spans the times to its right, as a merged cell does.
func (t *Table) takeUnitsAbove() {
	for i := len(t.above) - 1; i >= max(0, len(t.above)-2); i-- {
		row, unit := t.above[i], Column{}
		if first := row.At(0).Text; first != "" && !unitCell(first).Stated && !slices.ContainsFunc(values.Words(first), unitWords.Has) &&
			slices.ContainsFunc(row.Cells[1:], func(c grid.Cell) bool { return c.Text != "" && !unitCell(c.Text).Stated }) {
			continue // a title, which its commas may have split
		}
		var given []string
		for index := 1; index < len(t.Headings); index++ {
			name, text := t.fieldAt(index), row.At(index).Text
			if text != "" {
				if unit = unitCell(text); !unit.Stated && slices.Contains(t.times(), name) && unitNamedIn(text) != 0 && !likeFactor().MatchString(values.Spaced(text)) {
					unit.setRemark(values.UnitName(unitNamedIn(text)))
				}
			} else if !slices.Contains(t.Lengths, name) {
				unit = Column{}
			}
			if c := t.Columns[name]; unit.Stated && (text != "" || row.At(0).Text == "") && c.Remark == "" && slices.Contains(t.times(), name) {
				t.giveUnit(name, unit)
				given = append(given, fmt.Sprintf("%q %s", c.Heading, UnitReading(unit.Unit)))
			}
		}
		// A row such as "Unit: | min" is a title, and counts for all times.
		if given != nil {
			t.Guess("line %d gives the units: %s", row.Line, strings.Join(given, ", "))
			return
		}
	}
}

// isBareNumber reports whether a cell's meaning as a duration depends on a unit.
func isBareNumber(text string, mark byte) bool {
	text, _ = values.PlainNumber(text, cmp.Or(mark, '.'))
	number, ok := values.Number(text)
	return ok && number != 0 && number < values.EarliestUnix
}

// hasBareNumbers reports whether a field has a number whose row gives no unit.
func (t *Table) hasBareNumbers(name string) bool {
	return t.Has(name) && t.find(func(r *Record) bool { return r.At(name).Unit == 0 && isBareNumber(r.Get(name), t.Mark) }) != nil
}

// settleUnits gives the columns that state no unit the one from the option, the caption or the cell's settings.
func (t *Table) settleUnits() {
	t.at = 1
	isJobs, caption := t.Noun == "job", withoutMachines(t.Caption)
	lacking := slices.DeleteFunc(slices.Clone(t.Lengths), func(name string) bool { return t.Columns[name].Stated || !t.hasBareNumbers(name) })
	if scaled := scaledUnit().FindString(caption); !isJobs || len(lacking) > 0 && t.options.Unit == 0 {
		t.refuseUnit("the title", cmp.Or(scaled, industrialUnit().FindString(caption)))
	} else {
		t.notePassedOver("the title", scaled, plainUnitAdvice)
	}
	t.notePassedOver("the title", likeFactor().FindString(caption), plainUnitAdvice)
	named, certain := unitsNamedIn(t.Caption, isJobs)
	if !certain && isJobs && len(lacking) > 0 && t.options.Unit == 0 {
		t.failAs(cell.CodeInvalid, lacking[0], "the title names several units, so column %q is ambiguous; put the unit in each heading, or give --unit", t.Columns[lacking[0]].Heading)
	}
	var fromTitle []string
	for _, name := range t.times() {
		c, found := t.Columns[name]
		if !found || c.Stated {
			continue
		}
		c.Unit = cmp.Or(t.options.Unit, named.of(name), t.options.UsualUnit)
		switch {
		case !isJobs && values.Unit(c.name) != 0: // a heading such as "Minutes"
			c.setRemark(c.name)
		case t.options.Unit == 0 && named.of(name) != 0 && slices.Contains(lacking, name):
			fromTitle = append(fromTitle, fmt.Sprintf("%q %s", c.Heading, UnitReading(c.Unit)))
		case c.Unit == 0 && c.UnitColumn == "" && strings.Contains(c.name, "expected") && strings.Contains(c.name, "duration"):
			c.Unit = engine.Minute
			t.Guess("column %q has no unit, and is read as minutes, as Odoo gives it; if that is wrong, give --unit", c.Heading)
		}
		t.Columns[name] = c
	}
	if len(fromTitle) > 0 && isJobs {
		t.Guess("the title gives the unit: %s; if that is wrong, give --unit", strings.Join(fromTitle, ", "))
	}
	if len(lacking) > 0 && (len(named) < 2 || t.options.Unit != 0) {
		t.notePassedOver("the title", otherUnitIn(caption, cmp.Or(t.Columns[lacking[0]].Unit, engine.Second)), "put the unit in each heading")
	}
	for _, name := range t.Lengths {
		t.noteSeconds(name)
		t.checkClocks(name)
	}
}

// noteSeconds names a column whose bare numbers count as seconds for want of a unit. In a job list with the usual
// headings, seconds are the rule, so that needs a note only if another column has a longer unit.
func (t *Table) noteSeconds(name string) {
	c := t.Columns[name]
	if c.perPiece && !strings.HasPrefix(name, "cycle") {
		t.Guess("column %q is read as %s, which counts once for a job; only cycle1 and cycle2 count for each piece", c.Heading, name)
	}
	if c.Unit != 0 || !t.hasBareNumbers(name) {
		return
	}
	if !slices.Contains(t.Lengths, name) {
		t.notePassedOver(fmt.Sprintf("column %q", c.Heading), c.Remark, plainUnitAdvice)
	}
	other := slices.IndexFunc(t.times(), func(name string) bool {
		return t.Columns[name].Unit > engine.Second || t.Columns[name].UnitColumn != ""
	})
	switch {
	case other >= 0 && t.Noun == "job":
		t.Guess("column %q is read as seconds, unlike %q; if that is wrong, put the unit in its heading", c.Heading, t.Columns[t.times()[other]].Heading)
	case t.Noun != "job":
		t.Guess("column %q has no unit, and is read as seconds; put (s), (min) or (h) in its heading", c.Heading)
	case t.Shape != Rows || slices.Contains(t.guesses, name):
		t.Guess("column %q has no unit, and is read as seconds; if that is wrong, give --unit", c.Heading)
	}
}

var (
	perPieceInTitle = values.Pattern(`(\pL+)[)\]]?\s*` + perPieceWords + `(?:$|\PL)`)
	industrialUnit  = values.Pattern(`\bindustrie(?:minuten|stunden)\b`)
)

// titlePerPiece is the words by which the title says that times are for each piece, if it does.
func (t *Table) titlePerPiece() (said string) {
	for _, m := range perPieceInTitle().FindAllStringSubmatch(values.Spaced(t.Caption), -1) {
		if values.Unit(m[1]) != 0 || timeWords.Has(m[1]) {
			said = strings.TrimSpace(m[0])
		}
	}
	return said
}

// settlePieces makes cycles of the times that the title or a base quantity says are for each piece.
func (t *Table) settlePieces() {
	said := t.titlePerPiece()
	if t.Has("base_quantity") && (t.joinsTo != nil || t.Has("cycle1", "cycle2")) {
		said = t.Columns["base_quantity"].Heading
	}
	for _, lot := range t.Lengths {
		cycle := cycleOf[lot]
		if said == "" || cycle == "" || !t.Has(lot) || t.Has(cycle) || !t.Has("quantity") || t.options.Columns[lot] != "" {
			continue
		}
		t.Guess("because of %q, column %q is read as %s, which counts for each piece; if that is wrong, give --column %q", said, t.Columns[lot].Heading, cycle, lot+"="+t.Columns[lot].Heading)
		t.Columns[cycle] = t.Columns[lot]
		delete(t.Columns, lot)
		for i := range t.Records {
			r := &t.Records[i]
			*r.At(cycle), *r.At(lot) = *r.At(lot), Value{}
		}
	}
	for i := 0; i < len(t.Records) && t.Has("base_quantity"); i++ {
		r := &t.Records[i]
		plain, err := r.At("base_quantity").Plain(t.Mark)
		base, isNumber := values.Number(plain)
		for _, name := range t.Lengths {
			switch v := r.At(name); {
			case values.IsBlank(r.Get("base_quantity")) || values.IsBlank(v.Text):
			case !strings.HasPrefix(name, "cycle") && (name != "duration" || t.joinsTo != Products):
			case err != nil || !isNumber || base < 0.001:
				t.at = r.Line
				t.failAs(cell.CodeInvalid, "base_quantity", "base_quantity: %v", cmp.Or(err, fmt.Errorf("%q is not a number of pieces", values.Clip(plain))))
			default:
				v.Per = base
			}
		}
	}
}

// checkClocks deals with a value such as 1:30 in a column of minutes. A spreadsheet takes that for an hour and a half as it is typed.
func (t *Table) checkClocks(name string) {
	c := t.Columns[name]
	if !t.Has(name) {
		return
	}
	inMinutes := func(r *Record) bool { return cmp.Or(r.At(name).Unit, c.Unit) == engine.Minute }
	if r := t.find(func(r *Record) bool { return r.At(name).Kind == grid.HourClock && inMinutes(r) }); r != nil && values.ClockUnit(c.Remark) != 0 {
		t.failOn(r, name, "the cell holds %s, but the heading says %s; format the column as mm:ss and type the times again, or head it (h:mm)", r.Get(name), c.Remark)
	} else if r != nil {
		t.Guess("%q in column %q is read as hours, minutes and seconds, as the sheet holds it", r.Get(name), c.Heading)
	}
	if r := t.find(func(r *Record) bool { return values.IsShortClock(r.Get(name)) && inMinutes(r) }); r != nil && t.Noun == "job" && values.ClockUnit(c.Remark) == 0 {
		t.Guess("%q in column %q is read as minutes and seconds; put (mm:ss) or (h:mm) in the heading to say which is meant", values.Clip(r.Get(name)), c.Heading)
	}
}
