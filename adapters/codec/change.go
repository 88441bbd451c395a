package codec

import (
	"fmt"
	"strings"

	"example.com/tandem/engine/cell"
)

// readOnly are the requests that change nothing. Every other counts as a change, unless it is a dry run of changeForm.
var readOnly = []string{"job/quote", "job/explain", "window/suggest", "window/list", "overtime/quote", "plan/get", "history/get", "report/get", "learned/get"}

// changeForm is the form of a change to one job, which dry_run turns into a question about its price.
func changeForm(fields []string, read func(*reader, *record) cell.Event) requestForm {
	return requestForm{"job", with(fields, "dry_run", "ref"), func(r *reader, rec *record, q *Request) {
		if q.ReadOnly = r.isSet(rec.get("dry_run")); q.ReadOnly {
			q.Preview = read(r, rec)
		} else {
			q.Event = read(r, rec)
		}
	}}
}

func (r *reader) seenState(rec *record) cell.JobState {
	f := rec.get("if_state")
	if f.absent() {
		return ""
	}
	return choice(r, f, cell.JobWaiting, cell.JobHeld, cell.JobUnplanned, cell.JobOn1, cell.JobBetween, cell.JobOn2)
}

// summary is a valid request in one line, such as "job/update: id A7, weight 2". Of a list it gives the length, and of an object only the name.
func summary(path string, root value) string {
	var parts []string
	describe := func(name string, v value) {
		switch v.kind() {
		case kindList:
			count := 0
			for range v.items() {
				count++
			}
			parts = append(parts, fmt.Sprintf("%s (%d)", name, count))
		case kindObject:
			parts = append(parts, name)
		case kindNull:
		default:
			parts = append(parts, name+" "+clip(v.text()))
		}
	}
	switch root.kind() {
	case kindList:
		describe("jobs", root)
	case kindObject:
		for key, member := range root.members() {
			if fold(key) != "ref" {
				describe(clip(key), member)
			}
		}
	}
	return strings.TrimSuffix(path+": "+strings.Join(parts, ", "), ": ")
}
