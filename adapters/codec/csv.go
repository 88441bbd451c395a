package codec

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// CSV says how to read a job list where the file itself does not. Every field is optional.
type CSV struct {
	Unit    string   // of numbers whose heading has none, such as "min"; default seconds
	Columns []string // such as "p1=Cutting"
	Dates   string   // "dmy" or "mdy"; it holds for JSON files too
	Decimal string   // "point" or "comma"
}

// CSVFromQuery takes the options of an upload: unit, column (repeated), dates and decimal.
// It refuses any other, since a misspelt unit would turn minutes into seconds.
func CSVFromQuery(query url.Values) (CSV, *cell.Error) {
	var r reader
	known := []string{"unit", "column", "dates", "decimal"}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if !slices.Contains(known, name) {
			r.fail(field{name: name}, "is not a known option; %s", Hint(name, known))
		}
	}
	return CSV{Unit: query.Get("unit"), Columns: query["column"], Dates: query.Get("dates"), Decimal: query.Get("decimal")}, r.err
}

// option wraps the text of an option as a field, so that it is read like one from a file.
func option(name, text string) field {
	if text == "" {
		return field{name: name}
	}
	return field{name: name, value: value{raw: appendQuoted(nil, text)}}
}

func (r *reader) chosenColumns(options CSV) map[string]string {
	chosen := map[string]string{}
	for _, pair := range options.Columns {
		name, heading, _ := strings.Cut(pair, "=")
		if name = choice(r, option("column", name), jobFields...); name == "" || normalise(heading) == "" {
			r.fail(field{name: "column"}, "%q is not FIELD=HEADING, such as p1=Cutting", clip(pair))
		}
		chosen[name] = heading
	}
	return chosen
}

// unit is zero if the field is absent.
func (r *reader) unit(f field) engine.Time {
	name := r.scalar(f, "text")
	if name != "" && units[fold(name)] == 0 {
		r.fail(f, "%q is not ms, s, min, h or d", clip(name))
	}
	return units[fold(name)]
}

func (r *reader) decimalMark(f field) byte { return decimalMarks[choice(r, f, "point", "comma")] }

func (r *reader) csvJobs(text []byte, options CSV) (list jobList, ignored []string) {
	unit, mark := r.unit(option("unit", options.Unit)), r.decimalMark(option("decimal", options.Decimal))
	chosen := r.chosenColumns(options)
	if r.err != nil {
		return list, nil
	}
	s, err := jobSheet.findLayout(text, chosen).readSheet(text, chosen)
	if err != nil {
		r.err = err
		return list, nil
	}
	if chosen["quantity"] == "" {
		r.checkQuantityUnit(s)
	}
	if mark == 0 {
		mark = s.decimalMark()
		r.checkThousands(s, mark)
	}
	r.order = cmp.Or(r.order, s.dateOrder())
	if unit == 0 {
		r.refuseDayCounts(s, "release", mark)
		r.refuseDayCounts(s, "due", mark)
		r.refuseTimesOfDay(s, "release")
		r.refuseTimesOfDay(s, "due")
		r.noteSeconds(s, mark)
	}
	r.noteTitle(s, titleOf(text, s.line), unit, mark)
	r.noteHeadings(s, unit, mark)
	r.noteShortClocks(s, unit)
	r.noteMissingQuantity(s)
	s.dropUnusableDescriptions(mark)
	for i := 0; i < len(s.rows) && r.err == nil; i++ {
		w := &s.rows[i]
		r.owner = owner{noun: "job", line: w.line, id: w.get("id")}
		list.add(r, r.job(r.cellsOf(s, w, unit, mark)))
	}
	r.owner = owner{}
	return list, s.ignored
}

// cellsOf gives the fields of a row. The unit is that of the columns that have none.
func (r *reader) cellsOf(s *sheet, w *row, unit engine.Time, mark byte) func(name string) field {
	return func(name string) field {
		f := r.cell(name, w.get(name), mark)
		f.unit = cmp.Or(s.columns[name].unit(), unit)
		return f
	}
}

func isBlank(text string) bool {
	return slices.Contains([]string{"", "-", "–", "—", "na", "n/a", "null", "none", `\n`}, fold(text))
}

func (r *reader) cell(name, text string, mark byte) field {
	switch {
	case name == "id":
		return option(name, text)
	case slices.Contains([]string{"product", "family", "from", "to"}, name) && !isDash(text):
		return option(name, text) // a name stays text, whatever it looks like
	case isBlank(text):
		return field{name: name}
	case name == "data":
		data, err := parseJSON([]byte(text))
		if err != nil {
			r.fail(field{name: name}, "must be a JSON object")
		}
		return field{name: name, value: data}
	}
	plain, err := plainNumber(text, mark)
	r.check(field{name: name}, err)
	return option(name, plain)
}
