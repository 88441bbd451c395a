package codec

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/layout"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
)

const maxTable = 8 << 20 // bytes

// Table is a CSV file or a workbook of products or of changeover rules, as it was understood.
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
	file    tableFile
	options layout.Options
	machine int // that the rules of the sheet in hand are for
}

// addTable reads the table that f names, by its path or as an object with its file and options.
func (c *Catalogue) addTable(r *reader, f field, entry CatalogueEntry) {
	t, path := tableReader{into: c, file: tableFile{page: c.page}, options: layout.Options{Machine: entry.Machine}}, f
	if f.kind() == kindObject {
		options := []string{"file", "unit", "decimal", "sheet", "encoding"}
		if entry.List == "changeovers" {
			options = append(options, "machine")
		} else {
			options = append(options, "machines")
		}
		rec := r.record(f, options)
		t.file.sheet, t.file.page = r.scalar(rec.get("sheet"), "text"), r.codePage(rec.get("encoding"))
		path, t.options.Unit, t.options.Mark = rec.get("file"), r.unit(rec.get("unit")), r.decimalMark(rec.get("decimal"))
		if entry.List == "changeovers" {
			t.options.Machine = r.forMachine(engine.Changeover{Machine: r.machine(rec.get("machine"))}, entry.Machine).Machine
		} else {
			t.options.Machines = r.machineNames(r.texts(rec.get("machines")))
		}
	}
	if t.table.Path = tablePath(entry.Dir, r.scalar(r.need(path), "a path")); entry.Dir == "" {
		r.fail(f, "a table cannot be named here; list its items instead")
	}
	if r.err != nil {
		return
	}
	data, err := readTable(t.table.Path)
	if at := strings.LastIndexByte(t.table.Path, '#'); at >= 0 && errors.Is(err, os.ErrNotExist) && t.file.sheet == "" {
		t.file.sheet = t.table.Path[at+1:]
		data, err = readTable(t.table.Path[:at])
	}
	if err != nil {
		r.fail(f, "%s: %v", t.table.Path, err)
	} else if t.read(entry.List, data); t.err != nil {
		r.failAs(t.err.Code, f, "%s: %s", t.table.Path, forTables(t.err.Message))
	}
	for i, note := range t.table.Guessed {
		t.table.Guessed[i] = forTables(note)
	}
	c.Tables = append(c.Tables, t.table)
}

// forTables rewords advice that names a flag, since a table has keys in their place.
func forTables(message string) string {
	return strings.NewReplacer(
		values.DecimalAdvice, `say which with "decimal" beside the table's "file", as point or comma`,
		"--encoding (the query parameter and the setting are called encoding)", `"encoding" beside the table's "file", or --encoding`,
		"--encoding", `"encoding" beside the table's "file"`,
		"--sheet", `FILE#SHEET, or "sheet" beside the table's "file"`,
		"--machines FIRST,SECOND", `"machines" beside the table's "file"`,
		"--unit", `"unit" beside the table's "file"`,
		"say which is which with --column FIELD=HEADING", "use the usual headings",
	).Replace(message)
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
	t.file.list, t.file.fit = list, t.fitsChangeovers
	if list == "products" {
		// A column of ids alone may be that of any table.
		t.file.fit = func(sheet *grid.Sheet) int { return max(0, layout.Holds(sheet, layout.Products, t.options)-1) }
	}
	sheets, refusal := t.file.open(data)
	var readings []string
	for t.err = refusal; len(sheets) > 0 && t.err == nil; sheets = sheets[1:] {
		switch sheet := sheets[0]; {
		case list == "products":
			readings = append(readings, t.readRows(sheet, layout.Products, t.addProduct))
		case layout.FindHeader(sheet, layout.Rules, &t.options).IsRules():
			readings = append(readings, t.readRows(sheet, layout.Rules, t.addRules))
		default:
			readings = append(readings, t.readMatrices(sheet))
		}
	}
	t.table.Reading, t.table.Guessed = strings.Join(readings, "; "), append(t.file.guessed, t.table.Guessed...)
}

func (t *tableReader) fitsChangeovers(sheet *grid.Sheet) int {
	if layout.FindHeader(sheet, layout.Rules, &t.options).IsRules() {
		return 1
	}
	if matrices, _ := layout.ReadMatrices(sheet, t.options); matrices.Square {
		return 1
	}
	return 0
}

func (t *tableReader) origin() origin {
	return origin{table: int32(len(t.into.Tables) + 1), line: int32(t.owner.line)}
}

// finish takes the notes on a sheet, and says where in it a refusal points.
func (t *tableReader) finish(sheet *grid.Sheet, shape layout.Shape, notes *layout.Notes) {
	t.table.Guessed = append(t.table.Guessed, reworded(notes.Guessed, sheet, shape)...)
	t.table.Ignored = append(t.table.Ignored, reworded(notes.Ignored, sheet, shape)...)
	t.err = placed(t.err, sheet, shape)
}

func (t *tableReader) readMatrices(sheet *grid.Sheet) (reading string) {
	matrices, refusal := layout.ReadMatrices(sheet, t.options)
	defer t.finish(sheet, layout.Rows, &matrices.Notes)
	var names nameSet
	for _, rule := range matrices.Rules {
		t.owner = owner{line: rule.Line}
		t.into.addRule(&t.reader, rule.Changeover, t.origin())
		names.add(rule.From, rule.To)
	}
	t.err = cmp.Or(refusal, t.err, t.file.checkNames("name", names.names))
	return strings.Join(matrices.Readings, "; ")
}

func (t *tableReader) readRows(sheet *grid.Sheet, form *layout.Form, add func(get func(name string) field)) (reading string) {
	s, refusal := layout.Read(sheet, form, t.options)
	defer t.finish(sheet, s.Shape, &s.Notes)
	if t.err = cmp.Or(checkEncoding(&t.file, s, refusal), refusal); t.err == nil && form == layout.Rules {
		t.machine, t.err = s.MachineNamed()
	}
	for i := 0; i < len(s.Records) && t.err == nil; i++ {
		w := &s.Records[i]
		t.owner = owner{noun: s.Noun, line: w.Line, id: w.Get("id")}
		check := layout.CheckTableTime
		if form == layout.Rules && w.Get("from") != w.Get("to") {
			check = layout.CheckRuleTime
		}
		for _, name := range s.Lengths {
			c := s.Columns[name]
			t.check(field{name: name}, check(w.Get(name), cmp.Or(w.At(name).Unit, c.Unit), cmp.Or(c.Remark, s.Caption)))
		}
		add(t.cellsOf(s, w))
	}
	if len(s.Records) == 0 {
		s.Guess("the table has no rows under its header")
	}
	readings := []string{layout.Counted(len(s.Records), "row") + layout.MachineReading(t.machine)}
	for _, name := range s.Lengths {
		if s.Has(name) {
			readings = append(readings, name+" "+layout.UnitReading(s.UnitOf(name)))
		}
	}
	return strings.Join(readings, ", ")
}

func (t *tableReader) addProduct(get func(name string) field) {
	t.into.addProduct(&t.reader, t.product(get), t.origin())
}

var machineCell = regexp.MustCompile(`^(?:machine|maschine|m) ?([12])$`)

// addRules adds a rule for each duration that a row of the long form has.
func (t *tableReader) addRules(get func(name string) field) {
	machine := get("machine")
	if m := machineCell.FindStringSubmatch(fold(machine.text())); m != nil {
		machine = option("machine", m[1])
	}
	rule := engine.Changeover{Machine: t.reader.machine(machine), From: layout.AnyAsEmpty(t.id(get("from"))), To: layout.AnyAsEmpty(t.id(get("to")))}
	for columnMachine, name := range layout.Rules.Lengths {
		if length := get(name); !length.absent() {
			rule.Duration = t.duration(length)
			t.into.addRule(&t.reader, t.forMachine(t.forMachine(rule, columnMachine), t.machine), t.origin())
		}
	}
}
