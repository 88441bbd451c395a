package term

import "strings"

// Table lines up columns. It makes every cell Safe.
type Table struct {
	rows   [][]string
	styles []Style
	right  map[int]bool
	unused map[int]bool // the optional columns in which no row has text
}

// NewTable starts a table, with a heading row if any is given. A heading that begins with ">" aligns its column right.
// One that ends with "?" marks an optional column, which is left out if no row has text in it.
func NewTable(headings ...string) *Table {
	t := &Table{right: map[int]bool{}, unused: map[int]bool{}}
	plain := make([]string, len(headings))
	for i, heading := range headings {
		plain[i], t.right[i] = strings.CutPrefix(Safe(heading), ">")
		plain[i], t.unused[i] = strings.CutSuffix(plain[i], "?")
	}
	if len(plain) > 0 {
		t.rows, t.styles = [][]string{plain}, []Style{Bold}
	}
	return t
}

// Row adds a row.
func (t *Table) Row(cells ...string) { t.Styled("", cells...) }

// Styled adds a row that stands out.
func (t *Table) Styled(style Style, cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		if row[i] = Safe(cell); cell != "" {
			delete(t.unused, i)
		}
	}
	t.rows, t.styles = append(t.rows, row), append(t.styles, style)
}

// Table draws t.
func (s Screen) Table(t *Table) string {
	widths := map[int]int{}
	for _, row := range t.rows {
		for i, cell := range row {
			widths[i] = max(widths[i], Columns(cell))
		}
	}
	var out strings.Builder
	for r, row := range t.rows {
		line := ""
		for i, cell := range row {
			if t.unused[i] {
				continue
			}
			padding := strings.Repeat(" ", widths[i]-Columns(cell))
			if t.right[i] {
				line += padding + cell + "  "
			} else {
				line += cell + padding + "  "
			}
		}
		out.WriteString(s.Paint(t.styles[r], strings.TrimRight(line, " ")) + "\n")
	}
	return out.String()
}
