package layout

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine/cell"
)

const maxHeadings = 1000

// Header is where a table's fields stand.
type Header struct {
	*Form
	Delimiter rune
	Line      int
	Headings  []string
	Columns   map[string]Column // by field

	all        []Column   // those that have a heading
	rows       []grid.Row // the one or two that hold the headings
	above      []grid.Row
	below      []grid.Row // the first few
	guesses    []string   // the fields whose headings are not the usual ones
	weak       bool       // only the lack of other numbers makes its columns the times
	unnumbered bool       // its machines have names, and no numbers or letters
	twice      string     // the heading of a field that has two columns
	doubt      string     // why the headings have more than one reading
}

// FindHeader picks the row near the top, the delimiter and the shape that give the most known fields.
func FindHeader(sheet *grid.Sheet, form *Form, options *Options) *Header {
	forms := []*Form{form}
	if operations := map[*Form]*Form{Jobs: jobOperations, Products: productOperations}[form]; options.Shape == Operations {
		forms[0] = operations
	} else if options.Shape == "" && operations != nil {
		forms = append(forms, operations)
	}
	best := &Header{Form: forms[0]}
	for _, delimiter := range sheet.Delimiters {
		if h := bestHeader(sheet.Top(delimiter), forms, options); h.beats(best) {
			best, h.Delimiter = h, delimiter
		}
	}
	return best
}

func bestHeader(top []grid.Row, forms []*Form, options *Options) *Header {
	best, last := &Header{Form: forms[0]}, len(top)
	var upper []Column
	for i := 0; i < last; i++ {
		own := columnsOf(top[i])
		for height, columns := range [][]Column{own, mergeHeadings(upper, own, forms[0], top[i])} {
			for _, form := range forms {
				if height > 0 && columns == nil {
					break
				}
				h := &Header{Form: form, Line: top[i-height].Line, all: columns, rows: top[i-height : i+1], above: top[:i-height], below: top[i+1 : min(len(top), i+9)]}
				if h.match(options); h.beats(best) {
					best = h
				}
			}
		}
		if upper = own; len(best.Columns) >= 3 && best.Complete() {
			last = min(last, i+2) // the next row may still be the header's lower half
		}
	}
	return best
}

func columnsOf(row grid.Row) (columns []Column) {
	for i, c := range row.Cells[:min(len(row.Cells), maxHeadings)] {
		if strings.ContainsFunc(c.Text, unicode.IsLetter) {
			columns = append(columns, columnOf(i, c.Text))
		} else if c.Text != "" { // which spares the work on a row of numbers
			columns = append(columns, Column{Index: i, Heading: values.Clip(c.Text), text: c.Text, name: values.Normalise(values.Clip(c.Text))})
		}
	}
	return columns
}

func (h *Header) beats(other *Header) bool {
	return h.score() > other.score() || len(other.Columns) == 0 && len(h.Headings) > len(other.Headings)
}

// score is higher for a row that is more likely the header. Columns with times count for more than a column of products.
func (h *Header) score() int {
	score := 2 * len(h.Columns)
	if len(h.rows) > 1 && score > 0 {
		score++
	}
	switch {
	case h.joinsTo != nil && !h.Has("operation", "machine"):
		return min(score, 1)
	case !h.Complete() && h.joinsTo != nil:
		return score - 3
	case !h.Complete():
		return score
	case h.joinsTo != nil:
		return score + 200
	case h.hasTimes() && (h.weak || h.unnumbered):
		return score + 150
	case h.hasTimes():
		return score + 300
	}
	return score + 100
}

func (h *Header) hasTimes() bool { return h.Has("p1", "p2", "cycle1", "cycle2") }

// match finds each field's column: as the options say, by its usual headings, by its synonyms, and by the words in the headings.
func (h *Header) match(options *Options) {
	h.Columns = map[string]Column{}
	for _, row := range h.rows {
		h.Headings = append(h.Headings, make([]string, max(0, len(row.Cells)-len(h.Headings)))...)
	}
	for _, c := range h.all {
		h.Headings[c.Index] = c.Heading
	}
	for _, chosen := range []map[string]string{options.Columns, options.UsualColumns} {
		for _, name := range slices.Sorted(maps.Keys(chosen)) {
			if c, found := h.named(chosen[name]); found && slices.Contains(h.Fields, name) && !h.Has(name) && !h.uses(c.Index) {
				h.Columns[name] = c
				h.take(name, func(other Column) bool {
					return other.Index != c.Index && other.Heading == c.Heading && chosen[name][0] != '#'
				})
			}
		}
	}
	if options.Machines[0] != nil {
		h.matchMachines(options.Machines)
	}
	for _, name := range h.Fields {
		if options.Columns[name] == "" {
			h.takeSpelt(name, h.headings[name], func(c Column) bool { return !isMass(name, c) && (!c.perPiece || cycleOf[name] == "") })
		}
	}
	for lot, cycle := range cycleOf {
		if slices.Contains(h.Fields, lot) {
			h.takeSpelt(cycle, h.headings[lot], func(c Column) bool { return c.perPiece })
		}
	}
	for _, name := range h.Fields {
		if !h.Has(name) && options.Columns[name] == "" {
			h.takeSynonym(name)
		}
	}
	h.matchMachines([2][]string{})
	h.matchLastTimes(options)
	h.matchClocks()
	h.checkRunTimes()
}

// named finds the column that an option names, by its heading or as #3 for the third.
func (h *Header) named(heading string) (Column, bool) {
	if number, err := strconv.Atoi(strings.TrimPrefix(heading, "#")); err == nil && heading[0] == '#' && number >= 1 && number <= len(h.Headings) {
		return columnOf(number-1, cmp.Or(h.Headings[number-1], heading)), true
	}
	wanted := values.Normalise(heading)
	at := slices.IndexFunc(h.all, func(c Column) bool { return values.Normalise(c.Heading) == wanted })
	if at < 0 {
		at = slices.IndexFunc(h.all, func(c Column) bool { return c.name == wanted })
	}
	if at < 0 {
		return Column{}, false
	}
	return h.all[at], true
}

func (h *Header) take(name string, matches func(Column) bool) {
	for _, c := range h.all {
		switch {
		case !matches(c):
		case h.Has(name) && !h.onlyDescribes(name):
			h.twice = c.Heading
		case !h.Has(name) && !h.uses(c.Index):
			h.Columns[name] = c
		}
	}
}

// takeSpelt takes the first spelling that is there. For a duration, a column that holds names, as "Machine 1" may, comes last.
func (h *Header) takeSpelt(name string, spellings []string, fits func(Column) bool) {
	isLength := slices.Contains(h.Lengths, name)
	for _, strict := range []bool{true, false} {
		for i := 0; i < len(spellings) && !h.Has(name) && (strict || isLength); i++ {
			h.take(name, func(c Column) bool {
				return c.name == spellings[i] && fits(c) && (!strict || !isLength || !h.holdsNames(c))
			})
		}
	}
}

func (h *Header) takeSynonym(name string) {
	// Most rows are no header, and this spares them a comparison with each spelling.
	if !slices.ContainsFunc(h.all, func(c Column) bool {
		return strings.Contains(h.synonyms[name], c.name) && strings.ContainsFunc(c.name, unicode.IsLetter) || strings.Contains(c.text, "/")
	}) {
		return
	}
	for spelling := range strings.FieldsSeq(h.synonyms[name]) {
		for _, c := range h.all {
			if !c.isSpelt(spelling) || h.uses(c.Index) || slices.Contains(h.Lengths, name) && h.holdsNames(c) {
				continue
			}
			if !c.Stated && slices.Contains(h.Lengths, name) {
				if words := values.Words(c.text); values.Unit(words[len(words)-1]) != 0 && !strings.HasSuffix(c.text, "時間") { // such as "Minutes"
					c.setRemark(words[len(words)-1])
				}
			}
			if name == "duration" && c.perPiece && !h.Has("cycle") {
				name = "cycle"
			}
			h.guess(name, c)
			return
		}
	}
}

func (h *Header) guess(name string, c Column) {
	h.Columns[name], h.guesses = c, append(h.guesses, name)
}

// holdsNames reports whether the first cells of a column have text, but no duration.
func (h *Header) holdsNames(c Column) (names bool) {
	for _, row := range h.below {
		text := row.At(c.Index).Text
		if row.At(c.Index).Fault() != nil || text != "" && (unicode.IsDigit(rune(text[0])) || values.IsDuration(text)) {
			return false
		}
		names = names || !values.IsBlank(text) && !unitCell(text).Stated
	}
	return names
}

// matchClocks finds the columns that hold the time of day of a date: "Due time" with "Due date", or "Time" right after it.
func (h *Header) matchClocks() {
	const clockWords values.WordList = " time uhrzeit zeit heure hora ora godzina время 時刻 "
	for _, name := range []string{"release", "due"} {
		date, found := h.Columns[name]
		if !found {
			continue
		}
		stem := strings.ReplaceAll(strings.ReplaceAll(date.name, "date", ""), "datum", "")
		for _, c := range h.all {
			rest, sharesStem := strings.CutPrefix(c.name, stem)
			isSAP := c.name == "gluzp" && date.name == "gltrp"
			if !h.Has(name+"_clock") && !h.uses(c.Index) && (!c.Stated || values.ClockUnit(c.Remark) != 0) && h.holdsClocks(c) &&
				(sharesStem && clockWords.Has(rest) || c.Index == date.Index+1 && clockWords.Has(c.name) || c.name == name+"time" || isSAP) {
				h.guess(name+"_clock", c)
			}
		}
	}
}

func (h *Header) holdsClocks(c Column) bool {
	return !slices.ContainsFunc(h.below, func(row grid.Row) bool {
		text := row.At(c.Index).Text
		return len(text) > 0 && len(text) < 3 && text != "0" && unicode.IsDigit(rune(text[0]))
	})
}

// checkRunTimes finds a "Run time" beside a quantity, which some systems give for each piece and others for the lot.
func (h *Header) checkRunTimes() {
	for _, name := range h.guesses {
		if c := h.Columns[name]; h.Has("quantity") && !h.Has("base_quantity", cycleOf[name]) && h.isRunTime(name) {
			h.doubt = fmt.Sprintf("column %q is ambiguous: it may be the time of each piece or of the whole lot; say which with --column %q or --column %q",
				c.Heading, cycleOf[name]+"="+c.Heading, name+"="+c.Heading)
			return
		}
	}
}

func (h *Header) isRunTime(name string) bool {
	return cycleOf[name] != "" && slices.ContainsFunc(headingWords(h.Columns[name].text), runWords.Has)
}

// cycleOf gives the field that a lot's time turns into when its column says "per piece".
var cycleOf = map[string]string{"p1": "cycle1", "p2": "cycle2", "duration": "cycle"}

// isMass reports whether a column called weight is the part's mass, and not the job's importance.
func isMass(name string, c Column) bool {
	return name == "weight" && slices.Contains([]string{"kg", "g", "t", "lb", "lbs", "oz"}, c.Remark)
}

// Has reports whether any of the fields has a column.
func (h *Header) Has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return h.Columns[name].Heading != "" })
}

// onlyDescribes reports whether a job list gives its times without this field.
func (h *Header) onlyDescribes(name string) bool {
	return (name == "product" || name == "quantity") && (h.Has("p1") && h.Has("p2") || h.joinsTo != nil)
}

// Complete reports whether the header has all the fields that its table needs.
func (h *Header) Complete() bool { return h.missing() == "" }

// missing is the first field that the table needs and has no column for.
func (h *Header) missing() string {
	for _, alternatives := range h.needed {
		if !h.Has(alternatives...) {
			return alternatives[0]
		}
	}
	return ""
}

func (h *Header) uses(index int) bool { return h.fieldAt(index) != "" }

func (h *Header) fieldAt(index int) string {
	for name, c := range h.Columns {
		if c.Index == index {
			return name
		}
	}
	return ""
}

// IsRules tells a table with a row for each changeover rule from a matrix, whose corner may also say "from".
func (h *Header) IsRules() bool {
	return h.Has("from") && h.Has("to") && len(h.all) > 2 || h.Has("duration") && h.Has("from", "to") || h.Has("to") && h.Has("duration1", "duration2")
}

func (h *Header) check(n *Notes, options *Options) {
	n.at = h.Line
	if h.twice != "" {
		n.fail("the column %q is there twice", h.twice)
	}
	found := values.Clip(strings.Join(h.Headings, ", "))
	for _, name := range slices.Sorted(maps.Keys(options.Columns)) {
		if _, there := h.named(options.Columns[name]); !there {
			n.failAs(cell.CodeInvalid, name, "%s: there is no column %q among: %s", name, values.Clip(options.Columns[name]), found)
		}
	}
	if h.doubt != "" {
		n.fail("%s", h.doubt)
	}
	if name := h.missing(); name != "" {
		n.failAs(cell.CodeInvalid, name, "%s: no such column among: %s; %s", name, found, strings.ReplaceAll(h.advice, "FIELD", name))
	}
	for _, name := range h.Fields {
		if c := h.Columns[name]; slices.Contains(h.Lengths, name) && c.Remark != "" && !c.Stated && !options.chooses(name, c) {
			n.failAs(cell.CodeInvalid, name, "%s: %q in its heading is not a unit; use s, min or h", name, c.Remark)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(options.Columns)) {
		if !h.Has(name) {
			n.failAs(cell.CodeInvalid, name, "%s: the column %q has another use, or the field does not fit this layout; see --layout", name, values.Clip(options.Columns[name]))
		}
	}
}

// noteGuesses says which column became which, where the heading is not a usual one.
func (h *Header) noteGuesses(n *Notes) {
	var pairs []string
	for _, name := range h.Fields {
		if slices.Contains(h.guesses, name) && h.Has(name) {
			pairs = append(pairs, fmt.Sprintf("%q as %s", h.Columns[name].Heading, name))
		}
	}
	if len(pairs) > 0 {
		pairs[0] = strings.Replace(pairs[0], `" as `, `" is read as `, 1)
		n.Guess("column %s; if that is wrong, say which is which with --column FIELD=HEADING", strings.Join(pairs, ", "))
	}
}
