package layout

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine"
)

// Use is what one column gives.
type Use struct {
	Column
	Fields []string // none if it is ignored
	IsTime bool     // it holds durations
}

// Uses describes each column that has a heading or a use, from left to right.
func (t *Table) Uses() (uses []Use) {
	for index, heading := range t.Headings[:min(len(t.Headings), maxHeadings)] {
		use := Use{Column: Column{Heading: cmp.Or(heading, fmt.Sprint("#", index+1))}}
		for _, name := range slices.Concat(t.Fields, operationFields) {
			if c, found := t.Columns[name]; found && c.Index == index && !slices.Contains(use.Fields, name) {
				use.Column, use.Fields = c, append(use.Fields, name)
				use.IsTime = slices.Contains(t.Lengths, name) || (name == "release" || name == "due") && t.hasBareNumbers(name)
			}
		}
		if slices.Contains(t.helpers, index) {
			use.Fields = append(use.Fields, "unit")
		}
		for _, keep := range t.Kept {
			if t.keptAt[keep.source] == index {
				use.Fields = append(use.Fields, "data."+keep.Key)
			}
		}
		if heading != "" || use.Fields != nil {
			uses = append(uses, use)
		}
	}
	return uses
}

// UnitOf is the unit of a field's bare numbers. It is zero if each cell, or each row, gives its own.
func (t *Table) UnitOf(name string) engine.Time {
	switch c := t.Columns[name]; {
	case c.UnitColumn != "":
		return 0
	case c.Unit == 0 && t.hasBareNumbers(name):
		return engine.Second
	default:
		return c.Unit
	}
}
