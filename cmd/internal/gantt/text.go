package gantt

import (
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
	}
	axis := labels{width: width}
	for _, t := range c.ticks(width / 12) {
		axis.put(c.column(t.at, width), width, "|"+t.label)
	}
	legend := []string{jobMarks[0].glyph + jobMarks[1].glyph + " jobs"}
	for i, m := range []mark{lateMark, maintenanceMark, breakMark, idleMark} {
		if used[m] {
			legend = append(legend, m.glyph+" "+[]string{"late job", "maintenance", "break", "idle"}[i])
		}
	}
	return out.String() + margin + axis.text + "\n" + margin + screen.Paint(term.Dim, strings.Join(legend, "   ")) + "\n"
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
	for i, slot := range c.Jobs {
		span, m := operation(slot, machine), jobMarks[i%2]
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
