package codec

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine/cell"
)

// reportFields are the keys of a report. They include those of an order, since a machine may send its order back with the state added.
var reportFields = []string{"order", "state", "status", "lock", "until", "expected", "reason", "machine", "job", "duration", "start_by", "data", "ref",
	"product", "quantity", "kind", "from", "to", "progress", "pieces"}

var reportStates = []cell.ReportState{cell.Accepted, cell.Started, cell.Finished, cell.Failed, cell.Down, cell.Up}

// stateSynonyms are the spellings of a state that controllers often use, and that can mean only one thing.
var stateSynonyms = map[string]cell.ReportState{"done": cell.Finished, "complete": cell.Finished, "completed": cell.Finished}

const maxPassedOver = 16

// Report reads a machine's report, and leaves out the job that it names. MachineReport keeps the job, so that the cell can check it.
func (d Decoder) Report(machine int, payload []byte) (cell.Report, *cell.Error) {
	report, _, err := d.MachineReport(machine, payload)
	if report.Job = ""; err == nil && report.Order == 0 && report.State == cell.Finished {
		err = &cell.Error{Code: cell.CodeInvalid, Field: "order", Message: "order: is missing"}
	}
	return report, err
}

// MachineReport reads a machine's report. Unlike a request, a report is refused only if its meaning is in doubt, since its
// sender gets no reply and would not send a better one. Fields that cannot be used are ignored and listed.
func (d Decoder) MachineReport(machine int, payload []byte) (report cell.Report, ignored []string, refused *cell.Error) {
	r := reportReader{reader: reader{Decoder: d}}
	report = r.read(machine, payload)
	return report, r.ignored, r.err
}

type reportReader struct {
	reader
	ignored []string
}

// ignore records that a part of the report is ignored. The text quotes no value, so that a caller can log each kind of fault once.
func (r *reportReader) ignore(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); len(r.ignored) < maxPassedOver && !slices.Contains(r.ignored, note) {
		r.ignored = append(r.ignored, note)
	}
}

func (r *reportReader) read(machine int, payload []byte) cell.Report {
	root, err := parse(payload)
	if err != nil || root.kind() != kindObject {
		return r.salvage(machine, payload, root, err)
	}
	return r.fields(machine, root)
}

// salvage reads a payload that is no well-formed object. An up is not taken from one, since it would send work to the machine.
func (r *reportReader) salvage(machine int, payload []byte, root value, cause *cell.Error) cell.Report {
	if salvaged, found := salvageReport(payload); found {
		if report := r.fields(machine, salvaged); r.err == nil && report.State != cell.Up {
			r.ignore("a fault in the payload's form, which is not one object in JSON or CBOR")
			return report
		}
	}
	r.err = cause
	r.message(root, "")
	return cell.Report{}
}

func (r *reportReader) fields(machine int, root value) cell.Report {
	rec, contradictory := r.knownFields(root)
	state := rec.get("state")
	if state.absent() && !rec.get("status").absent() {
		state.value = rec.get("status").value
	}
	if state.absent() && (!rec.get("progress").absent() || !rec.get("pieces").absent()) {
		state.value = value{raw: []byte(`"started"`)}
	}
	report := cell.Report{Machine: machine, State: r.state(state)}
	if report.State == cell.Down || report.State == cell.Failed {
		report.Reason = optional(r, rec.get("reason"), r.reason)
	}
	if report.State == cell.Down {
		report.Until = optional(r, rec.get("until"), r.instant)
		report.Expected = optional(r, rec.get("expected"), r.instant)
		report.Lock = optional(r, rec.get("lock"), r.isSet)
		return report
	}
	if contradictory != "" {
		r.fail(field{name: contradictory}, "is given twice")
	}
	if named := optional(r, rec.get("machine"), r.machine); named != 0 && named != machine {
		r.fail(rec.get("machine"), "is %d, but the report came in for machine %d", named, machine)
	}
	if report.State == cell.Up {
		return report
	}
	report.Job = optional(r, rec.get("job"), r.id)
	report.Progress = optional(r, rec.get("progress"), r.share)
	report.Pieces = int(optional(r, rec.get("pieces"), func(f field) uint64 { return r.count(f, math.MaxInt32) }))
	order := func(f field) uint64 { return r.count(f, maxOrders) }
	// The job stands in only where no order is named. A number that cannot be read is still another order's.
	if report.State == cell.Finished && report.Job != "" && !strings.ContainsAny(rec.get("order").text(), "123456789") {
		report.Order = optional(r, rec.get("order"), order)
	} else {
		report.Order = order(r.need(rec.get("order")))
	}
	return report
}

// knownFields collects a report's known fields. It also names any field that decides
// the report's meaning and is given twice with different values.
func (r *reportReader) knownFields(root value) (rec record, contradictory string) {
	rec.names = reportFields
	for key, member := range root.members() {
		name := fold(key)
		switch i := slices.Index(reportFields, name); {
		case i < 0:
			r.ignore("the unknown field %q", clip(key))
		case rec.values[i].raw == nil:
			rec.values[i] = member
		case name == "state" && fold(member.text()) == string(cell.Down):
			rec.values[i] = member
		case (name == "state" || name == "order") && member.text() != rec.values[i].text():
			contradictory = name
		}
	}
	return rec, contradictory
}

// expectedForms says what those optional fields must hold for which a number can still be wrong.
var expectedForms = map[string]string{"progress": "a number from 0 to 1", "pieces": "a count"}

// optional reads a field that a report can do without.
func optional[T cell.Instant | string | int | uint64 | float64 | bool](r *reportReader, f field, read func(field) T) (value T) {
	before := r.err
	r.err = nil
	if read := read(f); r.err == nil {
		value = read
	} else {
		r.ignore("the field %q, which is not %s", f.name, cmp.Or(expectedForms[f.name], "in a form that Tandem reads"))
	}
	r.err = before
	return value
}

// share reads a number from 0 to 1.
func (r *reportReader) share(f field) float64 {
	number := r.number(f)
	if number == nil {
		return 0
	}
	if !(*number >= 0 && *number <= 1) {
		r.fail(f, "is not from 0 to 1")
	}
	return *number
}

// wrappedDown finds the word in a list or a byte string, in JSON or CBOR.
var wrappedDown = regexp.MustCompile(`(?i)"down"|ddown`)

func (r *reportReader) state(f field) cell.ReportState {
	if k := f.kind(); (k == kindList || k == kindBytes) && wrappedDown.Match(f.raw) {
		return cell.Down
	}
	word := fold(r.scalar(r.need(f), "text"))
	if state := cmp.Or(stateSynonyms[word], cell.ReportState(word)); slices.Contains(reportStates, state) {
		return state
	}
	// A near spelling is offered only for the long words: among the short ones it would as often mean the opposite.
	hint := "use accepted, started, finished or failed for an order, and down or up for the machine"
	if near := values.Nearest(word, []string{"accepted", "started", "finished", "failed"}); near != "" && near[0] == word[0] && word != "starved" {
		hint = fmt.Sprintf("did you mean %q?", near)
	}
	r.fail(f, "%q is not known; %s", clip(word), hint)
	return ""
}

// reason reads the cause of a fault as one short line, whether it came as text, as an error code or as an object.
func (r *reportReader) reason(f field) string {
	text := f.text()
	switch k := f.kind(); {
	case f.absent():
		return ""
	case k == kindList || k == kindObject:
		text = string(JSON.Data(f.raw))
	}
	words := strings.FieldsFunc(strings.ToValidUTF8(text, "?"), func(c rune) bool { return unicode.IsSpace(c) || unicode.IsControl(c) })
	return clip(strings.Join(words, " "))
}
