package codec

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func ms(length engine.Time) *engine.Time { return &length }

func TestJobsWithProductsSurviveEncoding(t *testing.T) {
	for text, want := range map[string]cell.Job{
		`{"id": "a", "product": 4711, "quantity": "200"}`:                      {Product: "4711", Quantity: 200},
		`{"id": "a", "product": "007", "p1": 0}`:                               {Product: "007", Cycle1: ms(0)},
		`{"id": "a", "p1": 0, "cycle1": 5, "cycle2": "1m"}`:                    {Cycle1: ms(0), Cycle2: ms(60_000)},
		`{"id": "a", "p1": 0, "p2": 1, "product": "none", "max_wait": "none"}`: {P2: 1000},
		`{"id": "a", "p1": 1, "p2": 2, "setup1": 0, "setup2": 3, "min_wait": 4, "max_wait": 5}`: {
			P1: 1000, P2: 2000, Setup1: ms(0), Setup2: ms(3000), MinWait: ms(4000), MaxWait: ms(5000)},
	} {
		want.ID = "a"
		encoded, _ := EncodeJobs([]cell.Job{want})
		for _, payload := range [][]byte{[]byte(text), viaLibrary(t, text), encoded} {
			if got, err := (Decoder{}).Request("job/add", payload); err != nil || !reflect.DeepEqual(got.Event, cell.AddJobs{Jobs: []cell.Job{want}}) {
				t.Errorf("%q: got %+v, %v", payload, got.Event, err)
			}
		}
	}
}

func TestRequestsOfALine(t *testing.T) {
	for text, want := range map[string]cell.Event{
		`changeover/done {"machine": "2", "job": 7}`:      cell.FinishChangeover{Machine: 2, Job: "7"},
		`machine/mount {"machine": 1, "product": 12}`:     cell.Mount{Machine: 1, Product: "12"},
		`machine/mount {"machine": 1, "product": null}`:   cell.Mount{Machine: 1},
		`machine/mount {"machine": 1, "product": "None"}`: cell.Mount{Machine: 1},
		`job/update {"id": "a", "product": "none", "quantity": "none", "setup1": "none", "max_wait": 0}`: cell.UpdateJob{
			ID: "a", Product: new(""), Quantity: new(0), Setup1: ms(-1), MaxWait: ms(0)},
	} {
		path, payload, _ := strings.Cut(text, " ")
		if got, err := (Decoder{}).Request(path, []byte(payload)); err != nil || !reflect.DeepEqual(got.Event, want) {
			t.Errorf("%s: got %+v, %v", text, got.Event, err)
		}
	}
	for text, says := range map[string]string{
		`changeover/done {}`:                                   "machine: is missing",
		`changeover/done {"machine": "both"}`:                  "is not 1 or 2",
		`machine/mount {"machine": 1}`:                         "product: is missing",
		`job/add {"id": "a", "cycle1": 1}`:                     "p2: is missing",
		`job/add {"id": "a", "product": "x", "quantity": 0}`:   "quantity: 0 is not a whole number from 1",
		`job/add {"id": "a", "product": "x", "quantity": 1.5}`: "quantity: 1.5 is not a whole number from 1",
		`job/update {"id": "a", "setup1": -1}`:                 "setup1: -1 is negative",
	} {
		path, payload, _ := strings.Cut(text, " ")
		if _, err := (Decoder{}).Request(path, []byte(payload)); err == nil || !strings.Contains(err.Message, says) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestOrdersOfALineCanBeEchoed(t *testing.T) {
	for want, order := range map[string]cell.Order{
		`{"order":3,"machine":1,"job":"a","product":"blue","quantity":20,"duration":1}`:               {Product: "blue", Quantity: 20},
		`{"order":3,"machine":1,"kind":"changeover","job":"a","from":"red","to":"blue","duration":1}`: {Product: "blue", Changeover: true, From: "red"},
	} {
		order.Number, order.Machine, order.Job, order.Duration = 3, 1, "a", engine.Second
		if got := string(JSON.Order(order)); got != want {
			t.Errorf("got %s", got)
		}
		report, ignored, err := Decoder{}.MachineReport(1, []byte(`{"state":"finished",`+want[1:]))
		if err != nil || ignored != nil || report.Order != 3 {
			t.Errorf("%s: got %+v, %q, %v", want, report, ignored, err)
		}
	}
}

func TestALineInJSONAndCBOR(t *testing.T) {
	const text = `{"buffer_size": 0, "min_wait": 1, "max_wait": "1h", "mounted": [null, 7],
	 "products": [{"id": 7, "family": "f", "cycle1": 2, "cycle2": 0, "setup2": 3, "data": {"x": 1}}],
	 "changeovers": [{"duration": 0}, {"machine": 2, "from": "f", "to": 7, "duration": "5m"}], "jobs": [{"id": "a", "product": 7, "quantity": 3}]}`
	want := engine.Problem{
		BufferSize: new(0), MinWait: engine.Second, MaxWait: ms(engine.Hour), Mounted: [2]string{"", "7"},
		Products:    []engine.Product{{ID: "7", Family: "f", Cycle1: ms(2000), Cycle2: ms(0), Setup2: ms(3000)}},
		Changeovers: []engine.Changeover{{}, {Machine: 2, From: "f", To: "7", Duration: 5 * engine.Minute}},
		Jobs:        []engine.Job{{ID: "a", Product: "7", Quantity: 3}},
	}
	for _, form := range []string{text, string(viaLibrary(t, text))} {
		got := mustRead(t, form, monday).Problem
		if got.Calendar = (engine.Calendar{}); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v", got)
		}
	}
}

func TestContradictionsInALineNameTheLine(t *testing.T) {
	for text, says := range map[string]string{
		`"transfer": "no-wait",` + "\n" + `"buffer_size": 2`:                  "line 2: buffer_size: is for the transfer buffer",
		`"max_wait": 1,` + "\n" + `"min_wait": 2`:                             "line 2: min_wait: 2 s is above the max_wait of 1 s",
		`"changeovers": [{"duration": 1},` + "\n" + `{"duration": 2}]`:        "line 2: changeover: to: the rule from any product to any product on both machines is given twice (first at line 1)",
		`"products": [{"id": "x"},` + "\n" + `{"id": "x"}]`:                   `line 2: product "x": id: is used twice (first at line 1)`,
		`"products": [` + "\n" + `{"id": "x", "min_wait": 2, "max_wait": 1}]`: `line 2: product "x": min_wait`,
		`"products": [{"id": "x", "cycel1": 1}]`:                              `did you mean "cycle1"?`,
		`"products": [{"id": "brackets", "cycle1": 1, "cycle2": 1}]`:          `job "a": product: "bracket" is not in the catalogue, and the job has no p2 or cycle2; did you mean "brackets"?`,
		`"changeovers": [{"to": "x"}]`:                                        "changeover 1: duration: is missing",
		`"changeovers": "matrix.csv"`:                                         "a table cannot be named here",
		`"mounted": ["x"]`:                                                    "for each of the two machines",
	} {
		_, err := ReadProblem([]byte(`{`+text+`, "jobs": [{"id": "a", "product": "bracket", "p1": 1}]}`), monday)
		if err == nil || !strings.Contains(err.Message, says) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestAFileOverrulesTheSettingsItemByItem(t *testing.T) {
	options := monday
	options.Settings = &cell.Settings{BufferSize: new(2), MaxWait: ms(9000),
		Products:    []cell.Product{{Product: engine.Product{ID: "x"}}, {Product: engine.Product{ID: "y"}}},
		Changeovers: []engine.Changeover{{Duration: 1}, {To: "y", Duration: 2}}}
	file := mustRead(t, `{"transfer": "blocking", "products": [{"id": "x", "family": "f"}], "changeovers": [{"duration": 3}], "jobs": []}`, options)
	p := file.Problem
	if !reflect.DeepEqual(p.Products, []engine.Product{{ID: "y"}, {ID: "x", Family: "f"}}) || p.BufferSize != nil || *p.MaxWait != 9000 ||
		!reflect.DeepEqual(p.Changeovers, []engine.Changeover{{To: "y", Duration: 2}, {Duration: 3000}}) || len(file.Ignored) != 1 {
		t.Errorf("got %+v, %q", p, file.Ignored)
	}
}

func TestAJobListWithProducts(t *testing.T) {
	const text = "Auftrag;Artikel;Menge;Cycle time 1 (s/pc);Setup 2 [min];Max wait (h)\nA;007;1.200;1,5;10;-\nB;1,10;;;0;2\n"
	want := []cell.Job{{ID: "A", Product: "007", Quantity: 1200, Cycle1: ms(1500), Setup2: ms(600_000)}, {ID: "B", Product: "1,10", Setup2: ms(0), MaxWait: ms(2 * engine.Hour)}}
	if list, err := (Decoder{}).JobList([]byte(text), CSV{}, ten.Time()); err != nil || !reflect.DeepEqual(list.Jobs, want) {
		t.Errorf("got %+v, %v", list, err)
	}
}

func TestAnEmptyQuantityAmongOthersIsNoted(t *testing.T) {
	file := mustRead(t, "id,cycle1,cycle2,qty\na,1,2,5\nb,1,2,\n", monday)
	if len(file.Guessed) != 1 || !strings.Contains(file.Guessed[0], "line 3") {
		t.Errorf("got %q", file.Guessed)
	}
}

func TestAnOddQuantityMattersOnlyWhereItGivesATime(t *testing.T) {
	file := mustRead(t, "id,p1,p2,qty,qty\na,1,2,12.5 kg,\nb,1,2,3,\n", monday)
	if jobs := file.Problem.Jobs; jobs[0].Quantity != 0 || jobs[1].Quantity != 3 || !strings.Contains(strings.Join(file.Ignored, ""), "line 2") {
		t.Errorf("got %+v, %q", jobs, file.Ignored)
	}
	if _, err := ReadProblem([]byte("id,cycle1,p2,qty\na,1,2,12.5\n"), monday); err == nil || err.Field != "quantity" {
		t.Errorf("got %v", err)
	}
}

func TestAnUploadOpensNoTable(t *testing.T) {
	path, _ := json.Marshal(writeTable(t, "not a table"))
	list, err := Decoder{}.JobList([]byte(`{"products": `+string(path)+`, "jobs": [{"id": "a", "product": "x"}]}`), CSV{}, ten.Time())
	if err != nil || !reflect.DeepEqual(list.Ignored, []string{"the file's products"}) {
		t.Errorf("got %q, %v", list.Ignored, err)
	}
}

func TestAPlanShowsChangeoversAndLateLeaving(t *testing.T) {
	file := mustRead(t, `{"id": "a", "product": "=x", "p1": 1, "p2": 1}`, monday)
	plan := &engine.Plan{Jobs: []engine.Slot{{ID: "a", Start1: 1000, End1: 2000, Start2: 3000, End2: 4000}}, Leaves1: []engine.Time{3000},
		Changeovers: []engine.PlannedChangeover{{Machine: 2, Job: "a", To: "=x", End: 3000}}}
	var out bytes.Buffer
	if file.WriteJSON(&out, plan) != nil || file.WriteCSV(&out, plan) != nil {
		t.Fatal("not written")
	}
	for _, want := range []string{`"leaves1":3,"product":"=x"`, `"changeovers":[{"machine":2,"job":"a","from":null,"to":"=x","start":0,"end":3}]`, "1,a,1,2,3,4,0,,'=x,,,,0,3,3\n"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %s in %s", want, &out)
		}
	}
}
