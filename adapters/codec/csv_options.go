package codec

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/encoding"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/layout"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// CSV says how to read a job list, in CSV or in a workbook, where the file itself does not. Every field is optional.
type CSV struct {
	Unit    string   `json:"unit,omitempty"`    // of numbers whose heading has none, such as "min"; default seconds
	Columns []string `json:"columns,omitempty"` // such as "p1=Cutting"
	Dates   string   `json:"dates,omitempty"`   // "dmy", "mdy", "ymd" or "serial"; the order holds for JSON files too
	Decimal string   `json:"decimal,omitempty"` // "point" or "comma"

	Sheet    string   `json:"sheet,omitempty"`    // of a workbook
	Encoding string   `json:"encoding,omitempty"` // of a file that is not Unicode, such as "windows-1251"
	Layout   string   `json:"layout,omitempty"`   // "rows", "operations" or "columns"
	Machines []string `json:"machines,omitempty"` // what the file calls machine 1 and machine 2, with | between the names of one
	Keep     []string `json:"keep,omitempty"`     // headings, or KEY=HEADING, of the columns that go into each job's data
	DueTime  string   `json:"due_time,omitempty"` // the time of day of a due date that has none, such as "24:00"; it holds for JSON files too

	// Usual is a cell's standing choices. They count where neither the fields above nor the file itself decide, and only where they fit the file.
	Usual *CSV `json:"-"`
}

// Check refuses an option that no file could be read with.
func (c CSV) Check() *cell.Error {
	var r reader
	r.choices(c)
	return r.err
}

// choices is a CSV that has been read.
type choices struct {
	layout.Options
	dates             layout.Dates
	usualShape        layout.Shape
	sheet, usualSheet string
	page              encoding.Encoding
	dueTime           string
}

func (r *reader) choices(given CSV) (c choices) {
	usual := *cmp.Or(given.Usual, &CSV{})
	c.Unit, c.UsualUnit = r.unit(option("unit", given.Unit)), r.unit(option("unit", usual.Unit))
	c.Mark, c.UsualMark = r.decimalMark(option("decimal", given.Decimal)), r.decimalMark(option("decimal", usual.Decimal))
	c.Columns, c.UsualColumns = r.chosenColumns(given.Columns), r.chosenColumns(usual.Columns)
	c.dates.Order, c.dates.UsualOrder = r.dateOrder(given.Dates), r.dateOrder(usual.Dates)
	c.Shape, c.usualShape = r.shape(given.Layout), r.shape(usual.Layout)
	c.sheet, c.usualSheet = given.Sheet, usual.Sheet
	c.page, c.dueTime = r.codePage(option("encoding", cmp.Or(given.Encoding, usual.Encoding))), r.timeOfDay(cmp.Or(given.DueTime, usual.DueTime))
	if c.Machines = r.machineNames(given.Machines); c.Machines[0] == nil {
		c.Machines = r.machineNames(usual.Machines)
	}
	if c.Keep = keeps(given.Keep, false); c.Keep == nil {
		c.Keep = keeps(usual.Keep, true)
	}
	return c
}

// option wraps the text of an option as a field, so that it is read like one from a file.
func option(name, text string) field {
	if text == "" {
		return field{name: name}
	}
	return field{name: name, value: value{raw: appendQuoted(nil, text)}}
}

func (r *reader) chosenColumns(pairs []string) map[string]string {
	chosen, known := map[string]string{}, layout.ColumnFields()
	for _, pair := range pairs {
		name, heading, _ := strings.Cut(pair, "=")
		if name = strings.NewReplacer("-", "_", " ", "_").Replace(fold(name)); name == "" || values.Normalise(heading) == "" {
			r.fail(field{name: "column"}, "%q is not FIELD=HEADING, such as p1=Cutting", clip(pair))
		} else if !slices.Contains(known, name) {
			r.fail(field{name: "column"}, "%q is not known; %s", clip(name), Hint(name, known))
		}
		chosen[name] = strings.TrimSpace(heading)
	}
	return chosen
}

// unit is zero if the field is absent.
func (r *reader) unit(f field) engine.Time {
	name := r.scalar(f, "text")
	if name != "" && values.Unit(fold(name)) == 0 {
		r.fail(f, "%q is not ms, s, min, h or d", clip(name))
	}
	return values.Unit(fold(name))
}

func (r *reader) decimalMark(f field) byte {
	return map[string]byte{"point": '.', "comma": ','}[choice(r, f, "point", "comma")]
}

func (r *reader) dateOrder(text string) values.Order {
	return choice(r, option("dates", text), values.DayFirst, values.MonthFirst, values.YearFirst, values.Serial)
}

func (r *reader) shape(text string) layout.Shape {
	return choice(r, option("layout", text), layout.Rows, layout.Operations, layout.Columns)
}

// codePage is nil if the field is absent.
func (r *reader) codePage(f field) encoding.Encoding {
	if f.absent() {
		return nil
	}
	page, err := grid.CodePage(r.scalar(f, "text"))
	r.check(f, err)
	return page
}

func (r *reader) timeOfDay(text string) string {
	if _, err := values.Date("2027-01-11 "+text, time.UTC, ""); text != "" && (err != nil || !strings.Contains(text, ":")) {
		r.fail(field{name: "due_time"}, "%q is not a time of day such as 16:30 or 24:00", clip(text))
	}
	return text
}

func (r *reader) machineNames(list []string) (names [2][]string) {
	if len(list) == 1 {
		list = strings.Split(list[0], ",")
	}
	if len(list) == 0 {
		return names
	}
	if len(list) != 2 || values.Normalise(list[0]) == "" || values.Normalise(list[1]) == "" || values.Normalise(list[0]) == values.Normalise(list[1]) {
		r.fail(field{name: "machines"}, "%q is not the names of two machines, such as Saw,Drill", clip(strings.Join(list, ",")))
		return names
	}
	return [2][]string{strings.Split(strings.TrimSpace(list[0]), "|"), strings.Split(strings.TrimSpace(list[1]), "|")}
}

func keeps(list []string, usual bool) (keeps []layout.Keep) {
	for _, text := range list {
		key, heading, renames := strings.Cut(text, "=")
		if !renames {
			key, heading = "", text
		}
		keeps = append(keeps, layout.Keep{Key: strings.TrimSpace(key), Heading: strings.TrimSpace(heading), Usual: usual})
	}
	return keeps
}
