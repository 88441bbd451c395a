package codec

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"example.com/tandem/engine/cell"
)

// Import says how a file of jobs is read, and what a running cell is to do with them.
type Import struct {
	CSV
	Mode    cell.ImportMode `json:"mode,omitempty"`   // empty: cell.ImportAdd
	Source  string          `json:"source,omitempty"` // as in cell.ImportJobs
	Confirm bool            `json:"-"`
	DryRun  bool            `json:"-"`
}

// WithUsual adds a cell's standing choices. Their mode does not count, and their source only for an
// update or a sync, so that a single job that someone adds neither cancels others nor is cancelled.
func (i Import) WithUsual(usual Import) Import {
	if i.Usual = &usual.CSV; cmp.Or(i.Mode, cell.ImportAdd) != cell.ImportAdd {
		i.Source = cmp.Or(i.Source, usual.Source)
	}
	return i
}

var csvParameters = []string{"unit", "column", "dates", "decimal", "sheet", "encoding", "layout", "machines", "keep", "due_time"}

// CSVFromQuery takes the options for reading an upload, which are named as the flags are; column and keep may be repeated.
// It refuses any other, since a misspelt unit would turn minutes into seconds.
func CSVFromQuery(query url.Values) (CSV, *cell.Error) {
	var r reader
	options := r.csvFromQuery(query, csvParameters)
	return options, r.err
}

// ImportFromQuery is CSVFromQuery with mode, source, confirm and dry_run.
func ImportFromQuery(query url.Values) (Import, *cell.Error) {
	var r reader
	options := r.csvFromQuery(query, slices.Concat(csvParameters, importFields[1:]))
	asked := r.importChoices(func(name string) field {
		if (name == "confirm" || name == "dry_run") && query.Has(name) { // one without a value must not count as false
			return option(name, cmp.Or(query.Get(name), "true"))
		}
		return option(name, query.Get(name))
	})
	return Import{options, asked.Mode, asked.Source, asked.Confirm, asked.DryRun}, r.err
}

func (r *reader) csvFromQuery(query url.Values, known []string) CSV {
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if !slices.Contains(known, name) {
			r.fail(field{name: name}, "is not a known option; %s", Hint(name, known))
		}
	}
	list := func(name string) []string {
		return slices.DeleteFunc(slices.Clone(query[name]), func(text string) bool { return text == "" })
	}
	return CSV{Unit: query.Get("unit"), Columns: list("column"), Dates: query.Get("dates"), Decimal: query.Get("decimal"),
		Sheet: query.Get("sheet"), Encoding: query.Get("encoding"), Layout: query.Get("layout"), Machines: list("machines"), Keep: list("keep"), DueTime: query.Get("due_time")}
}

// Upload reads a file of jobs as a request. Even with an error, the request can Reply, and its reply then says how far the file was understood.
func (d Decoder) Upload(data []byte, how Import, now time.Time) (Request, JobList, *cell.Error) {
	mode := cmp.Or(how.Mode, cell.ImportAdd)
	list, refusal := d.jobList(data, how.CSV, now, mode != cell.ImportAdd)
	request := Request{Encoding: JSON}
	request.reading, _ = JSON.Marshal(list.Reading) // text and numbers cannot fail
	switch {
	case refusal != nil:
	case mode == cell.ImportAdd && how.Source == "" && !how.DryRun:
		request.Event = cell.AddJobs{Jobs: list.Jobs}
	default:
		request.Event = withDefaultSource(cell.ImportJobs{Jobs: list.Jobs, Mode: mode, Source: how.Source, Confirm: how.Confirm, DryRun: how.DryRun})
	}
	if request.ReadOnly = how.DryRun; !how.DryRun {
		request.Summary = fmt.Sprintf("job/upload: mode %s, jobs (%d)", mode, len(list.Jobs))
	}
	return request, list, refusal
}

// Sentences are the notes, one by one, for a reply.
func (n Notes) Sentences() (sentences []string) {
	for _, guess := range n.Guessed {
		sentences = append(sentences, guess+".")
	}
	for _, part := range n.Ignored {
		if strings.HasPrefix(part, "the totals") || strings.HasPrefix(part, "the operations") {
			sentences = append(sentences, part+" are ignored.")
		} else {
			sentences = append(sentences, part+" is ignored.")
		}
	}
	return sentences
}
