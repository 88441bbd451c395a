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

func normalise(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

const perPieceWords = `(?:/|\bper |\bpro |\bje )\s*(?:pcs?|piece|part|unit|each|ea|stk|stück)`

var (
	bracketedUnit = regexp.MustCompile(`^(.+?)\s*[(\[]\s*(?:in )?([^()\[\]]*?)\.?\s*[)\]]\W*$`)
	trailingUnit  = regexp.MustCompile(`^(.+?)(?: in |[\s_/,-]+)([a-z]+)\.?$`)
	perPiece      = regexp.MustCompile(`\s*` + perPieceWords + `\.?\s*([()\[\]]|$)`)
	plainBrackets = strings.NewReplacer("（", "(", "）", ")", "［", "[", "］", "]")
	clockUnits    = map[string]engine.Time{
		"h:mm": engine.Hour, "hh:mm": engine.Hour, "m:ss": engine.Minute, "mm:ss": engine.Minute,
		"h:mm:ss": engine.Second, "hh:mm:ss": engine.Second,
	}
)

// column is one heading, taken apart.
type column struct {
	index    int
	heading  string
	name     string // normalised, without its remark
	remark   string // what stood in brackets, or a unit at the end
	perPiece bool
}

func columnOf(index int, heading string) column {
	whole := spaced(plainBrackets.Replace(clip(heading)))
	text := perPiece.ReplaceAllString(whole, "$1")
	c := column{index: index, heading: strings.TrimSpace(clip(heading)), name: normalise(text), perPiece: text != whole}
	if m := bracketedUnit.FindStringSubmatch(text); m != nil {
		c.name, c.remark = normalise(m[1]), m[2]
	} else if m := trailingUnit.FindStringSubmatch(text); m != nil && units[m[2]] != 0 {
		c.name, c.remark = normalise(m[1]), m[2]
	}
	return c
}

func (c column) unit() engine.Time { return cmp.Or(units[c.remark], clockUnits[c.remark]) }

// layout is where a sheet's fields stand.
type layout struct {
	*sheetForm
	comma   rune
	line    int
	header  []string
	columns map[string]column
	twice   string // the heading of a field that has two columns
}

func (f *sheetForm) layoutOf(header []string, chosen map[string]string) layout {
	l := layout{sheetForm: f, header: slices.Clone(header), columns: map[string]column{}}
	var all []column
	for i, heading := range header {
		if len(chosen) > 0 || strings.ContainsFunc(heading, unicode.IsLetter) { // which spares the work on a row of numbers
			all = append(all, columnOf(i, heading))
		}
	}
	take := func(name string, matches func(column) bool) bool {
		for _, c := range all {
			if _, taken := l.columns[name]; matches(c) && taken && !l.onlyDescribes(name) {
				l.twice = c.heading
			} else if matches(c) && !taken && !l.uses(c.index) {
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
	takeSpelt := func(name string, spellings []string, fits func(column) bool) {
		for _, spelling := range spellings {
			if chosen[name] != "" || take(name, func(c column) bool { return c.name == spelling && fits(c) }) {
				break
			}
		}
	}
	for _, name := range f.fields {
		takeSpelt(name, f.headings[name], func(c column) bool { return !isMass(name, c) && (!c.perPiece || cycleOf[name] == "") })
	}
	for lot, cycle := range cycleOf {
		if !l.has(cycle) {
			takeSpelt(cycle, f.headings[lot], func(c column) bool { return c.perPiece })
		}
	}
	return l
}

// cycleOf gives the field that a lot's time turns into when its column says "per piece".
var cycleOf = map[string]string{"p1": "cycle1", "p2": "cycle2"}

// isMass reports whether a column called weight is the part's mass, and not the job's importance.
func isMass(name string, c column) bool {
	return name == "weight" && slices.Contains([]string{"kg", "g", "t", "lb", "lbs", "oz"}, c.remark)
}

func (l layout) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return l.columns[name].heading != "" })
}

// onlyDescribes reports whether a job list gives its times without this field.
func (l layout) onlyDescribes(name string) bool {
	return (name == "product" || name == "quantity") && l.has("p1") && l.has("p2")
}

// missing is the first field that the sheet needs and has no column for.
func (l layout) missing() string {
	for _, alternatives := range l.needed {
		if !l.has(alternatives...) {
			return alternatives[0]
		}
	}
	return ""
}

// score is higher for a row that is more likely the header.
func (l layout) score() int {
	if l.missing() == "" {
		return len(l.fields) + len(l.columns)
	}
	return len(l.columns)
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

// A header is looked for in this much of a file.
const topRows, topBytes = 50, 64 << 10

// findLayout finds the header and the delimiter. It picks the row near the top, and the delimiter, that give the most known fields.
func (f *sheetForm) findLayout(text []byte, chosen map[string]string) layout {
	best := layout{sheetForm: f}
	for _, comma := range ",;\t|" {
		rows := newCSVReader(text[:min(len(text), topBytes)], comma, true)
		for range topRows {
			row, err := rows.Read()
			if err != nil {
				break
			}
			l := f.layoutOf(row, chosen)
			if l.score() > best.score() || len(best.columns) == 0 && len(row) > len(best.header) {
				best, best.comma = l, comma
				best.line, _ = rows.FieldPos(0)
			}
			if len(l.columns) >= 3 && l.missing() == "" {
				break
			}
		}
	}
	return best
}

func (l layout) check(chosen map[string]string) *cell.Error {
	wrong := func(name, format string, args ...any) *cell.Error {
		return &cell.Error{Code: cell.CodeInvalid, Field: name, Message: fmt.Sprintf("line %d: ", max(1, l.line)) + fmt.Sprintf(format, args...)}
	}
	if l.twice != "" {
		return wrong("", "the column %q is there twice", l.twice)
	}
	found := clip(strings.Join(l.header, ", "))
	for _, name := range l.fields {
		c, ok := l.columns[name]
		switch {
		case !ok && chosen[name] != "":
			return wrong(name, "%s: there is no column %q among: %s", name, clip(chosen[name]), found)
		case name == l.missing():
			return wrong(name, "%s: no such column among: %s; %s", name, found, strings.ReplaceAll(l.advice, "FIELD", name))
		case slices.Contains(l.lengths, name) && c.remark != "" && c.unit() == 0 && chosen[name] == "":
			return wrong(name, "%s: %q in its heading is not a unit; use s, min or h", name, c.remark)
		}
	}
	return nil
}

// ignored names the unused columns.
func (l layout) ignored() (notes []string) {
	absent := slices.DeleteFunc(slices.Clone(l.fields), func(name string) bool { return l.has(name) })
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
