package codec

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// headings are the usual spellings of each field, normalised, with the likeliest first.
var headings = map[string][]string{
	"id":      strings.Fields("id jobid job jobno jobnumber jobnr jobname workorder workorderid workorderno wo orderid orderno ordernumber ordernr order auftrag auftragsnummer auftragsnr name"),
	"p1":      machineHeadings("1"),
	"p2":      machineHeadings("2"),
	"release": strings.Fields("release releasedate releasetime releasedatetime released releaseat releasedat earlieststart earliest ready readytime available availablefrom arrival arrivaltime freigabe r rj"),
	"due":     strings.Fields("due duedate duetime duedatetime dueat dueby deadline deliverydate termin liefertermin fällig dj"),
	"weight":  strings.Fields("weight jobweight priorityweight gewichtung wj"),
	"data":    {"data"},
}

func machineHeadings(number string) []string {
	const patterns = "p# p#j p#time m# m#time timem# machine# machine#time machine#duration timemachine# timeonmachine# processingtime# processingtimem# " +
		"processingtimemachine# processing# proc# proctime# duration# durationm# durationmachine# time# t# op# op#time operation# stage# step# maschine# dauer# zeit#"
	return strings.Fields(strings.ReplaceAll(patterns, "#", number))
}

func normalise(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

var (
	bracketedUnit = regexp.MustCompile(`^(.+?)\s*[(\[]\s*(?:in )?([^()\[\]]*?)\.?\s*[)\]]\W*$`)
	trailingUnit  = regexp.MustCompile(`^(.+?)(?: in |[\s_/,-]+)([a-z]+)\.?$`)
	clockUnits    = map[string]engine.Time{
		"h:mm": engine.Hour, "hh:mm": engine.Hour, "m:ss": engine.Minute, "mm:ss": engine.Minute,
		"h:mm:ss": engine.Second, "hh:mm:ss": engine.Second,
	}
)

// column is one heading, taken apart.
type column struct {
	index   int
	heading string
	name    string // normalised, without its remark
	remark  string // what stood in brackets, or a unit at the end
}

func columnOf(index int, heading string) column {
	text := spaced(clip(heading))
	c := column{index: index, heading: strings.TrimSpace(clip(heading)), name: normalise(text)}
	if m := bracketedUnit.FindStringSubmatch(text); m != nil {
		c.name, c.remark = normalise(m[1]), m[2]
	} else if m := trailingUnit.FindStringSubmatch(text); m != nil && units[m[2]] != 0 {
		c.name, c.remark = normalise(m[1]), m[2]
	}
	return c
}

func (c column) unit() engine.Time { return cmp.Or(units[c.remark], clockUnits[c.remark]) }

// layout is where a job list's fields stand.
type layout struct {
	comma   rune
	line    int
	header  []string
	columns map[string]column
	twice   string // the heading of a field that has two columns
}

func layoutOf(header []string, chosen map[string]string) layout {
	l := layout{header: slices.Clone(header), columns: map[string]column{}}
	all := make([]column, len(header))
	for i, heading := range header {
		all[i] = columnOf(i, heading)
	}
	take := func(name string, matches func(column) bool) bool {
		for _, c := range all {
			if _, taken := l.columns[name]; matches(c) && taken {
				l.twice = c.heading
			} else if matches(c) && !l.uses(c.index) {
				l.columns[name] = c
			}
		}
		_, found := l.columns[name]
		return found
	}
	for _, name := range slices.Sorted(maps.Keys(chosen)) {
		wanted := normalise(chosen[name])
		_ = take(name, func(c column) bool { return normalise(c.heading) == wanted }) || take(name, func(c column) bool { return c.name == wanted })
	}
	for _, name := range jobFields {
		for _, spelling := range headings[name] {
			if chosen[name] != "" || take(name, func(c column) bool { return c.name == spelling && !isMass(name, c) }) {
				break
			}
		}
	}
	return l
}

// isMass reports whether a column called weight is the part's mass, and not the job's importance.
func isMass(name string, c column) bool {
	return name == "weight" && slices.Contains([]string{"kg", "g", "t", "lb", "lbs", "oz"}, c.remark)
}

func (l layout) uses(index int) bool {
	for _, c := range l.columns {
		if c.index == index {
			return true
		}
	}
	return false
}

func newCSVReader(text []byte, comma rune, lazy bool) *csv.Reader {
	rows := csv.NewReader(bytes.NewReader(text))
	rows.Comma, rows.LazyQuotes, rows.TrimLeadingSpace = comma, lazy, comma != '\t'
	rows.FieldsPerRecord, rows.ReuseRecord = -1, true
	return rows
}

// findLayout finds the header and the delimiter. It picks the row near the top, and the delimiter, that give the most known fields.
func findLayout(text []byte, chosen map[string]string) (layout, *cell.Error) {
	const topRows, topBytes = 50, 64 << 10
	var best layout
	for _, comma := range ",;\t|" {
		rows := newCSVReader(text[:min(len(text), topBytes)], comma, true)
		for range topRows {
			row, err := rows.Read()
			if err != nil {
				break
			}
			l := layoutOf(row, chosen)
			if len(l.columns) > len(best.columns) || len(best.columns) == 0 && len(row) > len(best.header) {
				best, best.comma = l, comma
				best.line, _ = rows.FieldPos(0)
			}
			if len(l.columns) >= 3 {
				break
			}
		}
	}
	return best, best.check(chosen)
}

func (l layout) check(chosen map[string]string) *cell.Error {
	wrong := func(name, format string, args ...any) *cell.Error {
		return &cell.Error{Code: cell.CodeInvalid, Field: name, Message: fmt.Sprintf("line %d: ", max(1, l.line)) + fmt.Sprintf(format, args...)}
	}
	if l.twice != "" {
		return wrong("", "the column %q is there twice", l.twice)
	}
	found := clip(strings.Join(l.header, ", "))
	for i, name := range jobFields {
		c, ok := l.columns[name]
		switch {
		case !ok && chosen[name] != "":
			return wrong(name, "%s: there is no column %q among: %s", name, clip(chosen[name]), found)
		case !ok && i < 3:
			return wrong(name, "%[1]s: no such column among: %[2]s; a job list needs a header with id, p1 and p2, or name the column with --column %[1]s=HEADING", name, found)
		case (name == "p1" || name == "p2") && c.remark != "" && c.unit() == 0 && chosen[name] == "":
			return wrong(name, "%s: %q in its heading is not a unit; use s, min or h", name, c.remark)
		}
	}
	return nil
}

// ignored names the unused columns.
func (l layout) ignored() (notes []string) {
	absent := slices.DeleteFunc(slices.Clone(jobFields), func(name string) bool { return l.columns[name].heading != "" })
	for i, heading := range l.header {
		if c := columnOf(i, heading); c.heading != "" && !l.uses(i) {
			note := fmt.Sprintf("column %q", c.heading)
			if near := nearest(c.name, absent); near != "" && near != c.name {
				note += fmt.Sprintf(" (did you mean %q?)", near)
			}
			notes = append(notes, note)
		}
	}
	return notes
}
