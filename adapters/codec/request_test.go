package codec

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

const ten cell.Instant = 1799661600000 // 2027-01-11 10:00 UTC

var decoder = Decoder{Zone: berlin}

// viaLibrary makes CBOR with code other than the codec's. Every number in it is a float.
func viaLibrary(t testing.TB, text string) []byte {
	t.Helper()
	var tree any
	if err := json.Unmarshal([]byte(text), &tree); err != nil {
		t.Fatal(err)
	}
	encoded, err := cbor.Marshal(tree)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func fromHex(text string) []byte {
	data, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return data
}

var oneJob = cell.AddJobs{Jobs: []cell.Job{{ID: "4711", P1: 90_000, P2: 45_000}}}

var goodRequests = []struct {
	path, payload string
	want          cell.Event
}{
	{"job/add", `{"id": 4711, "p1": "90", "p2": 45.0}`, oneJob},
	{"job/add", `{"ID": "4711", "p1": 90, "p2": 45, "due": null, "release": "", "weight": " ", "data": null}`, oneJob},
	{"job/add", `{"id": "4711", "p1": 90, "p2": 45, "due": {}, "data": { }, "jobs": []}`, oneJob},
	{"job/add", `{"id": "4711", "p1": 90, "p2": 45, "data": []}`, oneJob},
	{"job/update", `{"id": "a", "data": {}}`, cell.UpdateJob{ID: "a"}},
	{"job/update", `{"id": "a", "data": "none"}`, cell.UpdateJob{ID: "a", Data: &cell.Data{}}},
	{"job/add", `{"jobs": [{"id": 4711.0, "p1": 90, "p2": 45, "due": 0}], "ref": 1}`, oneJob},
	{"job/add", `[{"id": "4711\u0000\u0000", "p1": 90, "p2": 45}]`, oneJob},
	{"job/add", `{"id": "a", "p1": 0, "p2": 1, "release": 1799661600, "due": "2027-01-11 11:00", "weight": 0}`,
		cell.AddJobs{Jobs: []cell.Job{{ID: "a", P2: 1000, Release: ten, Due: ten, Weight: new(0.0)}}}},
	{"job/update", `{"id": "a", "p2": 0, "due": null, "hold": false, "next": 1}`, cell.UpdateJob{ID: "a", P2: new(engine.Time(0)), Hold: new(false), Next: new(true)}},
	{"job/update", `{"id": "a", "due": "none"}`, cell.UpdateJob{ID: "a", Due: new(cell.Instant(0))}},
	{"job/cancel", `{"id": 7}`, cell.CancelJob{ID: "7"}},
	{"job/explain", `{"id": "7"}`, cell.ExplainJob{ID: "7"}},
	{"window/add", `{"machine": 2, "start": 1799661600, "end": 1799661660}`, cell.AddWindow{Window: cell.Window{Machine: 2, Start: ten, Duration: engine.Minute}}},
	{"window/add", `{"kind": "Break", "cron": "0 6 * * *", "duration": 1}`, cell.AddWindow{Window: cell.Window{Kind: engine.Break, Cron: "0 6 * * *", Duration: 1000}}},
	{"window/add", `{"machine": "1", "every_running": "40h", "every_jobs": 5, "duration": 1}`,
		cell.AddWindow{Window: cell.Window{Machine: 1, EveryRunning: 40 * engine.Hour, EveryJobs: 5, Duration: 1000}}},
	{"window/add", `{"earliest": 1799661600, "latest": 1799661601, "duration": 1}`, cell.AddWindow{Window: cell.Window{Earliest: ten, Latest: ten + 1000, Duration: 1000}}},
	{"window/cancel", `{"id": "w"}`, cell.CancelWindow{ID: "w"}},
	{"window/skip", `{"id": "w", "occurrence": 1799661600}`, cell.SkipWindow{ID: "w", Occurrence: ten}},
	{"window/move", `{"id": "w", "start": 1799661600000}`, cell.MoveWindow{ID: "w", Start: ten}},
	{"cell/pause", `{}`, cell.Pause{}},
	{"cell/resume", `{"ref": "r"}`, cell.Resume{}},
	{"order/resolve", `{"order": 17, "outcome": "redo"}`, cell.ResolveOrder{Order: 17, Outcome: cell.OutcomeRedo}},
}

func TestRequestsReadAlikeInEveryWrapping(t *testing.T) {
	for _, c := range goodRequests {
		binary := viaLibrary(t, c.payload)
		for _, payload := range []string{c.payload, "\ufeff" + c.payload, c.payload + "\x00\x00\x00", utf16LE(c.payload),
			string(binary), string(binary) + "\x00\x00", "\xd9\xd9\xf7" + string(binary)} {
			if got, err := decoder.Request(c.path, []byte(payload)); err != nil || !reflect.DeepEqual(got.Event, c.want) {
				t.Errorf("%s %q: got %+v, %v; want %+v", c.path, payload, got.Event, err, c.want)
			}
		}
	}
}

func TestPauseNeedsNoPayload(t *testing.T) {
	if got, err := decoder.Request("cell/pause", nil); err != nil || got.Event != (cell.Pause{}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestRefusedRequestsNameFieldAndCause(t *testing.T) {
	for _, c := range []struct {
		path, payload string
		code          cell.ErrorCode
		field, says   string
	}{
		{"job/add", `{"id": "a", "p1": 1, "p2": 1, "relase": 5}`, "invalid", "relase", `job "a": relase: is not a known field; did you mean "release"?`},
		{"job/add", `{"p1": -1, "p2": 1, "id": "a"}`, "invalid", "p1", `job "a": p1: -1 is negative`},
		{"job/add", `{"id": "a", "p1": NaN, "p2": 1}`, "invalid", "p1", `"a": p1: NaN`},
		{"job/add", `{"id": "a", "p1": 1}`, "invalid", "p2", `job "a": p2: is missing`},
		{"job/add", `{"id": "a", "p1": true, "p2": 1}`, "invalid", "p1", "must be a duration"},
		{"job/add", `{"id": "a", "p1": 1, "p1": 2, "p2": 1}`, "invalid", "p1", "given twice"},
		{"job/add", `{"jobs": [{"id": 1, "p1": 1, "p2": 1}, {"id": "1", "p1": 1, "p2": 1}]}`, "invalid", "id", `job "1": id: is used twice`},
		{"job/add", `{"jobs": [{"id": 1, "p1": 1, "p2": 1}, {"p1": 1}]}`, "invalid", "id", "job 2: id: is missing"},
		{"job/add", `{"jobs": [{"id": 1, "p1": 1, "p2": 1}], "weight": 2}`, "invalid", "weight", "beside jobs"},
		{"job/add", `{"jobs": []}`, "invalid", "jobs", "empty"},
		{"job/add", `{"id": "` + strings.Repeat("x", 129) + `", "p1": 1, "p2": 1}`, "invalid", "id", "128 bytes"},
		{"job/add", `{"id": "a", "p1": 1, "p2": 1, "data": [1]}`, "invalid", "data", "must be an object"},
		{"job/add", `{"id": "a", "p1": 1, "p2": 1, "data": {"x": {"k": 1, "k": 2}}}`, "invalid", "data", `"k" twice`},
		{"job/add", `{"id": "a", "p1": 1, "p2": 1, "data": {"x": "` + strings.Repeat("x", MaxData) + `"}}`, "limit", "data", "limit of 2048"},
		{"job/add", `{"id": "a", "data": ` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + `}`, "limit", "", "nested"},
		{"job/add", ``, "malformed", "", "empty"},
		{"job/add", `null`, "malformed", "", "not null"},
		{"job/add", `{"id": "a",}`, "malformed", "", "remove the comma"},
		{"job/ad", `{}`, "unknown_request", "", `did you mean "job/add"?`},
		{"window/add", `{"id": "w", "start": 1799661600, "end": 1799661500}`, "invalid", "end", `window "w": end: the window must end after it starts`},
		{"window/add", `{"start": 1799661600, "cron": "0 6 * * *", "duration": 5}`, "invalid", "start", "give one of"},
		{"window/add", `{"machine": 3, "start": 1799661600, "duration": 5}`, "invalid", "machine", "not 1 or 2"},
		{"order/resolve", `{"order": 1.5, "outcome": "redo"}`, "invalid", "order", "whole number"},
		// What the CBOR library lets pass by default.
		{"job/cancel", string(fromHex("a2 626964 01 626964 02")), "invalid", "id", "given twice"},
		{"job/add", string(fromHex("a3 626964 01 627031 f97e00 627032 01")), "invalid", "p1", "NaN"},
		{"job/add", string(fromHex("a4 626964 01 627031 01 627032 01 6464617461 a1 6178 f97c00")), "invalid", "data", "not a finite number"},
		{"job/cancel", string(fromHex("a1 626964 61ff")), "invalid", "id", "not UTF-8"},
		{"job/add", string(fromHex("d9d9f7 f6")), "malformed", "", "not null"},
		{"job/add", string(fromHex("9b 00000000ffffffff")), "malformed", "", "not CBOR"},
	} {
		got, err := decoder.Request(c.path, []byte(c.payload))
		if err == nil || err.Code != c.code || err.Field != c.field || !strings.Contains(err.Message, c.says) || got.Event != nil {
			t.Errorf("%s %.80q: got %#v; want %s, %q, %q", c.path, c.payload, err, c.code, c.field, c.says)
		}
	}
}

func TestCBORAsSmallEncodersWriteIt(t *testing.T) {
	// An indefinite map, a chunked id, a half float, and a time under tag 1.
	got, err := decoder.Request("job/add", fromHex("bf 626964 7f61616162ff 627031 f94500 627032 01 63647565 c11a6b44b020 ff"))
	want := cell.AddJobs{Jobs: []cell.Job{{ID: "ab", P1: 5000, P2: 1000, Due: 0x6b44b020 * 1000}}}
	if err != nil || !reflect.DeepEqual(got.Event, want) || got.Encoding != CBOR {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTheRefComesBackAsSent(t *testing.T) {
	for payload, want := range map[string]string{
		`{"id": "a", "ref": 12345678901234567890.10}`:                   `"ref":12345678901234567890.10}`,
		`{"bad": 1, "ref": {"a": "<"}}`:                                 `"ref":{"a": "<"}}`,
		`{"ref": "r1", "id": `:                                          `"ref":"r1"}`,
		`{"id": "` + strings.Repeat("x", MaxMessage) + `", "ref": "z"}`: `"ref":"z"}`,
		string(fromHex("a2 63726566 42beef 626964 01")):                 "\x63ref\x42\xbe\xef",
		string(fromHex("a2 63726566 07 6269")):                          "\x63ref\x07",
	} {
		request, err := decoder.Request("job/cancel", []byte(payload))
		reply := request.Reply(cell.Reply{Error: err})
		if _, broken := parse(reply); broken != nil || !bytes.HasSuffix(reply, []byte(want)) {
			t.Errorf("%.60q: reply %q, %v", payload, reply, broken)
		}
	}
}

func TestCBORMirrorsJSON(t *testing.T) {
	reply := cell.Reply{Jobs: []cell.JobStatus{{ID: "a", State: cell.JobWaiting, End2: ten + 250, Late: 1.5}, {ID: "b", State: cell.JobHeld}}}
	text := Request{Encoding: JSON}.Reply(reply)
	if want := `{"ok":true,"jobs":[{"id":"a","state":"waiting","end2":"2027-01-11T10:00:00.25Z","late":1.5},{"id":"b","state":"held"}]}`; string(text) != want {
		t.Errorf("got %s", text)
	}
	var got, want any
	if err := cbor.Unmarshal(Request{Encoding: CBOR}.Reply(reply), &got); err != nil {
		t.Fatal(err)
	}
	if _ = cbor.Unmarshal(viaLibrary(t, string(text)), &want); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func dataOf(t *testing.T, raw []byte) cell.Data {
	t.Helper()
	r := reader{}
	data := r.data(field{name: "data", value: valueOf(raw)})
	if r.err != nil {
		t.Fatal(r.err)
	}
	return data
}

func TestDataIsUntouchedOrConvertedFaithfully(t *testing.T) {
	const text = `{"z": 18446744073709551615, "a": [1.0, -2, "é<", null, true], "big": -99999999999999999999}`
	binary := fromHex("a3 617a 1bffffffffffffffff 6161 85 fb3ff0000000000000 21 63c3a93c f6 f5 63626967 c349056bc75e2d630ffffe")
	order := cell.Order{Number: 17, Machine: 1, Job: "J3", Duration: 3000, Data: dataOf(t, []byte(text)).Raw}
	if got := string(JSON.Order(order)); got != `{"order":17,"machine":1,"job":"J3","duration":3,"data":`+text+`}` {
		t.Errorf("JSON order %s", got)
	}
	if got := CBOR.Order(order); !bytes.HasSuffix(got, binary) || cbor.Wellformed(got) != nil {
		t.Errorf("CBOR order %x", got)
	}
	if got := string(JSON.Data(fromHex("a2 01 43010203 6166 f93e00"))); got != `{"1":"AQID","f":1.5}` {
		t.Errorf("as JSON %s", got)
	}
	reordered := `{"big":-99999999999999999999,"a":[1,-2e0,"\u00e9<",null,true],"z":18446744073709551615}`
	if sum := dataOf(t, []byte(text)).Digest; sum != dataOf(t, binary).Digest || sum != dataOf(t, []byte(reordered)).Digest {
		t.Error("equal content has different digests")
	}
}

func TestTheDigestNeverChanges(t *testing.T) {
	canonical, _ := appendCanonical(nil, valueOf([]byte(`{"b": [1.50, "x", null], "a": {"n": -0.0}}`)))
	if want := `{1:a{1:n0;}1:b[1.5;1:xnull;]}`; string(canonical) != want {
		t.Errorf("got %s", canonical)
	}
	if got, _ := digest(valueOf([]byte(`{}`))); got != 0x8a67b355a36f1344 { // SHA-256 of "{}" begins 44136fa355b3678a
		t.Errorf("got %x", got)
	}
}

func TestDataMustFitASerialFrame(t *testing.T) {
	_, err := Decoder{MaxDataCBOR: 8}.Request("job/add", []byte(`{"id": "a", "p1": 1, "p2": 1, "data": {"program": "O1234"}}`))
	wantError(t, asError(err), `job "a": data: 15 bytes as CBOR`)
}

func TestReports(t *testing.T) {
	for payload, want := range map[string]cell.Report{
		`{"order": "17", "state": "Finished"}`:                                       {Machine: 2, State: cell.Finished, Order: 17},
		`{"order": 17, "machine": 2, "job": "J3", "duration": 3, "state": "failed"}`: {Machine: 2, State: cell.Failed, Order: 17},
		`{"state": "down", "until": "2027-01-11 11:00"}`:                             {Machine: 2, State: cell.Down, Until: ten},
	} {
		if got, err := decoder.Report(2, []byte(payload)); got != want || err != nil {
			t.Errorf("%s: got %+v, %v", payload, got, err)
		}
	}
	for payload, cause := range map[string]string{
		`{"state": "started"}`: "order: is missing", `{"order": 1, "state": "finishd"}`: `did you mean "finished"`, `{"state": "up", "machine": 1}`: "for machine 2",
	} {
		_, err := decoder.Report(2, []byte(payload))
		wantError(t, asError(err), cause)
	}
}

func TestEncodedRequestsReadBack(t *testing.T) {
	jobs := []cell.Job{{ID: "a", P1: 1, P2: engine.MaxOperation - 1, Release: ten, Due: ten + 1, Weight: new(0.0), Data: dataOf(t, []byte(`{"a":"<"}`))}}
	payload, _ := EncodeJobs(jobs)
	if got, err := decoder.Request("job/quote", payload); err != nil || !reflect.DeepEqual(got.Quote, jobs) {
		t.Errorf("got %+v, %v", got.Quote, err)
	}
	want := Suggest{cell.Window{ID: "w", Machine: 1, Kind: engine.Break, Duration: 1500, Earliest: ten, Latest: ten + 9000}, ten}
	payload, _ = EncodeWindow(want.Window, want.Occurrence)
	if got, err := decoder.Request("window/suggest", payload); err != nil || *got.Suggest != want {
		t.Errorf("got %+v, %v", got.Suggest, err)
	}
}

func batch(count int) []byte {
	jobs := make([]string, count)
	for i := range jobs {
		jobs[i] = fmt.Sprintf(`{"id": "WO-%d", "p1": 90, "p2": 45.5, "due": "2027-01-11T10:00:00Z"}`, i)
	}
	return []byte(`{"jobs": [` + strings.Join(jobs, ",") + `]}`)
}

func TestHugeInputIsRefusedInBoundedMemory(t *testing.T) {
	const size = MaxMessage - 100
	for name, payload := range map[string][]byte{
		"too many jobs": batch(engine.MaxJobs + 1),
		"too large":     make([]byte, MaxMessage+1),
		"tiny items":    []byte(`{"jobs": [` + strings.Repeat("0,", size/2) + `0]}`),
		"many keys":     []byte(`{` + strings.Repeat(`"Ab":0,`, size/7) + `"id":0}`),
		"nesting":       bytes.Repeat([]byte("["), size),
		"CBOR nesting":  bytes.Repeat([]byte{0x81}, size),
		"CBOR tags":     append(bytes.Repeat(fromHex("d9d9f7"), size/3), 0),
		"CBOR items":    append(append([]byte{0x9f}, make([]byte, size)...), 0xff),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := decoder.Request("job/add", payload)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || used > 4*MaxMessage {
			t.Errorf("%s: %v, with %d bytes allocated", name, err, used)
		}
	}
}

func BenchmarkLargestBatch(b *testing.B) {
	text := batch(engine.MaxJobs)
	for encoding, payload := range map[Encoding][]byte{JSON: text, CBOR: viaLibrary(b, string(text))} {
		b.Run(string(encoding), func(b *testing.B) {
			for b.Loop() {
				if _, err := decoder.Request("job/add", payload); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkLargestPlan(b *testing.B) {
	var plan cell.Plan
	for i := range engine.MaxJobs {
		plan.Jobs = append(plan.Jobs, cell.PlannedJob{ID: fmt.Sprint("WO-", i), Start1: ten, End1: ten, Start2: ten, End2: ten, State: cell.JobWaiting})
	}
	for _, encoding := range []Encoding{JSON, CBOR} {
		b.Run(string(encoding), func(b *testing.B) {
			for b.Loop() {
				if _, err := encoding.Marshal(plan); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
