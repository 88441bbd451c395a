package codec

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func (r *reader) since(at cell.Instant) engine.Time { return cmp.Or(at, r.zero).Sub(r.zero) }

func (r *reader) engineJobs(jobs []cell.Job) []engine.Job {
	converted := make([]engine.Job, len(jobs))
	for i, j := range jobs {
		converted[i] = engine.Job{ID: j.ID, P1: j.P1, P2: j.P2, Release: r.since(j.Release), Weight: j.Weight,
			Product: j.Product, Quantity: j.Quantity, Cycle1: j.Cycle1, Cycle2: j.Cycle2, Setup1: j.Setup1, Setup2: j.Setup2, MinWait: j.MinWait, MaxWait: j.MaxWait}
		if j.Due != 0 {
			converted[i].Due = new(r.since(j.Due))
		}
	}
	return converted
}

func (r *reader) engineWindow(w cell.Window) engine.Window {
	converted := engine.Window{ID: w.ID, Machine: w.Machine, Kind: w.Kind, Start: r.since(w.Start), Duration: w.Duration, Cron: w.Cron,
		From: w.From, EveryWeeks: w.EveryWeeks, Hours: w.Hours, Crew: w.Crew}
	if w.Latest != 0 {
		converted.Within = &engine.Span{Start: r.since(w.Earliest), End: r.since(w.Latest)}
	}
	r.dated = r.dated || w.Cron != "" || w.Hours != ""
	return converted
}

func (r *reader) addWindows(p *engine.Problem, listed field, typed []string) (owners []owner) {
	add := func(item field) {
		rec := r.record(item, fileWindowFields)
		asked := r.completeWindow(&rec)
		if byUse(asked) || asked.Early != 0 || asked.Overlap {
			r.fail(field{name: "every_running"}, "maintenance by use needs a running cell's counters; in a file, give earliest and latest")
		}
		w := r.engineWindow(asked)
		r.list(rec.get("skip"), "", engine.MaxWindows, func(f field) { w.Skip = append(w.Skip, r.since(r.instant(r.need(f)))) })
		if len(w.Skip) > 0 && w.Cron == "" {
			r.fail(rec.get("skip"), "needs cron")
		}
		p.Windows, owners = append(p.Windows, w), append(owners, r.owner)
	}
	r.list(listed, "window", engine.MaxWindows, add)
	for i, text := range typed {
		item := r.pairs("window", text)
		r.owner = owner{noun: "--window", number: i + 1, object: item.value}
		add(field{value: item.value})
	}
	r.owner = owner{}
	return owners
}

var pairStart = regexp.MustCompile(`(?:^|[,; ])\s*([a-zA-Z_]+)\s*=`)

// pairs reads text such as "key=value,key=value" as an object. A value may hold commas, and a key alone has the value 1. JSON is accepted too.
func (r *reader) pairs(name, text string) field {
	if text = strings.TrimSpace(text); text == "" {
		return field{name: name}
	}
	if json.Valid([]byte(text)) {
		object, _ := parseJSON([]byte(text))
		return field{name: name, value: object}
	}
	if !strings.Contains(text, "=") {
		text = strings.ReplaceAll(text, "-", "_") + "=1"
	}
	starts := append(pairStart.FindAllStringSubmatchIndex(text, -1), []int{len(text)})
	if starts[0][0] != 0 {
		r.fail(field{name: name}, "%q is not a list of key=value", clip(text))
	}
	object := []byte{'{'}
	for i, m := range starts[:len(starts)-1] {
		object = append(appendQuoted(object, text[m[2]:m[3]]), ':')
		object = append(appendQuoted(object, text[m[1]:starts[i+1][0]]), ',')
	}
	return field{name: name, value: value{raw: append(bytes.TrimSuffix(object, []byte{','}), '}')}}
}

func (r *reader) objective(f field) (objective engine.Objective) {
	if f.absent() {
		return objective
	}
	rec := r.record(f, objectiveFields)
	for i, weight := range []*float64{&objective.FlowTime, &objective.Makespan, &objective.Tardiness} {
		*weight = *cmp.Or(r.number(rec.get(objectiveFields[i])), weight)
	}
	if objective == (engine.Objective{}) {
		r.fail(f, "every weight is 0; give flow_time, makespan or tardiness a weight")
	}
	return objective
}

func (r *reader) ready(f field) (ready [2]engine.Time) {
	count := 0
	r.list(f, "", 2, func(item field) {
		ready[count] = r.since(r.instant(item))
		if _, isNumber := parseNumber(item.text()); !isNumber {
			ready[count] = max(0, ready[count]) // free since a date that is past
		}
		count++
	})
	if count == 1 {
		r.fail(f, "needs a time for each of the two machines")
	}
	return ready
}

// texts reads a list of texts. A single text counts as a list of one.
func (r *reader) texts(f field) (texts []string) {
	add := func(item field) { texts = append(texts, r.scalar(item, "text")) }
	if f.kind() == kindList || f.absent() {
		r.list(f, "", engine.MaxWindows, add)
	} else {
		add(f)
	}
	return texts
}

// validate has the engine check p, and finds the place in the file of what it refuses.
func (r *reader) validate(p *engine.Problem, jobs, windows []owner, doc *document) {
	if r.err != nil {
		return
	}
	wrong, ok := errors.AsType[*engine.InputError](p.Validate())
	if !ok {
		return
	}
	f := field{name: wrong.Field}
	switch owners := map[string][]owner{"jobs": jobs, "windows": windows}[wrong.List]; {
	case wrong.Index < len(owners):
		r.owner = owners[wrong.Index]
		f.value, _ = r.owner.object.member(wrong.Field)
	case wrong.List != "":
		r.owner = owner{noun: strings.TrimSuffix(wrong.List, "s"), id: wrong.ID}
	default:
		if top, _, _ := strings.Cut(wrong.Field, "."); slices.Contains(problemFields, top) {
			f.value = doc.get(top).value
		}
	}
	if r.fail(f, "%s", wrong.Cause); doc.place != nil && wrong.List == "jobs" {
		r.err = doc.place(r.err)
	}
}
