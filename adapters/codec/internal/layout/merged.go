package layout

import (
	"cmp"
	"slices"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
)

// mergeHeadings reads two rows as one header, as in "Machine 1" above "Setup" and "Cycle". A heading of the upper row
// spans the empty cells to its right, as a merged cell does. The result is nil unless both rows have a part in it.
func mergeHeadings(upper, lower []Column, form *Form, lowerRow grid.Row) (merged []Column) {
	if len(upper) == 0 || len(lower) < 2 || form == Rules || len(upper) == 1 && upper[0].Index <= lower[0].Index && lowerRow.At(upper[0].Index).Text != "" { // or a title
		return nil
	}
	// A lower heading may be a machine's number, but not in a row that begins as a job's does.
	mayBeNumbered := lowerRow.At(upper[0].Index).Text == "" || lowerRow.At(upper[0].Index).Text == upper[0].Heading
	isValue := func(c grid.Cell) bool {
		return (!mayBeNumbered || c.Text != "1" && c.Text != "2") && c.Text != "" && values.IsDuration(c.Text)
	}
	if slices.ContainsFunc(lowerRow.Cells, isValue) {
		return nil
	}
	fromUpper, fromLower := 0, 0
	first := min(upper[0].Index, lower[0].Index)
	for _, c := range upper {
		if lowerRow.At(c.Index).Text == "" {
			if merged = append(merged, c); form.knows(c) {
				fromUpper++
			}
		}
	}
	ended := -1 // the column of an upper heading whose span is over
	for _, c := range lower {
		over := spanning(upper, c.Index)
		if over.Index == ended {
			over = Column{}
		}
		switch both := joined(over, c); {
		case over.Index == c.Index && over.Heading != "" && unitCell(c.Heading).Stated:
			over.Heading, over.perPiece = both.Heading, over.perPiece || unitCell(c.Heading).perPiece
			over.setRemark(unitCell(c.Heading).Remark)
			c = over
		case over.Heading != "" && over.Heading != c.Heading && (over.Index > first || over.Index == c.Index) && form.knows(both) && (!form.spells(c) || namesKind(over) && parseMachineHeading(c).place > 0):
			c, fromUpper, fromLower = both, fromUpper+1, fromLower+1
		case form.knows(c):
			fromLower, ended = fromLower+1, max(ended, over.Index)
		}
		merged = append(merged, c)
	}
	if fromUpper == 0 || fromLower < 2 {
		return nil
	}
	slices.SortFunc(merged, func(a, b Column) int { return a.Index - b.Index })
	return merged
}

// spanning is the nearest heading at or before a column.
func spanning(row []Column, index int) (over Column) {
	for _, c := range row {
		if c.Index <= index {
			over = c
		}
	}
	return over
}

func joined(upper, lower Column) Column {
	c := Column{Index: lower.Index, Heading: upper.Heading + " " + lower.Heading, text: upper.text + " " + lower.text, name: upper.name + lower.name, perPiece: upper.perPiece || lower.perPiece}
	c.setRemark(cmp.Or(lower.Remark, upper.Remark))
	return c
}

// namesKind reports whether a heading above a known one changes its meaning, as "Setup" does above "Machine 1".
func namesKind(c Column) bool {
	h := parseMachineHeading(c)
	return h.kind != "p" || h.timed && h.key == ""
}

// spells reports whether a heading is one of a field's spellings.
func (f *Form) spells(c Column) bool {
	return slices.ContainsFunc(f.Fields, func(name string) bool {
		return slices.Contains(f.headings[name], c.name) || c.name != "" && strings.Contains(" "+f.synonyms[name]+" ", " "+c.name+" ")
	})
}

func (f *Form) knows(c Column) bool { return f.spells(c) || parseMachineHeading(c).isTime() }
