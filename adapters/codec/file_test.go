package codec

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var monday = FileOptions{Now: ten.Time(), Zone: berlin}

func utf16LE(text string) string {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return wide
}

func mustRead(t *testing.T, text string, options FileOptions) *File {
	t.Helper()
	file, err := ReadProblem([]byte(text), options)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return file
}

const cleanCSV = "id,p1,p2,due\nGehäuse,1230,90,2027-01-13 11:00\n007,30,0,2027-02-03 11:00\n"

var spreadsheets = map[string]string{
	"clean":         cleanCSV,
	"UTF-16":        utf16LE(strings.ReplaceAll(cleanCSV, ",", "\t")),
	"UTF-16, bare":  utf16LE(cleanCSV)[2:],
	"Windows-1252":  strings.NewReplacer("ä", "\xe4", "\n", "\r\n").Replace(cleanCSV),
	"a stray byte":  "\ufeffPlan \x96 week 2\n" + cleanCSV,
	"old Mac":       strings.ReplaceAll(cleanCSV, "\n", "\r"),
	"ruled":         strings.Replace(cleanCSV, "\n", "\n,-,---,\n", 1),
	"German":        "sep=;\nWoche 2;;;\n;;;\nAuftrag;Maschine 1 (min);M2 [min];Termin\nGehäuse;20,5;1,5;13.01.2027 11:00\n;;;\n007;0,5;0;03.02.2027 11:00\nSumme;21;1,5;\n",
	"American":      "\"Job ID\", \"Due Date\", P1, P2\nGehäuse, 1/13/2027 11:00 AM, \"1,230.00\", 90\n=\"007\", 2/3/2027 11:00 AM, 30, 0\n",
	"clock columns": "job|p1 (mm:ss)|p2_min|deadline\nGehäuse|20:30|1.5|2d\n007|0:30|0|2027-02-03T10:00:00Z",
	"clock due":     "id,p1,p2,due (hh:mm:ss)\nGehäuse,1230,90,48:00:00\n007,30,0,552:00:00",
	"units row":     "id,p1,p2,due,note\n,min,s,h,\nGehäuse,20.5,90,48,3\" pipe\n007,0.5,0,552,\n",
}

func TestSpreadsheetsReadAsTheCleanFile(t *testing.T) {
	want := []engine.Job{{ID: "Gehäuse", P1: 1230_000, P2: 90_000, Due: new(2 * engine.Day)}, {ID: "007", P1: 30_000, Due: new(23 * engine.Day)}}
	for name, text := range spreadsheets {
		if got := mustRead(t, text, monday).Problem.Jobs; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestIgnoredColumnsAndRowsAreNamed(t *testing.T) {
	file := mustRead(t, "Name,Job,p1,p2,relase,Weight (kg)\nx,a,1,2,3,4\n,Total,1,2\n", monday)
	want := []string{`column "Name"`, `column "relase" (did you mean "release"?)`, `column "Weight (kg)"`, "the totals on line 3"}
	if !reflect.DeepEqual(file.Ignored, want) || file.Problem.Jobs[0] != (engine.Job{ID: "a", P1: 1000, P2: 2000}) {
		t.Errorf("got %q, %+v", file.Ignored, file.Problem.Jobs)
	}
}

func TestOptionsSettleWhatACSVCannotSay(t *testing.T) {
	options := monday
	options.CSV = CSV{Unit: "min", Columns: []string{"id=Part", "p1=cutting", "p2=Welding"}, Dates: "mdy", Decimal: "comma"}
	options.Transfer, options.Objective, options.Timezone, options.Start = "no_wait", "makespan", "UTC", "2027-03-03"
	options.Windows = []string{"machine=2,cron=0 6,18 * * *,duration=45m", `{"start": 5, "end": 9}`}
	want := engine.Problem{
		Jobs:     []engine.Job{{ID: "a", P1: 90_000, P2: 1200 * engine.Minute, Due: new(engine.Day)}},
		Transfer: engine.NoWait, Objective: engine.Objective{Makespan: 1},
		Calendar: engine.Calendar{Start: time.Date(2027, 3, 3, 0, 0, 0, 0, time.UTC),
			Windows: []engine.Window{{Machine: 2, Cron: "0 6,18 * * *", Duration: 45 * engine.Minute}, {Start: 5000, Duration: 4000}}},
	}
	if got := mustRead(t, "Part;Cutting;Welding;due\na;1,500;1.200;03/04/2027\n", options); !reflect.DeepEqual(got.Problem, want) || !got.Dated {
		t.Errorf("got %+v", got)
	}
}

const fullProblem = `{"start": "2027-01-11 06:00", "timezone": "Europe/Berlin", "transfer": "blocking", "objective": {"tardiness": 2},
 "ready": ["2027-01-11 05:00", "10m"], "hours": "Mon-Fri 06:00-22:00", "holidays": ["2027-05-01"],
 "windows": [{"start": 0, "duration": 60, "machine": 1}, {"id": "oil", "earliest": 0, "latest": "2027-01-11 08:00", "duration": "1h"},
             {"cron": "0 12 * * *", "duration": "30m", "kind": "break", "skip": ["2027-01-11 12:00"]}],
 "jobs": [{"id": "a", "p1": 1, "p2": 2, "release": "01:00:00", "due": 0, "data": {"x": 1}}]}`

func TestAProblemInJSONAndCBOR(t *testing.T) {
	want := engine.Problem{
		Jobs:     []engine.Job{{ID: "a", P1: 1000, P2: 2000, Release: engine.Hour, Due: new(engine.Time(0))}},
		Transfer: engine.Blocking, Objective: engine.Objective{Tardiness: 2}, Ready: [2]engine.Time{0, 10 * engine.Minute},
		Calendar: engine.Calendar{Hours: "Mon-Fri 06:00-22:00", Holidays: []string{"2027-05-01"}, Windows: []engine.Window{
			{Machine: 1, Duration: engine.Minute}, {ID: "oil", Duration: engine.Hour, Within: &engine.Span{End: 2 * engine.Hour}},
			{Kind: engine.Break, Cron: "0 12 * * *", Duration: 30 * engine.Minute, Skip: []engine.Time{6 * engine.Hour}}}},
	}
	for _, text := range []string{fullProblem, string(viaLibrary(t, fullProblem))} {
		got := mustRead(t, text, FileOptions{}).Problem
		if start := got.Start.Format(time.RFC3339); start != "2027-01-11T06:00:00+01:00" {
			t.Errorf("starts at %s", start)
		}
		if got.Start = (time.Time{}); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v", got)
		}
	}
}

func TestRefusedFilesNameTheLine(t *testing.T) {
	for text, says := range map[string]string{
		"{\"jobs\": [\n{\"id\": \"a\",\n\"p1\": -1, \"p2\": 1}]}":                      `line 3: job "a": p1: -1 is negative`,
		"\ufeff\n{\"jobs\": [\n{\"id\": \"a\", \"p1\": 1}]}\x00":                       `line 3: job "a": p2: is missing`,
		"[{\"id\": \"a\", \"p1\": 1, \"p2\": 1,\n\"weight\": -2}]":                     `line 2: job "a": weight: -2 is not between`,
		"{\"id\": \"a\", \"p1\": \"31d\", \"p2\": 1}":                                  `job "a": p1: 2678400 s is longer than the limit of 30 days`,
		`{"id": "a", "p1": 2592000.001, "p2": 1}`:                                      `p1: 2592000.001 s is longer`,
		`{"id": "a", "p1": -2592000, "p2": 1}`:                                         `p1: -2592000 is negative`,
		"{\"jobs\": [],\n\"windows\": [\n{\"start\": 5, \"end\": 4}]}":                 "line 3: window 1: end: the window must end after",
		"{\"jobs\": [],\n\"windows\": [{\"duration\": 1,\n\"cron\": \"0 0 30 2 *\"}]}": "line 3: window 1: cron: ",
		"{\"jobs\": [],\n\"objective\": {\"flowtime\": 1}}":                            `line 2: objective.flowtime: is not a known field; did you mean "flow_time"?`,
		"{\"jobs\": [],\n\"timezone\": \"Berlin\"}":                                    `line 2: timezone: "Berlin" is not a time zone`,
		"{\"jobs\": [\n\n":                    "not JSON",
		"{}":                                  "jobs: is missing",
		" \n":                                 "empty",
		"PK\x03\x04":                          "save the sheet as CSV",
		"title\n\nid,p1,p2\na,1,1\n\na,2,2":   `line 6: job "a": id: is used twice, first on line 4`,
		"id,p1,p2\na,0,0":                     `line 2: job "a": p1: p1 and p2 are both 0`,
		"id,p1,p2\na,1:30,1":                  `line 2: job "a": p1: "1:30" is ambiguous`,
		"id,p1,p2,due\na,1,1,03/04/2027":      "--dates dmy",
		"id;p1;p2\na;1.200;1":                 "--decimal point",
		"id,p1,p2,due\na,1,1,46400.5":         "as a spreadsheet counts days",
		"id,p1,p2,due\na,1,1,14:00:00":        `line 2: job "a": due: "14:00:00" is ambiguous: it may be a time of day`,
		"id,p1,p2\na,1,5,2,5":                 "line 2: has 5 cells, but the header has 3",
		"id,p1,p2,note\na,1,1,\"open\nb,1,1,": "line 2: not CSV",
		"id,p1,p2,note\nz,1,1,3\"\na,1,1,\"open\nb,1,1,x": "line 3: not CSV",
		"id,cutting,p2\na,1,1":                            "--column p1=HEADING",
		"id,p1,P1,p2\na,1,1,1":                            `"P1" is there twice`,
		"id,p1 (shifts),p2\na,1,1":                        "is not a unit",
		"id,p1,p2\n" + strings.Repeat("a,1,1\n", 10_001):  "line 10002: jobs: more than the limit",
		"id,p1,p2\n" + strings.Repeat(",", grid.MaxCells): "more cells than the limit",
	} {
		_, err := ReadProblem([]byte(text), monday)
		wantError(t, asError(err), says)
	}
}

func TestAJobListCountsSmallTimesFromNow(t *testing.T) {
	list, err := decoder.JobList([]byte("id,p1,p2,release,due,data\na,1,2,2h,1799661600,\"{\"\"k\"\":1}\"\n"), CSV{}, ten.Time())
	want := []cell.Job{{ID: "a", P1: 1000, P2: 2000, Release: ten.Add(2 * engine.Hour), Due: ten, Data: dataOf(t, []byte(`{"k":1}`))}}
	if err != nil || !reflect.DeepEqual(list.Jobs, want) {
		t.Errorf("got %+v, %v", list, err)
	}
}

func TestCSVOutputKeepsIDsAsText(t *testing.T) {
	plan := &engine.Plan{Jobs: []engine.Slot{{ID: "=1+1"}, {ID: "a;@b"}, {ID: "x\n\x1b[2J"}, {ID: "WO-1"}}, Unplanned: []engine.Unplanned{{ID: "-2", Reason: "too long"}}}
	var out bytes.Buffer
	err := new(File).WriteCSV(&out, plan)
	want := "position,id,start1,end1,start2,end2,late,unplanned\n1,'=1+1,0,0,0,0,0,\n2,a;'@b,0,0,0,0,0,\n3,x\\n\\x1b[2J,0,0,0,0,0,\n4,WO-1,0,0,0,0,0,\n,'-2,,,,,,too long\n"
	if err != nil || out.String() != want {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestDoubtfulReadingsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"id,p1 (min),p2,release\nA,5,6,0\n":                `column "p2" is read as seconds, unlike "p1 (min)"`,
		"id,p1 (h),p2 (h),due\nA,5,6,48\n":                 `column "due" is read as seconds`,
		"id;p1;p2\r\nGeh\xe4use;5;6\r\n":                   `Windows-1252, which gives the id "Gehäuse"`,
		"id,p1 (min),p2,due\nA,5,6 min,2027-01-11 08:00\n": "",
		"id,p1 (s),p2\nGehäuse,5,6\n":                      "",
		"id;p1;p2;Kunde\r\nA;5;6;M\xfcller GmbH\r\n":       "",
	} {
		file, err := ReadProblem([]byte(text), FileOptions{})
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if got := strings.Join(file.Guessed, "\n"); len(file.Guessed) != min(1, len(want)) || !strings.Contains(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
