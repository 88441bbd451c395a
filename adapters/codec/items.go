package codec

import (
	"math"
	"slices"
	"strings"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var (
	jobFields    = with([]string{"id", "p1", "p2", "release", "due", "weight", "data", "product", "quantity"}, productTimes...)
	windowBasics = []string{"id", "machine", "kind", "start", "end", "duration", "cron", "earliest", "latest", "every_running", "every_jobs", "hours", "crew"}
	windowFields = with(windowBasics, windowTerms...)
)

func with(names []string, more ...string) []string { return slices.Concat(names, more) }

// job reads one job, from an object or from a CSV row.
func (r *reader) job(get func(name string) field) cell.Job {
	job := cell.Job{ID: r.id(r.need(get("id"))), Product: r.productName(get("product")), Quantity: r.quantity(get("quantity"))}
	job.P1, job.Cycle1 = r.lotTime(get("p1"), get("cycle1"), job.Product != "")
	job.P2, job.Cycle2 = r.lotTime(get("p2"), get("cycle2"), job.Product != "")
	job.Release, job.Due = r.jobTime(get("release")), r.jobTime(get("due"))
	job.Weight, job.Data = r.number(get("weight")), r.data(get("data"))
	job.Setup1, job.Setup2 = r.optionalDuration(get("setup1")), r.optionalDuration(get("setup2"))
	job.MinWait, job.MaxWait = r.optionalDuration(get("min_wait")), r.optionalDuration(get("max_wait"))
	return job
}

// jobList gathers jobs, and remembers where each came from.
type jobList struct {
	jobs   []cell.Job
	owners []owner
	seen   map[string]int
}

func (l *jobList) add(r *reader, job cell.Job) {
	if first, twice := l.seen[job.ID]; twice {
		if line := (&reader{file: r.file, owner: l.owners[first]}).lineOf(value{}); line > 0 {
			r.fail(field{name: "id"}, "is used twice, first on line %d", line)
		}
		r.fail(field{name: "id"}, "is used twice")
	}
	if l.seen == nil {
		l.seen = map[string]int{}
	}
	l.seen[job.ID] = len(l.jobs)
	l.jobs, l.owners = append(l.jobs, job), append(l.owners, r.owner)
}

func (r *reader) jobs(f field) (list jobList) {
	r.list(f, "job", engine.MaxJobs, func(item field) {
		rec := r.record(item, jobFields)
		list.add(r, r.job(rec.get))
	})
	return list
}

// window reads the fields of a window. It does not check that they make a complete one.
func (r *reader) window(rec *record) cell.Window {
	w := cell.Window{
		ID:           r.id(rec.get("id")),
		Machine:      r.machine(rec.get("machine")),
		Kind:         choice(r, rec.get("kind"), engine.Maintenance, engine.Break),
		Start:        r.instant(rec.get("start")),
		Cron:         r.scalar(rec.get("cron"), "text"),
		Earliest:     r.instant(rec.get("earliest")),
		Latest:       r.instant(rec.get("latest")),
		EveryRunning: r.duration(rec.get("every_running")),
		EveryJobs:    int(r.count(rec.get("every_jobs"), math.MaxInt32)),
	}
	w.Duration = r.lengthFrom(w.Start, rec)
	w.Hours, w.Crew = strings.Join(r.texts(rec.get("hours")), ", "), r.id(rec.get("crew"))
	return w
}

// lengthFrom reads a length that is given as a duration or by an end. It is zero if both are absent.
func (r *reader) lengthFrom(start cell.Instant, rec *record) engine.Time {
	length := r.duration(rec.get("duration"))
	switch end := r.instant(rec.get("end")); {
	case end == 0:
	case start == 0:
		r.fail(rec.get("start"), "is missing, and end needs it")
	case end <= start:
		r.fail(rec.get("end"), "the window must end after it starts")
	case length != 0 && length != end.Sub(start):
		r.fail(rec.get("duration"), "differs from the time between start and end; give only one of end and duration")
	default:
		return end.Sub(start)
	}
	return length
}

func (r *reader) completeWindow(rec *record) cell.Window {
	w := r.window(rec)
	r.windowTerms(rec, &w)
	forms := 0
	for _, has := range []bool{w.Start != 0, w.Cron != "", w.Earliest != 0 || w.Latest != 0, byUse(w)} {
		if has {
			forms++
		}
	}
	switch {
	case forms != 1:
		r.fail(rec.get("start"), "give one of: start; cron; earliest and latest; a limit such as every_running or every_jobs")
	case w.Duration == 0:
		r.fail(r.need(rec.get("duration")), "the window must end after it starts")
	case w.Earliest != 0 && w.Latest == 0:
		r.need(rec.get("latest"))
	case w.Earliest != 0 && w.Latest.Sub(w.Earliest) < w.Duration:
		r.fail(rec.get("latest"), "the duration does not fit between earliest and latest")
	}
	return w
}

func (r *reader) machine(f field) int {
	text := r.scalar(f, "1 or 2")
	if number, ok := parseNumber(text); ok && (number == 1 || number == 2) {
		return int(number)
	}
	if text != "" && fold(text) != "both" {
		r.fail(f, "%q is not 1 or 2; leave it out for both", clip(text))
	}
	return 0
}
