package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine/cell"
)

// routing is the rows of one job or product, in a table with a row for each operation.
type routing struct {
	id         string
	line       int
	heads      []*Record // rows that name no operation, and give what the operations share
	operations []*Record
	on         [2]*Record // by machine
}

// operationName is what a row calls its operation, for a message.
func operationName(r *Record) string {
	return values.Clip(strings.TrimSpace(r.Get("operation") + " " + r.Get("machine")))
}

// joinOperations turns the records of operations into one record for each job or product.
func (t *Table) joinOperations() {
	routings := t.routings()
	t.assignMachines(routings)
	if t.err != nil {
		return
	}
	whole := t.joinsTo
	fields := map[string]string{"duration": "p", "cycle": "cycle", "setup": "setup"}
	if whole == Products {
		fields["duration"] = "cycle"
	}
	records, single := make([]Record, 0, len(routings)), ""
	t.splitKept(routings)
	for _, r := range routings {
		if r.on == [2]*Record{} {
			t.Ignore("%s %q, which has no operation on the two machines", t.Noun, r.id)
			continue
		}
		record := t.shared(r)
		for m, operation := range r.on {
			if operation == nil {
				single = cmp.Or(single, fmt.Sprintf("%s %q has no operation on machine %d, so it has no work there", t.Noun, r.id, m+1))
				*record.At(fmt.Sprint(fields["duration"], m+1)) = Value{Cell: grid.Cell{Text: "0", Kind: grid.Number}}
				continue
			}
			for _, name := range []string{"duration", "cycle", "setup"} {
				if v := *operation.At(name); !values.IsBlank(v.Text) {
					v.Unit = cmp.Or(v.Unit, t.Columns[name].Unit)
					*record.At(fields[name] + strconv.Itoa(m+1)) = v
				}
			}
		}
		records = append(records, record)
	}
	if len(records) > whole.most {
		t.at = records[whole.most].Line
		t.failAs(cell.CodeLimit, t.Noun+"s", "%ss: more than the limit of %d", t.Noun, whole.most)
	}
	if single != "" {
		t.Guess("%s", single)
	}
	if t.Has("duration") && t.Has("quantity") && !t.Has("cycle") && t.options.Columns["duration"] == "" && slices.ContainsFunc(t.Records, func(r Record) bool { return r.Get("duration") != "" }) {
		t.Guess("column %q is read as the time of the whole lot; if it is for each piece, give --column %q", t.Columns["duration"].Heading, "cycle="+t.Columns["duration"].Heading)
	}
	for _, name := range []string{"duration", "cycle", "setup"} {
		if c, found := t.Columns[name]; found {
			delete(t.Columns, name)
			t.Columns[fields[name]+"1"], t.Columns[fields[name]+"2"] = c, c
		}
	}
	t.Form, t.Records = whole, records
}

// routings groups the rows by their id. A row without one belongs to the id above it.
func (t *Table) routings() (list []*routing) {
	byID := map[string]*routing{}
	var current *routing
	for i := range t.Records {
		row := &t.Records[i]
		t.at = row.Line
		for _, name := range []string{"id", "operation", "machine"} {
			if fault := row.At(name).Fault(); fault != nil {
				t.failAs(cell.CodeInvalid, name, "%s: %v", name, fault)
			}
		}
		if id := row.Get("id"); !values.IsDash(id) && !values.IsNull(id) && id != `"` {
			if current = byID[id]; current == nil {
				current = &routing{id: id, line: row.Line}
				byID[id], list = current, append(list, current)
			}
		}
		switch hasTime := !values.IsBlank(row.Get("duration")) || !values.IsBlank(row.Get("cycle")); {
		case current == nil:
			t.failAs(cell.CodeInvalid, "id", "id: is missing")
			return nil
		case !values.IsBlank(row.Get("operation")) || !values.IsBlank(row.Get("machine")):
			current.operations = append(current.operations, row)
		case hasTime && row.Get("id") == "":
			t.fail("the row has a time, but names no operation and no machine")
		default:
			if current.heads = append(current.heads, row); hasTime {
				t.Ignore("the time on line %d, which names no operation", row.Line)
			}
		}
	}
	for _, r := range list {
		if t.at = r.line; len(r.operations) == 0 {
			t.fail("%s %q has no operation; give it one, or delete the row", t.Noun, values.Clip(r.id))
		}
	}
	return list
}

// shared is a record with what a routing's rows say of the whole. Its release is that of the first operation, and its due date that of the last.
func (t *Table) shared(r *routing) Record {
	record := newRecord(t.joinsTo, r.line)
	for _, name := range t.joinsTo.Fields {
		if !t.Has(name) || name == "base_quantity" {
			continue
		}
		rows, isDate := slices.Concat(r.heads, r.on[:], r.operations), strings.HasPrefix(name, "due") || strings.HasPrefix(name, "release")
		if strings.HasPrefix(name, "due") {
			slices.Reverse(rows[len(r.heads):][:2])
		}
		for _, row := range rows {
			switch v := record.At(name); {
			case row == nil || values.IsDash(row.Get(name)) || values.IsNull(row.Get(name)) || isDate && values.IsNoDate(row.Get(strings.TrimSuffix(name, "_clock"))):
			case v.Text == "":
				*v = *row.At(name)
			case v.Text == row.Get(name) || name == "id" || row != r.on[0] && row != r.on[1]:
			case isDate && !slices.ContainsFunc(t.Guessed, func(note string) bool { return strings.Contains(note, "differ in "+name+";") }):
				t.Guess("the rows of %s %q differ in %s; %q counts, since a %s is released with its first operation and due with its last", t.Noun, r.id, name, v.Text, t.Noun)
			case !isDate:
				t.at = row.Line
				t.failAs(cell.CodeInvalid, name, "%s %q: %s: is %q here, but %q in its other row; make them agree", t.Noun, r.id, name, values.Clip(row.Get(name)), values.Clip(v.Text))
			}
		}
	}
	record.At("id").Text = r.id
	for k, keep := range t.Kept {
		var kept grid.Cell
		rows := slices.Concat(r.heads, r.on[:])
		if keep.machine != 0 {
			rows = r.on[keep.machine-1:][:1]
		}
		for _, row := range rows {
			if row != nil && kept.Text == "" {
				kept = row.Kept[t.Kept[k].source]
			}
		}
		record.Kept = append(record.Kept, kept)
	}
	return record
}

// splitKept gives a kept column a key for each machine, such as Program_1 and Program_2, if it differs between the operations of a job.
func (t *Table) splitKept(routings []*routing) {
	var split []Keep
	for k, keep := range t.Kept {
		if !slices.ContainsFunc(routings, func(r *routing) bool {
			return r.on[0] != nil && r.on[1] != nil && r.on[1].Kept[k].Text != "" && r.on[0].Kept[k].Text != r.on[1].Kept[k].Text
		}) {
			split = append(split, keep)
			continue
		}
		t.Guess("column %q differs between the operations, so it is kept as %s_1 and %[2]s_2", keep.Heading, keep.Key)
		for machine := 1; machine <= 2; machine++ {
			split = append(split, Keep{Key: fmt.Sprint(keep.Key, "_", machine), Heading: keep.Heading, source: k, machine: machine})
		}
	}
	t.Kept = split
}
