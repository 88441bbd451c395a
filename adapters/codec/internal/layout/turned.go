package layout

import (
	"slices"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
)

// mostFields is the most rows that a table with a column for each item may have.
const mostFields = 200

// turn finds a table that has a column for each item, and gives its columns as rows. It then replaces the header.
func (t *Table) turn(sheet *grid.Sheet, form *Form) (rows []grid.Row) {
	asked := t.options.Shape == Columns
	if form == Rules || t.options.Shape != "" && !asked {
		return nil
	}
	found := findTurned(sheet, form, t.options)
	switch {
	case found == nil && asked:
		t.fail("no column holds the names of the fields, such as id, p1 and p2, with the items to its right")
		return nil
	case found == nil, !asked && found.weak && t.Complete() && (!t.weak || len(found.Columns) <= len(t.Columns)):
		return nil
	case !asked && t.Complete() && t.hasTimes() && !t.weak:
		// Jobs may be called P1 and P2, and so may the machines.
		if machineTitle().MatchString(found.Columns["p1"].Heading) && machineTitle().MatchString(found.Columns["p2"].Heading) {
			t.at = t.Line
			t.fail("the file is ambiguous: each row or each column may be a %s; say which with --layout rows or --layout columns", form.Noun)
		}
		return nil
	}
	all, refusal := sheet.Rows(found.Delimiter, found.firstLine)
	if t.err = refusal; len(all) > mostFields && !asked {
		return nil
	}
	for _, row := range slices.Concat(found.title, slices.DeleteFunc(slices.Clone(all), hasItems)) {
		t.addCaption(row)
	}
	t.Header, t.Shape = found.Header, Columns
	if !asked {
		t.Guess("each column is read as a %s; if that is wrong, give --layout rows", form.Noun)
	}
	return slices.DeleteFunc(transposed(all[:min(len(all), mostFields)], grid.MaxCells), func(row grid.Row) bool {
		label := row.At(t.Columns["id"].Index).Text
		isRemarks := isAside(label) && !isTotal(label)
		if isRemarks {
			t.Ignore("the text %q on line %d", label, row.Line)
		}
		return isRemarks
	})
}

// turnedHeader is the header of a table that has a column for each item.
type turnedHeader struct {
	*Header
	title     []grid.Row
	firstLine int
}

// findTurned looks for the names of the fields down one of the first columns. It is nil if they are not there.
func findTurned(sheet *grid.Sheet, form *Form, options *Options) *turnedHeader {
	const reach = 12 // columns
	for _, delimiter := range sheet.Delimiters {
		top := withMachineLabels(sheet.Top(delimiter))
		start := firstLabelled(top, form, options)
		if start < 0 {
			continue
		}
		// The row of ids may have any label, or none. It is then the one above the first known label.
		for first := start; first >= max(0, start-1) && hasItems(top[first]); first-- {
			rows := transposed(top[first:], reach)
			h := bestHeader(rows, []*Form{form}, options)
			if !h.Has("id") && first < start && len(h.rows) == 1 && !h.uses(0) {
				h.Columns["id"] = Column{Heading: "#1"}
				h.all = slices.DeleteFunc(h.all, func(c Column) bool { return c.Index == 0 })
			}
			if h.Complete() && h.Line <= 3 && (options.Shape == Columns || h.twice == "" && (!h.weak || h.hasCodesUnderWords())) && (h.hasTimes() || h.Has("product") && h.Has("quantity")) {
				h.Delimiter = delimiter
				return &turnedHeader{h, top[:first], top[first].Line}
			}
		}
	}
	return nil
}

// hasCodesUnderWords reports whether the machines' headings are words and the first ids are codes, which suggests that the two are not mistaken for each other.
func (h *Header) hasCodesUnderWords() bool {
	return !isCode(h.Columns["p1"].Heading) && !isCode(h.Columns["p2"].Heading) &&
		!slices.ContainsFunc(h.below, func(row grid.Row) bool { id := row.At(h.Columns["id"].Index).Text; return !isCode(id) && !isTotal(id) })
}

// withMachineLabels labels two rows "Machine 1" and "Machine 2" if they begin with 1 and 2 under a word for machine.
func withMachineLabels(top []grid.Row) []grid.Row {
	for i := 0; i+2 < len(top); i++ {
		if word := top[i].At(0).Text; top[i+1].At(0).Text == "1" && top[i+2].At(0).Text == "2" && machineTitle().MatchString(word+" 1") {
			top = slices.Clone(top)
			for k := i + 1; k <= i+2; k++ {
				top[k].Cells = slices.Concat([]grid.Cell{{Text: word + " " + top[k].Cells[0].Text}}, top[k].Cells[1:])
			}
			break
		}
	}
	return top
}

func hasItems(row grid.Row) bool {
	return row.Filled() > 1 || row.Filled() == 1 && row.At(0).Text == "" && len(row.Cells) == 2
}

// firstLabelled is the index of the first row that begins with the name of a field, or -1.
func firstLabelled(top []grid.Row, form *Form, options *Options) int {
	return slices.IndexFunc(top, func(row grid.Row) bool {
		at := slices.IndexFunc(row.Cells, func(c grid.Cell) bool { return c.Text != "" })
		if at < 0 || !hasItems(row) {
			return false
		}
		c := columnOf(at, row.Cells[at].Text)
		for _, chosen := range []map[string]string{options.Columns, options.UsualColumns} {
			for _, heading := range chosen {
				if wanted := values.Normalise(heading); wanted == c.name || wanted == values.Normalise(c.Heading) {
					return true
				}
			}
		}
		return form.knows(c) || isNamed(c.name, options.Machines[0]) || isNamed(c.name, options.Machines[1])
	})
}

// transposed gives the first columns of some rows as rows, whose lines are the columns' numbers.
func transposed(rows []grid.Row, most int) (turned []grid.Row) {
	width := 0
	for _, row := range rows {
		width = max(width, len(row.Cells))
	}
	for column := range min(width, most, grid.MaxCells/max(1, len(rows))) {
		line := grid.Row{Line: column + 1, Cells: make([]grid.Cell, len(rows))}
		for i, row := range rows {
			line.Cells[i] = row.At(column)
		}
		if line.Filled() > 0 {
			turned = append(turned, line)
		}
	}
	return turned
}
