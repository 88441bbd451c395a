package term

import "strings"

// Table lines up columns. It makes every cell Safe.
type Table struct {
	rows   [][]string
	styles []Style
	right  map[int]bool
}

// NewTable starts a table, with a heading row if any is given. A heading that begins with ">" aligns its column right.
func NewTable(headings ...string) *Table {
	t := &Table{right: map[int]bool{}}
	plain := make([]string, len(headings))
	for i, heading := range headings {
		plain[i], t.right[i] = strings.CutPrefix(heading, ">")
	}
	if len(plain) > 0 {
		t.Styled(Bold, plain...)
	}
	return t
}

// Row adds a row.
func (t *Table) Row(cells ...string) { t.Styled("", cells...) }

// Styled adds a row that stands out.
func (t *Table) Styled(style Style, cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = Safe(cell)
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
