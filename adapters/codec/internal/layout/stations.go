package layout

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine/cell"
)

// This file works out which machine each row of a table of operations is for.

const machinesAdvice = "name the cell's two with --machines FIRST,SECOND"

// station is what tells a row's machine: its work centre, or else its operation.
func station(r *Record) string { return cmp.Or(r.Get("machine"), r.Get("operation")) }

// stepOf is the number of a row's operation, as in 0010 or "Op 20". It is -1 if it has none.
func stepOf(r *Record) float64 {
	if number, ok := values.Number(r.Get("operation")); ok {
		return number
	}
	for _, word := range headingWords(r.Get("operation")) {
		if number, err := strconv.Atoi(word); err == nil {
			return float64(number)
		} else if !machineWords.Has(word) && !fillWords.Has(word) {
			break
		}
	}
	return -1
}

// assignMachines puts each operation on a machine, and refuses a routing that the cell cannot run.
func (t *Table) assignMachines(routings []*routing) {
	for _, r := range routings {
		if !slices.ContainsFunc(r.operations, func(row *Record) bool { return stepOf(row) < 0 }) {
			slices.SortStableFunc(r.operations, func(a, b *Record) int { return cmp.Compare(stepOf(a), stepOf(b)) })
		}
	}
	machineOf := t.namedMachines(routings)
	if machineOf == nil {
		machineOf = t.guessMachines(routings)
	}
	passed := map[string]bool{}
	for _, r := range routings {
		for k := 0; k < len(r.operations) && t.err == nil; k++ {
			row := r.operations[k]
			t.at = row.Line
			switch m := machineOf(r, k); {
			case m == 0:
				passed[station(row)] = true
			case r.on[m-1] != nil:
				t.fail("%s %q has two operations on machine %d, %q and %q; a %[1]s passes each machine once", t.Noun, r.id, m, operationName(r.on[m-1]), operationName(row))
			case m == 1 && r.on[1] != nil && stepOf(r.on[1]) >= 0 && stepOf(r.on[1]) < stepOf(row):
				t.fail("%s %q has %q before %q, but every %[1]s goes to machine 1 first; correct or delete it", t.Noun, r.id, operationName(r.on[1]), operationName(row))
			default:
				r.on[m-1] = row
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(passed)) {
		t.Ignore("the operations on %q", values.Clip(name))
	}
}

// namedMachines follows the option. It is nil without one.
func (t *Table) namedMachines(routings []*routing) func(r *routing, k int) int {
	names := t.options.Machines
	if names[0] == nil {
		return nil
	}
	machineOf := func(r *routing, k int) int {
		return 1 + slices.IndexFunc(names[:], func(names []string) bool {
			return slices.ContainsFunc(names, func(name string) bool {
				return isSameName(name, r.operations[k].Get("machine")) || isSameName(name, r.operations[k].Get("operation"))
			})
		})
	}
	var used [3]bool
	other := ""
	for _, r := range routings {
		for k := range r.operations {
			if used[machineOf(r, k)] = true; machineOf(r, k) == 0 {
				other = station(r.operations[k])
			}
		}
	}
	for m := range names {
		if t.Machines[m] = strings.Join(names[m], "|"); !used[m+1] && used[0] {
			t.at = t.Line
			t.failAs(cell.CodeInvalid, "machines", "machines: no row names %q, but some name %q; give the names as the file has them", t.Machines[m], values.Clip(other))
		}
	}
	return machineOf
}

// isSameName reports whether two names are equal but for case, punctuation and leading zeros.
func isSameName(a, b string) bool {
	return b != "" && strings.TrimLeft(values.Normalise(a), "0") == strings.TrimLeft(values.Normalise(b), "0")
}

// guessMachines works out which of two stations is machine 1.
func (t *Table) guessMachines(routings []*routing) func(r *routing, k int) int {
	var stations []string
	numbered, paired := true, true
	for _, r := range routings {
		if len(r.operations) > 2 {
			t.at = r.operations[2].Line
			t.fail("%s %q has a third operation, %q, but the cell has two machines; to pass over the others, %s", t.Noun, r.id, operationName(r.operations[2]), machinesAdvice)
		}
		for _, row := range r.operations {
			if len(stations) < 3 && !slices.ContainsFunc(stations, func(name string) bool { return isSameName(name, station(row)) }) {
				stations = append(stations, station(row))
			}
			numbered = numbered && stepOf(row) >= 0
		}
		paired = paired && len(r.operations) == 2 && stepOf(r.operations[0]) != stepOf(r.operations[1])
	}
	t.at = t.Line
	switch {
	case t.err != nil || len(routings) == 0:
		return nil
	case len(stations) > 2 && !t.Has("machine") && numbered && paired:
		t.Guess("each row is read as an operation, and the one with the lower number as machine 1's")
		return func(_ *routing, k int) int { return k + 1 }
	case len(stations) > 2:
		t.failAs(cell.CodeInvalid, "machines", "the operations are on %q, %q and %q, but the cell has two machines; %s, with | between two names for one machine", stations[0], stations[1], stations[2], machinesAdvice)
		return nil
	}
	why := t.orderStations(stations, routings, numbered)
	if t.err == nil {
		t.Guess("each row is read as an operation, with %q as machine 1 and %q as machine 2, by %s; if that is wrong, give --machines FIRST,SECOND", t.Machines[0], t.Machines[1], why)
	}
	return func(r *routing, k int) int {
		if isSameName(t.Machines[0], station(r.operations[k])) {
			return 1
		}
		return 2
	}
}

// orderStations sets t.Machines, and says by what: the operations' numbers, the stations' own numbers, or the order of the rows.
func (t *Table) orderStations(stations []string, routings []*routing, numbered bool) (why string) {
	a, b := stations[0], stations[len(stations)-1]
	first, second := parseMachineHeading(columnOf(0, a)), parseMachineHeading(columnOf(0, b))
	if len(stations) == 1 {
		if !first.plain || first.place < 1 || first.place > 2 {
			t.failAs(cell.CodeInvalid, "machines", "every operation is on %q, which may be either machine; %s, or give --layout rows if a row is a whole %s", a, machinesAdvice, t.Noun)
			return ""
		}
		t.Machines[first.place-1] = a
		return "its name"
	}
	var forward, backward int
	adjacent := true
	for _, r := range routings {
		if len(r.operations) < 2 || numbered && stepOf(r.operations[0]) == stepOf(r.operations[1]) {
			continue
		}
		if adjacent = adjacent && r.operations[1].Line-r.operations[0].Line == 1; isSameName(a, station(r.operations[0])) {
			forward++
		} else {
			backward++
		}
	}
	byNumber := first.place > 0 && second.place > 0 && first.place != second.place && strings.TrimRight(first.key, "0123456789abcdef") == strings.TrimRight(second.key, "0123456789abcdef")
	switch swapped := backward > forward; {
	case numbered && forward+backward > 0 && (!byNumber || first.place+second.place != 3 || !first.plain):
		if why = "the numbers of the operations"; swapped {
			a, b = b, a
		}
	case byNumber:
		if why = "their names"; first.place > second.place {
			a, b = b, a
		}
	case adjacent && (forward == 0) != (backward == 0):
		if why = "the order of the rows"; swapped {
			a, b = b, a
		}
	default:
		t.failAs(cell.CodeInvalid, "machines", "the file is ambiguous: nothing says whether %q or %q comes first; %s", a, b, machinesAdvice)
	}
	t.Machines = [2]string{a, b}
	return why
}
