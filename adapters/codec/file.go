package codec

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"example.com/tandem/adapters/codec/internal/grid"
	"example.com/tandem/adapters/codec/internal/values"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// FileOptions add to what a problem file says, or overrule it. Text is as a user typed it, and empty text changes nothing.
type FileOptions struct {
	CSV
	Now      time.Time      // time zero, unless a start is given; default the present
	Zone     *time.Location // unless a time zone is given; default UTC
	Settings *cell.Settings // a cell's rules, for all that the file and the options leave open

	Start, Timezone, Transfer, Hours string
	Objective                        string   // "flow_time=1,tardiness=10", or one name
	Windows                          []string // further ones, such as "machine=2,start=1h,duration=45m"
	Holidays                         []string // further ones

	BufferSize, MinWait, MaxWait string
	Mounted                      string   // one product for both machines, or two with a comma between them
	Products, Changeovers        []string // the paths of further tables
	// Dir is where the relative paths in the file start. If it is empty, a file that names a table is refused,
	// so leave it empty for a file that came over a network.
	Dir string
}

// File is a problem as it was read.
type File struct {
	Problem engine.Problem // its Start is set even if no date is used
	Dated   bool           // it uses dates, so its plan shows them
	Notes
	Tables  []Table // those that the file and the options name
	Reading *Reading
}

// Notes tell the user what was made of a file that was accepted.
type Notes struct {
	Ignored []string // such as `column "Notes"`
	Guessed []string // readings that may be wrong, each with its remedy
}

// JobList is the jobs of a file, for a running cell.
type JobList struct {
	Jobs []cell.Job
	Notes
	Reading *Reading
}

var (
	// cellFields are those of a problem that a running cell has from its settings or its state.
	cellFields       = []string{"transfer", "objective", "ready", "windows", "hours", "holidays", "products", "changeovers", "mounted", "buffer_size", "min_wait", "max_wait"}
	problemFields    = slices.Concat([]string{"jobs"}, cellFields, []string{"start", "timezone", "name", "$schema"})
	objectiveFields  = []string{"flow_time", "makespan", "tardiness"}
	fileWindowFields = with(windowFields, "skip")
)

// document is an open file: a problem, or a table in CSV or in a workbook.
type document struct {
	record
	choices choices
	table   []byte
	reading *Reading
	place   func(*cell.Error) *cell.Error // says where in a table a refusal points
}

func (r *reader) open(data []byte, options CSV) document {
	doc := document{record: record{names: problemFields}, choices: r.choices(options)}
	if r.err == nil && len(data) > MaxFile {
		r.err = tooLarge(MaxFile)
	}
	if r.err != nil {
		return doc
	}
	var root value
	if grid.IsWorkbook(data) {
		doc.table = data
		return doc
	} else if Sniff(data) == CBOR {
		// In some encodings, a table's first letter is a byte that CBOR may begin with.
		if root, r.err = parseCBOR(data); r.err != nil && looksLikeTable(data) {
			doc.table, r.err = data, nil
			return doc
		} else if r.err != nil && strings.HasPrefix(r.err.Message, "not CBOR") {
			r.err = malformed("the file is of no known kind, or is damaged; use CSV, an .xlsx workbook, JSON or CBOR")
		}
	} else if text, err := decodeText(data, doc.choices.page); err != nil {
		r.err = malformed("%v", err)
	} else if start := bytes.TrimLeft(text, blanks); len(start) == 0 {
		r.err = malformed("the file is empty")
	} else if !startsAsJSON.Match(start[:min(len(start), 256)]) {
		doc.table = data
		return doc
	} else {
		r.file = text
		root, r.err = parseJSON(text)
	}
	isJob := slices.ContainsFunc([]string{"p1", "cycle1", "product"}, func(name string) bool {
		_, has := root.member(name)
		return has
	})
	if _, has := root.member("jobs"); has {
		isJob = false
	}
	switch {
	case r.err != nil:
	case root.kind() == kindList:
		doc.values[0] = root
	case isJob:
		doc.values[0], r.file = root.inList(), nil
	default:
		doc.record = r.record(field{value: root}, problemFields)
		if jobs := doc.get("jobs"); jobs.kind() != kindList { // an empty list is a problem too
			r.need(jobs)
		}
	}
	return doc
}

func looksLikeTable(data []byte) bool {
	top := data[:min(len(data), 4096)]
	return bytes.ContainsAny(top, "\n") && !slices.ContainsFunc(top, func(b byte) bool { return b < ' ' && b != '\t' && b != '\r' && b != '\n' })
}

var startsAsJSON = regexp.MustCompile(`^(?:\{|/[/*]|\[\s*(?:[{\[\]"\d]|$))`)

func (v value) inList() value {
	if v.cbor {
		return value{append(appendHead(nil, majorList, 1), v.raw...), true}
	}
	return value{raw: slices.Concat([]byte("["), v.raw, []byte("]"))}
}

// either returns the option if it is given, and otherwise the file's field of that name.
func (d *document) either(name, text string) field {
	if text != "" {
		return option(name, text)
	}
	return d.get(name)
}

// setClock sets the time zone and time zero, from which all other times are read.
func (r *reader) setClock(doc *document, options *FileOptions) {
	r.order, r.dueTime = cmp.Or(doc.choices.dates.Order, doc.choices.dates.UsualOrder), doc.choices.dueTime
	if f := doc.either("timezone", options.Timezone); !f.absent() {
		zone, err := LoadZone(r.scalar(f, "text"))
		r.check(f, err)
		r.Zone = zone
	}
	r.Zone = cmp.Or(r.Zone, time.UTC)
	r.zero = r.instant(doc.either("start", options.Start))
	if r.dated = r.zero != 0; !r.dated {
		r.zero = cell.InstantOf(cmp.Or(options.Now, time.Now()).Truncate(time.Second))
	}
}

func (r *reader) documentJobs(doc *document, options CSV) (jobList, []string) {
	switch {
	case r.err != nil:
	case doc.table != nil:
		return r.tableJobs(doc, doc.choices)
	case options.Unit+options.Decimal+options.Sheet+options.Layout != "" || len(options.Columns)+len(options.Machines)+len(options.Keep) > 0:
		r.fail(field{}, "unit, column, decimal, sheet, layout, machines and keep are options for CSV and workbooks, which this file is not")
	}
	return r.jobs(doc.get("jobs")), nil
}

// JobList reads the jobs of a workbook, or of a file in CSV, JSON or CBOR. A time that is a small number or a duration counts from now.
func (d Decoder) JobList(data []byte, options CSV, now time.Time) (JobList, *cell.Error) {
	return d.jobList(data, options, now, false)
}

func (d Decoder) jobList(data []byte, options CSV, now time.Time, mayBeEmpty bool) (JobList, *cell.Error) {
	r := reader{Decoder: d, live: true}
	doc := r.open(data, options)
	r.setClock(&doc, &FileOptions{CSV: options, Now: now})
	list, ignored := r.documentJobs(&doc, options)
	if len(list.jobs) == 0 && !mayBeEmpty {
		r.fail(field{name: "jobs"}, "the list is empty")
	}
	r.validate(&engine.Problem{Jobs: withAssumedCycles(r.engineJobs(list.jobs))}, list.owners, nil, &doc)
	for _, name := range cellFields {
		if !doc.get(name).absent() {
			ignored = append(ignored, "the file's "+name)
		}
	}
	return JobList{list.jobs, Notes{ignored, r.guessed}, doc.reading.withJobs(list.jobs)}, r.err
}

// withAssumedCycles lets jobs be checked without the cell's catalogue, by giving them the times that it may hold.
func withAssumedCycles(jobs []engine.Job) []engine.Job {
	least := engine.Millisecond
	for i := range jobs {
		if job := &jobs[i]; job.Product != "" {
			job.Cycle1, job.Cycle2 = cmp.Or(job.Cycle1, &least), cmp.Or(job.Cycle2, &least)
		}
	}
	return jobs
}

// ReadProblem reads and checks a problem in JSON or CBOR, or a job list in CSV or in a workbook.
func ReadProblem(data []byte, options FileOptions) (*File, *cell.Error) {
	settings := cmp.Or(options.Settings, &cell.Settings{})
	r := reader{Decoder: Decoder{Zone: cmp.Or(settings.Zone, options.Zone)}}
	doc := r.open(data, options.CSV)
	r.setClock(&doc, &options)
	list, ignored := r.documentJobs(&doc, options.CSV)
	p := engine.Problem{
		Jobs:      r.engineJobs(list.jobs),
		Transfer:  cmp.Or(choice(&r, doc.either("transfer", options.Transfer), engine.Buffer, engine.NoWait, engine.Blocking), settings.Transfer),
		Objective: cmp.Or(r.objective(r.pairs("objective", options.Objective)), r.objective(doc.get("objective")), settings.Objective),
		Ready:     r.ready(doc.get("ready")),
	}
	p.Start = r.zero.Time().In(cmp.Or(r.Zone, time.UTC))
	p.Hours = cmp.Or(strings.Join(r.texts(doc.either("hours", options.Hours)), ", "), settings.Hours)
	holidays, err := values.Holidays(slices.Concat(r.texts(doc.get("holidays")), options.Holidays), r.order)
	r.check(doc.get("holidays"), err)
	p.Holidays = slices.Concat(holidays, settings.Holidays)
	p.HolidayShifts = settings.HolidayShifts
	windowOwners := r.addWindows(&p, doc.get("windows"), options.Windows)
	for _, w := range settings.Windows {
		if byUse(w) {
			ignored = append(ignored, "maintenance by use, which needs a running cell's counters")
		} else if w.Latest == 0 || r.zero.Add(w.Duration) <= w.Latest {
			p.Windows, r.dated = append(p.Windows, r.engineWindow(w)), true
		}
	}
	ignored = append(ignored, r.addBuffer(&p, &doc, &options, settings)...)
	tables := r.addCatalogue(&p, &doc, &options, settings)
	if r.validate(&p, list.owners, windowOwners, &doc); r.err != nil {
		return nil, r.err
	}
	return &File{p, r.dated || p.Hours != "" || len(p.Holidays) > 0, Notes{slices.Compact(ignored), append(r.guessed, misspellings(&p)...)}, tables, doc.reading.withJobs(list.jobs)}, nil
}

// ParseTime reads a time as the file would: a date, or a duration from its time zero. A date makes the file Dated.
func (f *File) ParseTime(name, text string) (engine.Time, *cell.Error) {
	r := reader{Decoder: Decoder{Zone: f.Problem.Start.Location()}, zero: f.At(0), live: true}
	t := r.since(r.instant(option(name, text)))
	f.Dated = f.Dated || r.dated
	return t, r.err
}
