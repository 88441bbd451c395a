package codec

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const maxTable = 8 << 20 // bytes

// Table is a CSV file of products or of changeover rules, as it was understood.
type Table struct {
	Path    string
	Reading string // in words, such as "a matrix of 12 rules for machine 1, in min"
	Notes
}

// tableReader reads one table into a catalogue.
type tableReader struct {
	reader
	into    *Catalogue
	table   Table
	unit    engine.Time // as the entry gives it
	mark    byte
	machine int
}

// addTable reads the table that f names, by its path or as an object with its file and options.
func (c *Catalogue) addTable(r *reader, f field, entry CatalogueEntry) {
	t, path := tableReader{into: c, machine: entry.Machine}, f
	if f.kind() == kindObject {
		options := []string{"file", "unit", "decimal"}
		if entry.List == "changeovers" {
			options = append(options, "machine")
		}
		rec := r.record(f, options)
		path, t.unit, t.mark = rec.get("file"), r.unit(rec.get("unit")), r.decimalMark(rec.get("decimal"))
		if entry.List == "changeovers" {
			t.machine = r.forMachine(engine.Changeover{Machine: r.machine(rec.get("machine"))}, entry.Machine).Machine
		}
	}
	if t.table.Path = tablePath(entry.Dir, r.scalar(r.need(path), "a path")); entry.Dir == "" {
		r.fail(f, "a table cannot be named here; list its items instead")
	}
	if r.err != nil {
		return
	}
	if data, err := readTable(t.table.Path); err != nil {
		r.fail(f, "%s: %v", t.table.Path, err)
	} else if t.read(entry.List, data); t.err != nil {
		// A table has no flags, so its advice names the option.
		advice := `say which with "decimal" beside the table's "file", as point or comma`
		r.failAs(t.err.Code, f, "%s: %s", t.table.Path, strings.Replace(t.err.Message, decimalAdvice, advice, 1))
	}
	t.table.Guessed = t.guessed
	c.Tables = append(c.Tables, t.table)
}

func tablePath(dir, path string) string {
	if inHome, found := strings.CutPrefix(path, "~/"); found {
		dir, _ = os.UserHomeDir()
		path = inHome
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// readTable reads only a regular file, since opening a pipe or a serial port could wait for ever.
func readTable(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("is not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, maxTable+1))
}

func (t *tableReader) read(list string, data []byte) {
	if len(data) > maxTable {
		t.err = tooLarge(maxTable)
		return
	}
	text, err := Text(data)
	switch {
	case err != nil:
		t.err = malformed("%v", err)
		return
	case len(bytes.TrimSpace(text)) == 0:
		t.err = malformed("the file is empty")
		return
	}
	products, rules := len(t.into.Products), len(t.into.Changeovers)
	if list == "products" {
		t.readSheet(productSheet.findLayout(text, nil), text, t.addProduct)
	} else if l := ruleSheet.findLayout(text, nil); isLongForm(l) {
		t.machine = t.machineOf(titleOf(text, l.line), 1)
		t.readSheet(l, text, t.addRules)
	} else {
		t.readMatrix(text)
	}
	if isCodePage(data) {
		_ = slices.ContainsFunc(t.into.Products[products:], func(p cell.Product) bool {
			return t.noteCodePage("product", p.ID) || t.noteCodePage("family", p.Family)
		}) || slices.ContainsFunc(t.into.Changeovers[rules:], func(rule engine.Changeover) bool {
			return t.noteCodePage("name", rule.From) || t.noteCodePage("name", rule.To)
		})
	}
}

// isLongForm tells a table with a row for each rule from a matrix, whose corner may also say "from".
func isLongForm(l layout) bool {
	return l.has("from") && l.has("to") && extentOf(l.header).filled > 2 || l.has("duration") && l.has("from", "to") || l.has("to") && l.has("duration1", "duration2")
}

// titleOf is the text above a line.
func titleOf(text []byte, line int) string {
	lines := bytes.SplitN(text, []byte{'\n'}, max(1, line))
	return string(bytes.Join(lines[:len(lines)-1], []byte{'\n'}))
}

func (t *tableReader) origin() origin {
	return origin{table: int32(len(t.into.Tables) + 1), line: int32(t.owner.line)}
}

func (t *tableReader) readSheet(l layout, text []byte, add func(s *sheet, get func(name string) field)) {
	s, refusal := l.readSheet(text, nil)
	if t.err = cmp.Or(t.err, refusal); t.err != nil {
		return
	}
	title := titleOf(text, l.line)
	mark, unit := cmp.Or(t.mark, s.decimalMark()), cmp.Or(t.unit, unitNamedIn(title))
	t.owner = owner{line: 1}
	t.checkFactor("the title", title)
	if unit != 0 && slices.ContainsFunc(s.lengths, func(name string) bool { return s.lacksUnit(name, mark) }) {
		t.notePassedOver("the title", otherUnitIn(title, unit), "put the unit in each heading")
	}
	t.noteHeadings(s, unit, mark)
	var readings []string
	for _, name := range s.lengths {
		c := s.columns[name]
		if c.unit() == 0 && units[c.name] != 0 { // a heading such as "Minutes"
			c.remark = c.name
			s.columns[name] = c
		}
		if known := cmp.Or(c.unit(), unit); known == 0 && s.lacksUnit(name, mark) {
			t.guessed = append(t.guessed, fmt.Sprintf("column %q has no unit, and is read as seconds; put (s), (min) or (h) in its heading", c.heading))
			readings = append(readings, name+" in s")
		} else if s.has(name) {
			readings = append(readings, name+" "+unitReading(known))
		}
	}
	for i := 0; i < len(s.rows) && t.err == nil; i++ {
		w := &s.rows[i]
		t.owner = owner{noun: s.noun, line: w.line, id: w.get("id")}
		check := checkTableTime
		if s.sheetForm == ruleSheet && w.get("from") != w.get("to") {
			check = checkRuleTime
		}
		for _, name := range s.lengths {
			c := s.columns[name]
			t.check(field{name: name}, check(w.get(name), cmp.Or(c.unit(), unit), cmp.Or(c.remark, title)))
		}
		add(s, t.cellsOf(s, w, unit, mark))
	}
	if t.table.Ignored = s.ignored; len(s.rows) == 0 {
		t.guessed = append(t.guessed, "the table has no rows under its header")
	}
	t.table.Reading = strings.Join(append([]string{counted(len(s.rows), "row") + machineReading(t.machine)}, readings...), ", ")
}

func (t *tableReader) addProduct(_ *sheet, get func(name string) field) {
	t.into.addProduct(&t.reader, t.product(get), t.origin())
}

var machineCell = regexp.MustCompile(`^(?:machine|maschine|m) ?([12])$`)

// addRules adds a rule for each duration that a row of the long form has.
func (t *tableReader) addRules(s *sheet, get func(name string) field) {
	machine := get("machine")
	if m := machineCell.FindStringSubmatch(fold(machine.text())); m != nil {
		machine = option("machine", m[1])
	}
	rule := engine.Changeover{Machine: t.reader.machine(machine), From: anyAsEmpty(t.id(get("from"))), To: anyAsEmpty(t.id(get("to")))}
	for columnMachine, name := range s.lengths {
		if length := get(name); !length.absent() {
			rule.Duration = t.duration(length)
			t.into.addRule(&t.reader, t.forMachine(t.forMachine(rule, columnMachine), t.machine), t.origin())
		}
	}
}

// anyAsEmpty is a rule's from or to, which a table writes as * or "any" for any product.
func anyAsEmpty(name string) string {
	if name == "*" || strings.EqualFold(name, "any") {
		return ""
	}
	return name
}

func unitReading(unit engine.Time) string {
	if unit == 0 {
		return "as each cell says"
	}
	return "in " + map[engine.Time]string{engine.Millisecond: "ms", engine.Second: "s", engine.Minute: "min", engine.Hour: "h", engine.Day: "days", 7 * engine.Day: "weeks"}[unit]
}

func machineReading(machine int) string {
	return [...]string{"", " for machine 1", " for machine 2"}[machine]
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
