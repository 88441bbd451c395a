package codec

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func wellFormed(e Encoding, payload []byte) bool {
	return e == JSON && json.Valid(payload) || e == CBOR && cborMode.Wellformed(payload) == nil
}

// Whatever comes in gets a reply that can be read.
func FuzzRequest(f *testing.F) {
	paths := Paths()
	for _, c := range goodRequests {
		f.Add(uint8(slices.Index(paths, c.path)), []byte(c.payload))
		f.Add(uint8(slices.Index(paths, c.path)), viaLibrary(f, c.payload))
	}
	f.Fuzz(func(t *testing.T, path uint8, payload []byte) {
		request, err := decoder.Request(paths[int(path)%len(paths)], payload)
		if reply := request.Reply(cell.Reply{Error: err}); !wellFormed(request.Encoding, reply) {
			t.Errorf("reply %q", reply)
		}
		if asks := request.Event != nil || request.Quote != nil || request.Suggest != nil || request.Page != nil; asks == (err != nil) {
			t.Errorf("got %+v, %v", request, err)
		}
	})
}

func FuzzReport(f *testing.F) {
	f.Add([]byte(`{"order": 17, "state": "finished"}`))
	f.Add(viaLibrary(f, `{"state": "down", "until": 1799661600}`))
	f.Fuzz(func(t *testing.T, payload []byte) {
		if report, err := decoder.Report(1, payload); err == nil && (report.State == "" || report.Machine != 1) {
			t.Errorf("got %+v", report)
		}
	})
}

// Data that is accepted keeps its content in either encoding.
func FuzzData(f *testing.F) {
	f.Add([]byte(`{"a": [1, 2.5e30, "x\u00e9", null, {"b": -99999999999999999999}]}`))
	f.Add(fromHex("bf 01 43010203 6166 f93e00 6162 c249010000000000000000 6174 c074323032372d30312d31315431303a30303a30305a ff"))
	f.Fuzz(func(t *testing.T, payload []byte) {
		root, err := parse(payload)
		r := reader{err: err}
		data := r.data(field{value: root})
		if r.err != nil || data.Raw == nil {
			return
		}
		for _, e := range []Encoding{JSON, CBOR} {
			converted := e.Data(data.Raw)
			if !wellFormed(e, converted) {
				t.Fatalf("%s: %q", e, converted)
			}
			if sum, err := digest(valueOf(converted)); sum != data.Digest || err != nil {
				t.Errorf("%s: %q has other content, %v", e, converted, err)
			}
		}
	})
}

func FuzzFile(f *testing.F) {
	f.Add([]byte(fullProblem), "")
	f.Add(viaLibrary(f, fullProblem), "machine=2,start=4h,duration=45m")
	for _, text := range spreadsheets {
		f.Add([]byte(text), "")
	}
	f.Fuzz(func(t *testing.T, data []byte, window string) {
		options := monday
		if window != "" {
			options.Windows = []string{window}
		}
		if file, err := ReadProblem(data, options); err == nil && file.Problem.Validate() != nil {
			t.Errorf("accepted %+v", file)
		}
		if list, err := decoder.JobList(data, CSV{}, ten.Time()); err == nil && len(list.Jobs) == 0 {
			t.Error("accepted an empty list")
		}
	})
}

func FuzzValues(f *testing.F) {
	for _, text := range []string{"1h30m", "PT1.5S", "1 day, 2:00:00", "2027-01-11 11:00+01", "Mon, 11 Jan 2027 10:00 pm", "13.1.27", "1799661600"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if length, err := ParseDuration(text); err == nil && (length < 0 || length > engine.Time(values.MaxMilliseconds)) {
			t.Errorf("duration %d", length)
		}
		if at, err := parseTime(text, berlin); err == nil && at != 0 {
			if again, err := parseTime(at.Time().Format(time.RFC3339Nano), nil); again != at || err != nil {
				t.Errorf("%v reads back as %v, %v", at.Time(), again.Time(), err)
			}
		}
	})
}
