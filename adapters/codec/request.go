package codec

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"example.com/tandem/engine/cell"
)

// Decoder reads the messages of one cell.
type Decoder struct {
	Zone *time.Location // of local times; nil is UTC
	// MaxDataCBOR, if set, is the most bytes that a job's data may take as CBOR on the machines' links.
	MaxDataCBOR int
	// DataCarrier names what sets that limit, for the refusal. The default is "a serial frame".
	DataCarrier string
}

// Request is a decoded request. One of the fields from Event to Preview is set, unless it was refused.
type Request struct {
	Encoding Encoding
	Event    cell.Event
	Quote    []cell.Job
	Suggest  *Suggest
	Page     *Page
	History  *HistoryQuery
	Report   *ReportQuery
	Stops    *cell.StopQuery
	Overtime *cell.AddOvertime // to be quoted
	Preview  cell.Event        // to be priced, and not carried out

	// ReadOnly says that the request is of a kind that changes nothing. It is also set if such a request was refused.
	ReadOnly bool
	// Summary is a request that may change something in a few words, and Login who has made it, if that is known.
	Summary, Login string

	ref     []byte
	reading []byte // of an upload, as JSON
}

// Suggest asks for the best places of a window, or of one occurrence of a known one.
type Suggest struct {
	Window     cell.Window
	Occurrence cell.Instant
}

// Page asks for a part of the plan's items, which are its jobs and then its unplanned jobs.
type Page struct {
	Offset int
	Limit  int // zero: all the rest
	// Revision, if set, asks for more of the plan that an earlier page was from.
	Revision uint64
}

// CodeUnknownRequest refuses a path that is no request.
const CodeUnknownRequest cell.ErrorCode = "unknown_request"

const maxOrders = 1 << 53 // every JSON reader counts that far

// requestForm is how one path is read.
type requestForm struct {
	noun   string
	fields []string
	read   func(*reader, *record, *Request)
}

func eventForm(noun string, fields []string, read func(*reader, *record) cell.Event) requestForm {
	return requestForm{noun, with(fields, "ref"), func(r *reader, rec *record, q *Request) { q.Event = read(r, rec) }}
}

func (r *reader) neededID(rec *record) string { return r.id(r.need(rec.get("id"))) }

var requestForms = map[string]requestForm{
	"job/add": eventForm("job", with(jobFields, "jobs"), func(r *reader, rec *record) cell.Event {
		return cell.AddJobs{Jobs: r.oneOrMany(rec)}
	}),
	"job/quote": {"job", with(jobFields, "jobs", "ref"), func(r *reader, rec *record, q *Request) {
		q.Quote = r.oneOrMany(rec)
	}},
	"job/update": changeForm(with(jobFields, "hold", "next", "before", "if_state"), (*reader).update),
	"job/import": eventForm("", importFields, (*reader).importJobs),
	"job/cancel": changeForm([]string{"id", "scrap", "if_state"}, func(r *reader, rec *record) cell.Event {
		return cell.CancelJob{ID: r.neededID(rec), Scrap: r.isSet(rec.get("scrap")), IfState: r.seenState(rec)}
	}),
	"job/reopen": changeForm([]string{"id", "machine", "data"}, func(r *reader, rec *record) cell.Event {
		return cell.ReopenJob{ID: r.neededID(rec), Machine: int(r.count(rec.get("machine"), math.MaxInt32)), Data: givenOrNone(rec.get("data"), r.data)}
	}),
	"job/explain": eventForm("job", []string{"id"}, func(r *reader, rec *record) cell.Event {
		return cell.ExplainJob{ID: r.neededID(rec)}
	}),
	"window/add": eventForm("window", windowFields, func(r *reader, rec *record) cell.Event {
		return cell.AddWindow{Window: r.completeWindow(rec)}
	}),
	"window/cancel": eventForm("window", []string{"id"}, func(r *reader, rec *record) cell.Event {
		return cell.CancelWindow{ID: r.neededID(rec)}
	}),
	"window/skip": eventForm("window", []string{"id", "occurrence"}, func(r *reader, rec *record) cell.Event {
		return cell.SkipWindow{ID: r.neededID(rec), Occurrence: r.instant(r.need(rec.get("occurrence")))}
	}),
	"window/move": eventForm("window", []string{"id", "occurrence", "start"}, func(r *reader, rec *record) cell.Event {
		return cell.MoveWindow{ID: r.neededID(rec), Occurrence: r.instant(rec.get("occurrence")), Start: r.instant(r.need(rec.get("start")))}
	}),
	"window/suggest": {"window", with(windowBasics, "occurrence", "ref"), func(r *reader, rec *record, q *Request) {
		q.Suggest = &Suggest{r.window(rec), r.instant(rec.get("occurrence"))}
	}},
	"window/done":     eventForm("window", []string{"id", "occurrence"}, (*reader).finishWindow),
	"window/extend":   eventForm("window", []string{"id", "occurrence", "end", "duration"}, (*reader).extendWindow),
	"window/preset":   eventForm("window", []string{"id", "running", "jobs", "pieces", "last_service"}, (*reader).presetCounts),
	"window/list":     {"", []string{"from", "until", "breaks", "ref"}, (*reader).stopQuery},
	"overtime/add":    eventForm("overtime", overtimeFields, func(r *reader, rec *record) cell.Event { return r.overtime(rec) }),
	"overtime/quote":  {"overtime", with(overtimeFields, "ref"), func(r *reader, rec *record, q *Request) { q.Overtime = new(r.overtime(rec)) }},
	"overtime/cancel": eventForm("overtime", []string{"id"}, func(r *reader, rec *record) cell.Event { return cell.CancelOvertime{ID: r.neededID(rec)} }),
	"plan/get": {"", []string{"offset", "limit", "revision", "ref"}, func(r *reader, rec *record, q *Request) {
		q.Page = &Page{int(r.count(rec.get("offset"), math.MaxInt32)), int(r.count(rec.get("limit"), math.MaxInt32)), r.count(rec.get("revision"), maxOrders)}
	}},
	"history/get":   historyForm,
	"report/get":    reportForm,
	"learned/get":   showLearnedForm,
	"learned/reset": resetLearnedForm,
	"changeover/done": eventForm("", []string{"machine", "job", "to"}, func(r *reader, rec *record) cell.Event {
		return cell.FinishChangeover{Machine: r.oneMachine(rec.get("machine")), Job: r.id(rec.get("job")), To: r.id(rec.get("to"))}
	}),
	"machine/mount": eventForm("", []string{"machine", "product"}, (*reader).mount),
	"cell/pause": eventForm("", []string{"finish"}, func(r *reader, rec *record) cell.Event {
		return cell.Pause{Finish: r.isSet(rec.get("finish"))}
	}),
	"cell/resume": eventForm("", nil, func(*reader, *record) cell.Event { return cell.Resume{} }),
	"order/resolve": eventForm("", []string{"order", "outcome"}, func(r *reader, rec *record) cell.Event {
		return cell.ResolveOrder{
			Order:   r.count(r.need(rec.get("order")), maxOrders),
			Outcome: choice(r, r.need(rec.get("outcome")), cell.OutcomeFinished, cell.OutcomeFailed, cell.OutcomeRedo),
		}
	}),
}

// mayBeEmpty are the requests that need no payload.
var mayBeEmpty = []string{"cell/pause", "cell/resume", "window/list", "plan/get", "history/get", "report/get", "learned/get"}

// Paths lists the requests, such as "job/add".
func Paths() []string { return slices.Sorted(maps.Keys(requestForms)) }

// Request reads a payload sent to path. Even with an error, the result can Reply. It keeps no part of payload.
func (d Decoder) Request(path string, payload []byte) (Request, *cell.Error) {
	bare := Request{Encoding: Sniff(payload), ReadOnly: slices.Contains(readOnly, path)}
	root, err := parse(payload)
	if err != nil {
		bare.ref = salvageRef(payload)
		return bare, err
	}
	r := reader{Decoder: d}
	if ref, _ := root.member("ref"); len(ref.raw) > maxRef {
		r.failAs(cell.CodeLimit, field{name: "ref"}, "is longer than the limit of %d bytes", maxRef)
	} else if ref.kind() != kindNull {
		bare.ref = bytes.Clone(ref.raw)
	}
	form, known := requestForms[path]
	if !known {
		return bare, &cell.Error{Code: CodeUnknownRequest, Message: fmt.Sprintf("%q is not a request; %s", clip(path), Hint(path, Paths()))}
	}
	request, rec := bare, record{names: form.fields}
	switch {
	case root.kind() == kindList && form.noun == "job" && slices.Contains(form.fields, "jobs"):
		rec.values[slices.Index(form.fields, "jobs")] = root
	case root.raw != nil || !slices.Contains(mayBeEmpty, path):
		r.message(root, form.noun)
		rec = r.record(field{value: root}, form.fields)
	}
	if form.read(&r, &rec, &request); r.err != nil {
		bare.ReadOnly = request.ReadOnly
		return bare, r.err
	}
	if !request.ReadOnly {
		request.Summary = summary(path, root)
	}
	return request, nil
}

// message checks that a payload is an object, and makes later errors name it.
func (r *reader) message(root value, noun string) {
	if root.raw == nil {
		r.failAs(CodeMalformed, field{}, "the payload is empty")
	} else if k := root.kind(); k != kindObject {
		r.failAs(CodeMalformed, field{}, "the payload must be an object, not %v", k)
	}
	if _, batch := root.member("jobs"); !batch || noun == "window" {
		r.owner = owner{noun: noun, object: root}
	}
}

func (r *reader) oneOrMany(rec *record) []cell.Job {
	batch := rec.get("jobs")
	if batch.absent() && (batch.kind() != kindList || !rec.get("id").absent()) {
		return []cell.Job{r.job(rec.get)}
	}
	for _, name := range jobFields {
		if f := rec.get(name); !f.absent() {
			r.fail(f, "stands beside jobs; put it into each job")
		}
	}
	jobs := r.jobs(batch).jobs
	if len(jobs) == 0 {
		r.fail(batch, "the list is empty")
	}
	return jobs
}

func (r *reader) isSet(f field) bool {
	set := r.flag(f)
	return set != nil && *set
}

func given[T any](f field, read func(field) T) *T {
	if f.absent() {
		return nil
	}
	return new(read(f))
}

// givenOrNone reads "none" as the zero value. Empty means absent, so taking a value away needs a word of its own.
func givenOrNone[T any](f field, read func(field) T) *T {
	if f.isNone() {
		return new(T)
	}
	return given(f, read)
}

func (r *reader) update(rec *record) cell.Event {
	return cell.UpdateJob{
		ID:      r.neededID(rec),
		P1:      given(rec.get("p1"), r.duration),
		P2:      given(rec.get("p2"), r.duration),
		Release: given(rec.get("release"), r.instant),
		Weight:  r.number(rec.get("weight")),
		Due:     givenOrNone(rec.get("due"), r.instant),
		Data:    givenOrNone(rec.get("data"), r.data),
		Hold:    r.flag(rec.get("hold")),
		Next:    r.flag(rec.get("next")),
		Before:  givenOrNone(rec.get("before"), r.id),
		IfState: r.seenState(rec),

		Product:  givenOrNone(rec.get("product"), r.id),
		Quantity: givenOrNone(rec.get("quantity"), r.quantity),
		Cycle1:   r.changedDuration(rec.get("cycle1")),
		Cycle2:   r.changedDuration(rec.get("cycle2")),
		Setup1:   r.changedDuration(rec.get("setup1")),
		Setup2:   r.changedDuration(rec.get("setup2")),
		MinWait:  r.changedDuration(rec.get("min_wait")),
		MaxWait:  r.changedDuration(rec.get("max_wait")),
	}
}

// Window reads one complete window, as the settings hold them.
func (d Decoder) Window(payload []byte) (cell.Window, *cell.Error) {
	request, err := d.Request("window/add", payload)
	added, _ := request.Event.(cell.AddWindow)
	return added.Window, err
}
