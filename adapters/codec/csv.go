package codec

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/layout"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// tableJobs reads the job list in a CSV file or a workbook.
func (r *reader) tableJobs(doc *document, c choices) (list jobList, ignored []string) {
	file := tableFile{list: "jobs", sheet: c.sheet, usualSheet: c.usualSheet, page: c.page, fit: func(sheet *grid.Sheet) int { return layout.Holds(sheet, layout.Jobs, c.Options) }}
	sheets, refusal := file.open(doc.table)
	if doc.reading = (&Reading{Sheets: file.tabs}); refusal != nil {
		r.err = refusal
		return list, nil
	}
	sheet, options := sheets[0], c.Options
	options.Now = r.zero.Time()
	if options.Shape = cmp.Or(c.Shape, c.usualShape); options.Shape != c.Shape && layout.Holds(sheet, layout.Jobs, options) == 0 {
		options.Shape = c.Shape
	}
	t, refusal := layout.Read(sheet, layout.Jobs, options)
	r.err = cmp.Or(checkEncoding(&file, t, refusal), refusal)
	if r.err == nil {
		r.err = t.SettleQuantities()
	}
	if c.dates.Now, c.dates.Epoch1904 = r.zero.Time(), sheet.Epoch1904; r.err == nil {
		r.order, r.err = t.SettleDates(c.dates)
	}
	dropUnusableDescriptions(t)
	for i := 0; i < len(t.Records) && r.err == nil; i++ {
		w := &t.Records[i]
		r.owner = owner{noun: "job", line: w.Line, id: w.Get("id")}
		list.add(r, r.job(r.cellsOf(t, w)))
	}
	r.owner, r.guessed = owner{}, slices.Concat(file.guessed, reworded(t.Guessed, sheet, t.Shape), r.guessed)
	doc.reading.describe(t, sheet)
	doc.place = func(refusal *cell.Error) *cell.Error { return placed(refusal, sheet, t.Shape) }
	r.err = doc.place(r.err)
	return list, reworded(t.Ignored, sheet, t.Shape)
}

// checkEncoding looks at the text that a file of an unknown encoding would bring into the cell, or that kept it from being read.
func checkEncoding(file *tableFile, t *layout.Table, refusal *cell.Error) *cell.Error {
	if !file.western {
		return nil
	}
	if refusal != nil {
		return file.checkNames("heading", t.Headings)
	}
	names := map[string][]string{}
	for i := range t.Records {
		w := &t.Records[i]
		for _, name := range []string{"id", "product", "family", "from", "to", "data"} {
			names[name] = append(names[name], w.Get(name))
		}
		for _, kept := range w.Kept {
			names["data"] = append(names["data"], kept.Text)
		}
	}
	nouns := []string{"id", "product", "family", "from", "to", "data"}
	for _, noun := range nouns {
		if i := slices.IndexFunc(names[noun], grid.LooksGarbled); i >= 0 {
			return garbled(noun, names[noun][i])
		}
	}
	for _, noun := range nouns {
		_ = file.checkNames(noun, names[noun]) // none is garbled
	}
	if text := t.Caption + strings.Join(t.Headings, " "); grid.LooksGarbled(text) {
		file.guessed = append(file.guessed, "the title or some headings make no sense in Windows-1252, so a unit in them is not understood; give --encoding")
	}
	return nil
}

// cellsOf gives the fields of a record.
func (r *reader) cellsOf(t *layout.Table, w *layout.Record) func(name string) field {
	return func(name string) field {
		v := *w.At(name)
		f := r.cell(name, v, t.Mark)
		f.unit = cmp.Or(v.Unit, t.Columns[name].Unit)
		switch {
		case name == "data" && len(t.Kept) > 0:
			return r.withKept(f, t, w)
		case v.Per != 0 && !f.absent():
			return option(name, strconv.FormatFloat(r.duration(f).Seconds()/v.Per, 'f', -1, 64))
		}
		return f
	}
}

func (r *reader) cell(name string, v layout.Value, mark byte) field {
	r.check(field{name: name}, v.Fault())
	switch {
	case name == "id":
		return option(name, v.Text)
	case slices.Contains([]string{"product", "family", "from", "to"}, name) && !values.IsDash(v.Text) && !values.IsNull(v.Text):
		return option(name, v.Text) // a name stays text, whatever it looks like
	case values.IsBlank(v.Text):
		return field{name: name}
	case name == "data":
		data, err := parseJSON([]byte(v.Text))
		if err != nil {
			r.fail(field{name: name}, "must be a JSON object")
		}
		return field{name: name, value: data}
	}
	plain, err := v.Plain(mark)
	r.check(field{name: name}, err)
	return option(name, plain)
}

// withKept adds a record's kept columns to its data.
func (r *reader) withKept(data field, t *layout.Table, w *layout.Record) field {
	object := []byte{'{'}
	if data.kind() == kindObject {
		for key, member := range data.members() {
			object = append(append(append(appendQuoted(object, key), ':'), member.raw...), ',')
		}
	} else if !data.absent() {
		return data
	}
	for i, c := range w.Kept {
		if r.check(field{name: t.Kept[i].Heading}, c.Fault()); c.Text != "" && !values.IsNull(c.Text) {
			object = append(appendKept(append(appendQuoted(object, t.Kept[i].Key), ':'), c, t.Mark), ',')
		}
	}
	if len(object) == 1 {
		return field{name: "data"}
	}
	object[len(object)-1] = '}'
	return field{name: "data", value: value{raw: object}}
}

// appendKept writes a number only if it reads back just as it was written, so that 007 and 1.10 stay text.
func appendKept(out []byte, c grid.Cell, mark byte) []byte {
	plain, _ := layout.Value{Cell: c}.Plain(mark)
	number, isNumber := parseNumber(plain)
	if isNumber && c.Kind != grid.Text && len(plain) <= 15 && strconv.FormatFloat(number, 'f', -1, 64) == plain && strings.Replace(c.Text, ",", ".", 1) == plain {
		return append(out, plain...)
	}
	return appendQuoted(out, c.Text)
}

// dropUnusableDescriptions leaves out a product or a quantity that cannot be read, such as 12.5 kg, in each row that gives both of its times.
func dropUnusableDescriptions(t *layout.Table) {
	for _, name := range []string{"product", "quantity"} {
		noted := false
		for i := 0; i < len(t.Records) && t.Has(name); i++ {
			w, trial := &t.Records[i], reader{}
			if f := trial.cell(name, *w.At(name), t.Mark); name == "product" {
				trial.id(f)
			} else {
				trial.quantity(f)
			}
			if trial.err == nil || w.NeedsQuantity() {
				continue
			}
			if *w.At(name) = (layout.Value{}); !noted {
				t.Ignore("each %s that cannot be read (line %d: %v)", name, w.Line, trial.err)
				noted = true
			}
		}
	}
}

// jobTime reads a job's release or due date. In a file, 20270111 is a date, and a due date alone means the time of day that due_time gives.
func (r *reader) jobTime(f field) cell.Instant {
	text := f.text()
	if r.zero == 0 || f.kind() != kindText && f.kind() != kindNumber || strings.Contains(text, ":") {
		return r.instant(f)
	}
	day, alone, _, err := values.Day(text, r.order)
	if _, isNumber := parseNumber(text); err != nil || !alone || isNumber && (day.Year() < 2000 || day.Year() > 2099 || f.unit == engine.Millisecond) {
		return r.instant(f)
	}
	date := values.WallText(day, false)
	if f.name == "due" && r.dueTime != "" {
		date += " " + r.dueTime
	} else if f.name == "due" && !r.dueDayNoted {
		r.dueDayNoted = true
		r.guessed = append(r.guessed, fmt.Sprintf("a due date with no time of day, such as %s, means the start of that day, so the job is late all that day; "+
			"to mean its end, give --due-time 24:00, or set due_time under [import]", date))
	}
	return r.date(f, date)
}
