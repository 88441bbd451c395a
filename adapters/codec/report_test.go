package codec

import (
	"slices"
	"strings"
	"testing"

	"example.com/tandem/engine/cell"
)

func TestAReportCountsWhateverElseItHolds(t *testing.T) {
	down, finished := cell.Report{Machine: 2, State: cell.Down}, cell.Report{Machine: 2, State: cell.Finished, Order: 17}
	because := func(report cell.Report, reason string) cell.Report {
		report.Reason = reason
		return report
	}
	for _, c := range []struct {
		payload string
		want    cell.Report
		ignored string
	}{
		{`{"state": "down", "reason": "e-stop"}`, because(down, "e-stop"), ""},
		{`{"state": "down", "reason": 4711}`, because(down, "4711"), ""},
		{`{"state": "down", "reason": {"code":7}}`, because(down, `{"code":7}`), ""},
		{`{"state": "down", "reason": " door\r\n\u001bopen "}`, because(down, "door open"), ""},
		{`{"state": "down", "reason": "` + strings.Repeat("x", 5000) + `"}`, because(down, strings.Repeat("x", 140)+"..."), ""},
		{`{"state": "down", "expected": "2027-01-11 11:00"}`, cell.Report{Machine: 2, State: cell.Down, Expected: ten}, ""},
		{`{"state": "down", "until": "soon"}`, down, `"until"`},
		{`{"state": "down", "order": -1, "machine": 1}`, down, ""},
		{`{"state": "up", "state": "down"}`, down, ""},
		{`{"state": "down", "temperature": NaN, "reason": "NaN"}`, because(down, "NaN"), "form"},
		{`{'state': 'down', 'reason': 'e-stop'}`, because(down, "e-stop"), "form"},
		{`{"axes": {"x": 1}, "state": "DOWN", "reas`, down, "form"},
		{"down\n", down, "form"},
		{`"down"`, down, "form"},
		{"\xa2\x65state\x64down\x66reas", down, "form"},
		{`{"order": 17, "state": "finished", "timestamp": 1799661600}`, finished, `"timestamp"`},
		{`{"order": 17, "state": "finished", "until": "", "machine": "press", "job": {"a": 1}}`, finished, `"machine"`},
		{`{"order": 17, "order": 17, "state": "done", "load": -Infinity}`, finished, "form"},
		{`{"order": 17, "state": "finished", "path": "C:\prog\x", "n": 007, "ok": True, "t": 1,5,}` + "\x00junk", finished, "form"},
		{`[{"order": 17, "state": "finished", "deep": ` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + `}]`, finished, "form"},
		{`{"order": 17, "state": "failed", "reason": "C:\prog"}`, cell.Report{Machine: 2, State: cell.Failed, Order: 17, Reason: `C:\prog`}, "form"},
		{`{"order": "n/a", "state": "finished", "job": "A"}`, cell.Report{Machine: 2, State: cell.Finished, Job: "A"}, `"order"`},
		{strings.Join(strings.Split(`{"state":"down","t":NaN}`, ""), "\x00") + "\x00", down, "form"},
		{"\xa1\x65state\x44down", down, ""},
		{`{"state": ["down"]}`, down, ""},
		{`{"status": "down"}`, down, ""},
		{`{"state": "down", "lock": true}`, cell.Report{Machine: 2, State: cell.Down, Lock: true}, ""},
		{`{"state": "finished", "job": 81}`, cell.Report{Machine: 2, State: cell.Finished, Job: "81"}, ""},
		{`{"order": 17, "machine": 2, "job": "J3", "duration": 3, "start_by": "2027-01-11T10:00:00Z", "state": "failed", "reason": "burr"}`,
			cell.Report{Machine: 2, State: cell.Failed, Order: 17, Job: "J3", Reason: "burr"}, ""},
	} {
		got, ignored, err := decoder.MachineReport(2, []byte(c.payload))
		named := slices.ContainsFunc(ignored, func(what string) bool { return strings.Contains(what, c.ignored) })
		if got != c.want || err != nil || named != (c.ignored != "") {
			t.Errorf("%.80s: got %+v, passed over %q, %v", c.payload, got, ignored, err)
		}
	}
}

func TestAReportWhoseMeaningIsInDoubtIsRefused(t *testing.T) {
	for payload, cause := range map[string]string{
		`{"order": 1, "order": 2, "state": "finished"}`:        "order: is given twice",
		`{"order": 1, "state": "failed", "state": "finished"}`: "state: is given twice",
		`{"state": "failed", "job": "J3"}`:                     "order: is missing",
		`{"state": "finished"}`:                                "order: is missing",
		`{"order": 1, "state": "finished", "machine": 1}`:      "for machine 2",
		`{"order": 1, "state": "unfinished"}`:                  "use accepted, started",
		`{"order": 1, "state": "on"}`:                          "use accepted, started",
		`{"order": 1, "state": "starved"}`:                     "use accepted, started",
		`{"order": 1}`:                                         "state: is missing",
		`{"order": 1e19, "state": "finished", "job": "A"}`:     "order",
		`{"order": 1, "state": "finis`:                         "not JSON",
		`{"state": "finished", "order": 17`:                    "not JSON",
		`[{"state": "finished"}, {"order": 17}]`:               "must be an object",
		`{"state": "downloading"`:                              "not JSON",
		`{"state": "up", "fan": {"state": "down"}, "and more`:  "not JSON",
		`{"state": "up", "last_state": "down", "and then more`: "not JSON",
	} {
		_, _, err := decoder.MachineReport(2, []byte(payload))
		wantError(t, asError(err), cause)
	}
}

func TestRequestsStayStrict(t *testing.T) {
	for path, want := range map[string]cell.Event{
		`cell/pause `:                           cell.Pause{},
		`cell/pause {"finish": true}`:           cell.Pause{Finish: true},
		`job/cancel {"id": "A", "scrap": true}`: cell.CancelJob{ID: "A", Scrap: true},
		`job/reopen {"id": "A", "machine": 2}`:  cell.ReopenJob{ID: "A", Machine: 2},
	} {
		path, payload, _ := strings.Cut(path, " ")
		if got, err := decoder.Request(path, []byte(payload)); got.Event != want || err != nil {
			t.Errorf("%s %s: got %+v, %v", path, payload, got.Event, err)
		}
	}
	_, err := decoder.Request("cell/pause", []byte(`{"finsh": true}`))
	wantError(t, asError(err), `did you mean "finish"`)
}
