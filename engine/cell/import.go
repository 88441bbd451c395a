package cell

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/refusal"
)

// ImportMode says what an import does with the jobs that the cell has already.
type ImportMode string

// The modes.
const (
	ImportAdd    ImportMode = "add"    // a known job with other content is a conflict, as in AddJobs
	ImportUpdate ImportMode = "update" // a known job takes its new content
	ImportSync   ImportMode = "sync"   // also, the source's waiting jobs that are not listed are cancelled
)

// CodeUnconfirmed refuses an import that would cancel most of its source's waiting jobs. The reply still has the ImportResult.
const CodeUnconfirmed ErrorCode = "unconfirmed"

// ImportJobs brings the cell in line with another system's list of jobs, in full or not at all.
type ImportJobs struct {
	Jobs    []Job
	Mode    ImportMode // empty: ImportUpdate
	Source  string     // the name of the list, which its jobs keep; ImportSync needs one
	Confirm bool       // cancel the jobs even if they are most of the source's waiting ones
	DryRun  bool       // change nothing, and say what would change
}

// ImportResult counts what an import did, or would do.
type ImportResult struct {
	Added     int         `json:"added"`
	Changed   int         `json:"changed"`
	Cancelled int         `json:"cancelled"`
	UnderWay  int         `json:"under_way"` // started, so that they cannot follow the list
	Ended     int         `json:"ended"`     // listed, but done, scrapped or cancelled by a person
	Unchanged int         `json:"unchanged"`
	DryRun    bool        `json:"dry_run,omitempty"`
	Changes   []JobChange `json:"changes"` // every job that is counted, except the unchanged ones
}

// JobChange is what an import did to one job.
type JobChange struct {
	ID     string `json:"id"`
	Change string `json:"change"` // added, changed, cancelled, under_way or ended
	// Fields are those that changed, or that could not because the job is under way. A job under way that has none is not listed any more.
	Fields []string `json:"fields,omitempty"`
	// Changed are the fields that a job under way took all the same: due and weight.
	Changed []string `json:"changed,omitempty"`
}

func (e ImportJobs) apply(c *Cell) Reply {
	mode := cmp.Or(e.Mode, ImportUpdate)
	if !slices.Contains([]ImportMode{ImportAdd, ImportUpdate, ImportSync}, mode) {
		return replyOf(false, refusal.New(refusal.CodeInvalid, "mode", "mode: %q is not add, update or sync", mode))
	}
	outcome, refused := c.plant.Import(plant.Import{Jobs: convertAll(e.Jobs, Job.internal), Source: e.Source,
		Update: mode != ImportAdd, Cancel: mode == ImportSync, Confirm: e.Confirm, DryRun: e.DryRun})
	reply := replyOf(outcome.Duplicate, refused)
	if refused != nil && refused.Code != refusal.CodeUnconfirmed {
		return reply
	}
	reply.Import, reply.Notes = importResult(outcome, e.DryRun), c.doubtsAboutProducts(e.Jobs)
	if outcome.Foreign > 0 {
		reply.Notes = append(reply.Notes, fmt.Sprintf("waiting jobs that did not come from the source %q stay, although the list lacks them: %d", e.Source, outcome.Foreign))
	}
	if refused != nil || e.DryRun {
		return reply
	}
	changes := map[string]string{}
	for _, change := range outcome.Changes {
		changes[change.ID] = change.Change
	}
	c.searches.Hint = slices.DeleteFunc(slices.Clone(c.searches.Hint), func(id string) bool { return changes[id] == plant.ImportChanged })
	reply.Jobs = convertAll(e.Jobs, func(j Job) JobStatus { return JobStatus{ID: j.ID, Duplicate: changes[j.ID] != plant.ImportAdded} })
	if reply.Import.Added > 0 {
		c.beginSettling()
	}
	return reply
}

func importResult(outcome plant.Imported, dryRun bool) *ImportResult {
	count := map[string]int{}
	for _, change := range outcome.Changes {
		count[change.Change]++
	}
	return &ImportResult{
		Added: count[plant.ImportAdded], Changed: count[plant.ImportChanged], Cancelled: count[plant.ImportCancelled],
		UnderWay: count[plant.ImportUnderWay], Ended: count[plant.ImportEnded], Unchanged: outcome.Unchanged, DryRun: dryRun,
		Changes: listOf(outcome.Changes, func(change plant.JobChange) JobChange { return JobChange(change) }),
	}
}

// doubtsAboutProducts names the products that may be misspelt. A job with times of its own is taken, but would get the wrong changeovers.
func (c *Cell) doubtsAboutProducts(jobs []Job) (notes []string) {
	const mostDoubts = 50 // products, since each is compared with the whole catalogue
	doubted := map[string]bool{}
	for _, j := range jobs {
		if len(doubted) < mostDoubts && !doubted[j.Product] {
			doubted[j.Product] = true
			if doubt := c.plant.Settings.DoubtAbout(j.Product); doubt != "" {
				notes = append(notes, doubt)
			}
		}
	}
	return notes
}
