package codec

import (
	"fmt"
	"strings"
	"testing"
)

func TestBadQueriesAboutThePastNameTheirField(t *testing.T) {
	for _, c := range [][3]string{
		{"history/get", `{"kind": "operations"}`, `kind: "operations" is not known; did you mean "operation"?`},
		{"history/get", `{"from": "2027-01-02", "to": "2027-01-01"}`, "to: is not after from"},
		{"history/get", `{"event": "machine_dwn"}`, `event: "machine_dwn" is not known; did you mean "machine_down"?`},
		{"history/get", `{"limit": -1}`, "limit: -1 is not a whole number from 0 to 1000"},
		{"history/get", `{"machine": 3}`, `machine: "3" is not 1 or 2`},
		{"report/get", `{"shift": "2"}`, `shift: "2" is not current, last or a date and time`},
		{"report/get", `{"shift": "2027-01-02"}`, "shift: a date alone names no shift"},
		{"report/get", `{"shift": "last", "day": "today"}`, "shift: stands beside day"},
		{"report/get", `{"to": "2027-01-01"}`, "from: is missing"},
		{"report/get", `{"to": "today"}`, "from: is missing"},
		{"report/get", `{"day": "today", "from": "yesterday"}`, "day: stands beside from or to"},
		{"report/get", `{"by": "week"}`, `by: "week" is not known`},
		{"learned/reset", `{"machine": 1}`, "product: is missing"},
	} {
		if _, refused := (Decoder{}).Request(c[0], []byte(c[1])); refused == nil || !strings.HasPrefix(refused.Message, c[2]) {
			t.Errorf("%s %s gives %v", c[0], c[1], refused)
		}
	}
}

func TestProgressNeverSpoilsAReport(t *testing.T) {
	for payload, want := range map[string]string{
		`{"order": 7, "progress": 0.25}`:                    "started 0.25 0 0",
		`{"order": 7, "state": "finished", "pieces": "12"}`: "finished 0 12 0",
		`{"order": 7, "state": "finished", "progress": 40}`: "finished 0 0 1",
		`{"order": 7, "state": "started", "pieces": -1}`:    "started 0 0 1",
	} {
		report, ignored, refused := Decoder{}.MachineReport(1, []byte(payload))
		if got := fmt.Sprintf("%s %g %d %d", report.State, report.Progress, report.Pieces, len(ignored)); refused != nil || got != want {
			t.Errorf("%s gives %s, %v; want %s", payload, got, refused, want)
		}
	}
}

func TestAnIgnoredProgressOrCountSaysWhatWasExpected(t *testing.T) {
	_, ignored, _ := Decoder{}.MachineReport(1, []byte(`{"order": 7, "progress": 40, "pieces": 2.5}`))
	if got := strings.Join(ignored, "; "); got != `the field "progress", which is not a number from 0 to 1; the field "pieces", which is not a count` {
		t.Error(got)
	}
}
