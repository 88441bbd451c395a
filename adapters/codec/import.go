package codec

import (
	"cmp"

	"example.com/tandem/engine/cell"
)

// defaultSource is the source of an update or a sync that names none.
const defaultSource = "import"

var importFields = []string{"jobs", "mode", "source", "confirm", "dry_run"}

// importJobs reads a job/import request. An empty list is allowed, since a system may have no open jobs.
func (r *reader) importJobs(rec *record) cell.Event {
	if jobs := rec.get("jobs"); jobs.kind() != kindList {
		r.need(jobs)
	}
	event := r.importChoices(rec.get)
	event.Jobs = r.jobs(rec.get("jobs")).jobs
	return withDefaultSource(event)
}

func (r *reader) importChoices(get func(name string) field) cell.ImportJobs {
	return cell.ImportJobs{
		Mode:   choice(r, get("mode"), cell.ImportAdd, cell.ImportUpdate, cell.ImportSync),
		Source: r.id(get("source")), Confirm: r.isSet(get("confirm")), DryRun: r.isSet(get("dry_run")),
	}
}

// withDefaultSource leaves jobs that are merely added without a source, so that no sync cancels them.
func withDefaultSource(event cell.ImportJobs) cell.ImportJobs {
	if event.Mode != cell.ImportAdd {
		event.Source = cmp.Or(event.Source, defaultSource)
	}
	return event
}

// EncodeImport writes the JSON of a job/import request.
func EncodeImport(event cell.ImportJobs) ([]byte, error) {
	body, err := EncodeJobs(event.Jobs)
	if err != nil {
		return nil, err
	}
	choices, err := JSON.Marshal(struct {
		Mode    cell.ImportMode `json:"mode"`
		Source  string          `json:"source,omitempty"`
		Confirm bool            `json:"confirm,omitempty"`
		DryRun  bool            `json:"dry_run,omitempty"`
	}{event.Mode, event.Source, event.Confirm, event.DryRun})
	if err != nil {
		return nil, err
	}
	return append(append(choices[:len(choices)-1], ','), body[1:]...), nil
}
