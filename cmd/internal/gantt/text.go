package gantt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/tandem/cmd/internal/term"
	"example.com/tandem/engine"
)

// mark is one character of the chart.
type mark struct {
	glyph string
	style term.Style
}

var (
	idleMark        = mark{"·", term.Dim}
	jobMarks        = [2]mark{{"█", term.Blue}, {"▓", term.Cyan}}
	lateMark        = mark{"!", term.Red}
	maintenanceMark = mark{"#", term.Yellow}
	breakMark       = mark{"~", term.Dim}
	changeoverMark  = mark{"x", term.Bold}
	holdMark        = mark{"=", term.Yellow}
)

// Text draws the chart as wide as the screen: each machine's work with the job ids that fit, an axis and a legend.
func (c *Chart) Text(screen term.Screen) string {
	const margin = "    "
	width := min(screen.Width, 160) - len(margin) - 1
	var out strings.Builder
	used := map[mark]bool{}
	for machine := 1; machine <= 2; machine++ {
		marks, names := c.lane(machine, width)
		if names.text != "" {
			out.WriteString(margin + names.text + "\n")
		}
		fmt.Fprintf(&out, "M%d  ", machine)
		for _, m := range marks {
			used[m] = true
			out.WriteString(screen.Paint(m.style, m.glyph))
		}
		out.WriteString("\n")
		if products := c.productNames(machine, width); products != "" {
			out.WriteString(margin + products + "\n")
		}
	}
	axis := labels{width: width}
	for _, t := range c.ticks(width / 12) {
		axis.put(c.column(t.at, width), width, "|"+t.label)
	}
	legend := []string{jobMarks[0].glyph + jobMarks[1].glyph + " jobs"}
	for i, m := range []mark{lateMark, changeoverMark, holdMark, maintenanceMark, breakMark, idleMark} {
		if used[m] {
			legend = append(legend, m.glyph+" "+[]string{"late job", "changeover", "holds M1", "maintenance", "break", "idle"}[i])
		}
	}
	out.WriteString(margin + axis.text + "\n")
	for _, line := range slices.Concat(wrap(legend, nil, screen, width), c.productLegend(screen, width)) {
		out.WriteString(margin + line + "\n")
	}
	return out.String()
}

// wrap sets a legend's entries in lines of the given width. An entry with no style of its own is dim.
func wrap(entries []string, styles []term.Style, screen term.Screen, width int) (lines []string) {
	const gap = "   "
	used := width
	for i, entry := range entries {
		style, size := term.Dim, term.Columns(entry)
		if i < len(styles) {
			style = styles[i]
		}
		if used += len(gap) + size; used > width {
			lines, used = append(lines, screen.Paint(style, entry)), size
		} else {
			lines[len(lines)-1] += gap + screen.Paint(style, entry)
		}
	}
	return lines
}

// productLegend is empty on a screen with no colour, where only the names below the lanes tell products apart.
func (c *Chart) productLegend(screen term.Screen, width int) []string {
	if !screen.Colour {
		return nil
	}
	products, more := c.legendProducts(12)
	var entries []string
	var styles []term.Style
	for _, product := range products {
		entries, styles = append(entries, jobMarks[0].glyph+" "+cmp.Or(term.Safe(product), "no product")), append(styles, productStyle(product))
	}
	if more != "" {
		entries = append(entries, more)
	}
	return wrap(entries, styles, screen, width)
}

// productNames names each run of one product on a machine, where the name fits.
func (c *Chart) productNames(machine, width int) string {
	names := labels{width: width}
	for first, next := 0, 1; first < len(c.Products); first, next = next, next+1 {
		for next < len(c.Products) && c.Products[next] == c.Products[first] {
			next++
		}
		if product := c.Products[first]; product != "" {
			names.put(c.column(operation(c.Jobs[first], machine).Start, width), c.column(operation(c.Jobs[next-1], machine).End, width), term.Safe(product))
		}
	}
	return names.text
}

func (c *Chart) column(at engine.Time, width int) int {
	span := c.span()
	at = min(max(at, span.Start), span.End)
	return int(float64(at-span.Start)/float64(span.End-span.Start)*float64(width) + 0.5)
}

func (c *Chart) lane(machine, width int) ([]mark, labels) {
	marks, names := slices.Repeat([]mark{idleMark}, width), labels{width: width}
	fill := func(from, to int, m mark) {
		for i := from; i < min(to, width); i++ {
			marks[i] = m
		}
	}
	for _, changeover := range c.Changeovers {
		if changeover.Machine == machine {
			fill(c.column(changeover.Start, width), c.column(changeover.End, width), changeoverMark)
		}
	}
	for i, slot := range c.Jobs {
		span, m := operation(slot, machine), jobMarks[i%2]
		if hold := c.hold(i); machine == 1 {
			fill(c.column(hold.Start, width), c.column(hold.End, width), holdMark)
		}
		if c.Products != nil {
			m.style = productStyle(c.Products[i])
		}
		if c.Late[i] > 0 {
			m = lateMark
		}
		from, to := c.column(span.Start, width), c.column(span.End, width)
		fill(from, to, m)
		names.put(from, to, term.Safe(slot.ID))
	}
	for _, w := range c.Windows {
		from, to := c.column(w.Start, width), c.column(w.End(), width)
		switch {
		case !stops(w, machine) || w.End() <= c.span().Start:
		case w.Kind == engine.Break:
			fill(from, to, breakMark)
		default:
			fill(from, max(to, from+1), maintenanceMark) // however short, it must show
		}
	}
	return marks, names
}

// labels is a line of words, each at its column.
type labels struct {
	text        string
	used, width int
}

// put places a word at a column. It leaves the word out if it would touch the previous one, or reach past end.
func (l *labels) put(column, end int, word string) {
	size := term.Columns(word)
	if column+size <= min(end, l.width) && (l.used == 0 || column > l.used) {
		l.text += strings.Repeat(" ", column-l.used) + word
		l.used = column + size
	}
}
