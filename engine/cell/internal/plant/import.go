package plant

import (
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

// Import is a whole list of jobs, as another system has it.
type Import struct {
	Jobs    []JobSpec
	Source  string
	Update  bool // a known job takes its new content, which is otherwise a conflict
	Cancel  bool // the source's waiting jobs that are not listed are cancelled
	Confirm bool // even if those are most of them
	DryRun  bool
}

// What an import does to a job.
const (
	ImportAdded     = "added"
	ImportChanged   = "changed"
	ImportCancelled = "cancelled"
	ImportUnderWay  = "under_way"
	ImportEnded     = "ended"
)

// JobChange is what an import does to one job. Fields names what differs from the job in the cell.
type JobChange struct {
	ID, Change string
	Fields     []string
	Changed    []string // the fields that a job under way took
}

// Imported is the outcome of an import.
type Imported struct {
	Changes   []JobChange
	Unchanged int
	Foreign   int  // waiting jobs that are not listed, and stay because they are not the source's
	Duplicate bool // it had all been done before
}

// reasonUnlisted marks the jobs that an import has cancelled, so that a later one can bring them back. It is stored.
const reasonUnlisted = "its source no longer lists it"

// importPlan is all that an import will change. Working it out changes nothing, so a refusal leaves the plant as it was.
type importPlan struct {
	Imported
	added, cancelled []*Job
	replanned        map[string]*Job // open jobs with new content
	relabelled       map[string]*Job // open jobs of which only the source or the digest changes
	waiting          int             // the source's waiting jobs
}

// Import brings the open jobs in line with a list, in full or not at all. A refusal that asks for confirmation still has the outcome.
func (p *Plant) Import(list Import) (Imported, *refusal.Error) {
	plan := importPlan{replanned: map[string]*Job{}, relabelled: map[string]*Job{}}
	listed, refused := p.planListed(&plan, &list)
	if refused != nil {
		return Imported{}, refused
	}
	if list.Cancel {
		p.planUnlisted(&plan, list.Source, listed)
	}
	if refused := p.checkImport(&plan); refused != nil {
		return Imported{}, refused
	}
	plan.Duplicate = len(plan.added)+len(plan.cancelled)+len(plan.replanned) == 0
	if 2*len(plan.cancelled) > plan.waiting && !list.Confirm {
		return plan.Imported, refusal.New(refusal.CodeUnconfirmed, "confirm", "this would cancel %d of the %d waiting jobs of the source %q, so the list may be incomplete; if it is right, confirm it",
			len(plan.cancelled), plan.waiting, list.Source)
	}
	if !list.DryRun {
		p.carryOut(&plan)
	}
	return plan.Imported, nil
}

func (p *Plant) planListed(plan *importPlan, list *Import) (listed map[string]bool, refused *refusal.Error) {
	switch {
	case len(list.Jobs) == 0 && !list.Update:
		return nil, refusal.New(refusal.CodeInvalid, "jobs", "jobs: the list is empty")
	case list.Cancel && list.Source == "":
		return nil, refusal.New(refusal.CodeInvalid, "source", "source: is missing, and only the jobs of one source can be cancelled")
	}
	listed = make(map[string]bool, len(list.Jobs))
	var fresh []JobSpec
	for _, sent := range list.Jobs {
		if listed[sent.ID] {
			return nil, refusal.New(refusal.CodeInvalid, "id", "job %q: id: is used twice", sent.ID)
		}
		listed[sent.ID] = true
		digest, known := p.digestOfJob(sent.ID)
		old, same := p.open[sent.ID], known && digest == sent.ContentDigest()
		switch {
		case known && !same && !list.Update:
			return nil, refusal.New(refusal.CodeConflict, "id", "job %q is already known with other content; update it, or use a new id", sent.ID)
		case !known, list.Update && p.wasUnlisted(sent.ID, list.Source):
			fresh = append(fresh, sent)
		case old == nil:
			plan.Changes = append(plan.Changes, JobChange{ID: sent.ID, Change: ImportEnded})
		case same: // the list says what it said before, so what people have changed since then stays
			plan.Unchanged++
			if old.Source == "" && list.Source != "" {
				adopted := *old
				adopted.Source, plan.relabelled[old.ID] = list.Source, &adopted
			}
		case old.Source != "" && old.Source != list.Source:
			return nil, refusal.New(refusal.CodeConflict, "source", "job %q came from the source %q with other content; name that source to update it, or use a new id", sent.ID, old.Source)
		default:
			fresh = append(fresh, sent)
		}
	}
	if len(fresh) == 0 {
		return listed, nil
	}
	jobs, refused := p.Settings.Arrive(fresh, p.Now)
	for _, j := range jobs {
		j.Source = list.Source
		if old := p.open[j.ID]; old != nil {
			plan.update(old, j)
		} else {
			plan.added, plan.Changes = append(plan.added, j), append(plan.Changes, JobChange{ID: j.ID, Change: ImportAdded})
		}
	}
	return listed, refused
}

// wasUnlisted reports whether an import from this source has cancelled a job. One that a person has cancelled stays so.
func (p *Plant) wasUnlisted(id, source string) bool {
	j := p.Reopenable[id]
	return j != nil && j.Stage == Cancelled && j.Reason == reasonUnlisted && j.Source == source
}

// update gives an open job the content that was sent. Of a job that has started, only the due date and the weight change.
func (plan *importPlan) update(old, sent *Job) {
	updated, fields := *old, differingFields(old, sent)
	updated.Source = sent.Source
	tooLate := slices.DeleteFunc(slices.Clone(fields), func(name string) bool { return old.Stage == Waiting || name == "due" || name == "weight" })
	switch {
	case len(fields) == 0:
		plan.Unchanged++
	case len(tooLate) > 0:
		taken := slices.DeleteFunc(slices.Clone(fields), func(name string) bool { return slices.Contains(tooLate, name) })
		plan.Changes = append(plan.Changes, JobChange{ID: old.ID, Change: ImportUnderWay, Fields: tooLate, Changed: taken})
	default:
		plan.Changes = append(plan.Changes, JobChange{ID: old.ID, Change: ImportChanged, Fields: fields})
	}
	if len(tooLate) == 0 {
		updated.Digest = sent.Digest
	}
	if len(fields) == len(tooLate) {
		if updated.Digest != old.Digest || updated.Source != old.Source {
			plan.relabelled[old.ID] = &updated
		}
		return
	}
	if updated.Due, updated.Weight = sent.Due, sent.Weight; old.Stage == Waiting {
		updated.JobSpec, updated.Waits, updated.ProductData = sent.JobSpec, sent.Waits, false
		updated.Aged = old.Aged && sent.Release == old.Release
	}
	updated.Redated = old.Redated || old.AtRisk && updated.Due != old.Due
	plan.replanned[old.ID] = &updated
}

// differingFields names the fields in which what was sent differs from a job in the cell.
func differingFields(old, sent *Job) (names []string) {
	differs := func(name string, does bool) {
		if does {
			names = append(names, name)
		}
	}
	weight := func(j *Job) float64 { return (&model.Job{Weight: j.Weight}).EffectiveWeight() }
	was, is := old.lot(), sent.lot()
	differs("p1", was.P1 != is.P1)
	differs("p2", was.P2 != is.P2)
	differs("release", old.Release != sent.Release)
	differs("due", old.Due != sent.Due)
	differs("weight", weight(old) != weight(sent))
	differs("data", old.Data.Digest != sent.Data.Digest && (!old.ProductData || len(sent.Data.Raw) > 0))
	differs("product", was.Product != is.Product)
	differs("quantity", was.Quantity != is.Quantity)
	for i, name := range []string{"cycle1", "cycle2", "setup1", "setup2", "min_wait", "max_wait"} {
		a, b := *was.fields()[i], *is.fields()[i]
		differs(name, (a == nil) != (b == nil) || a != nil && *a != *b)
	}
	return names
}

func (p *Plant) planUnlisted(plan *importPlan, source string, listed map[string]bool) {
	for _, j := range p.Started {
		if j.Source == source && !listed[j.ID] {
			plan.Changes = append(plan.Changes, JobChange{ID: j.ID, Change: ImportUnderWay})
		}
	}
	for _, j := range p.Waiting {
		switch {
		case j.Source == source && !listed[j.ID]:
			plan.cancelled, plan.Changes = append(plan.cancelled, j), append(plan.Changes, JobChange{ID: j.ID, Change: ImportCancelled})
			plan.waiting++
		case j.Source == source, j.Source == "" && listed[j.ID]:
			plan.waiting++
		case !listed[j.ID]:
			plan.Foreign++
		}
	}
}

func (p *Plant) checkImport(plan *importPlan) *refusal.Error {
	if open := p.OpenJobs() - len(plan.cancelled); open+len(plan.added) > model.MaxJobs {
		return tooManyJobs(open, len(plan.added))
	}
	jobs := slices.Clone(plan.added)
	for _, old := range p.Waiting {
		if j := plan.replanned[old.ID]; j != nil && (j.P1 > old.P1 || j.P2 > old.P2 || j.Release > old.Release || j.lot().digestText() != old.lot().digestText()) {
			jobs = append(jobs, j)
		}
	}
	return p.checkFit(jobs, p.Now)
}

// carryOut passes over each list of jobs once, since changing ten thousand jobs one by one would hold up the orders.
func (p *Plant) carryOut(plan *importPlan) {
	if !plan.Duplicate {
		p.MarkChanged()
	}
	for _, list := range [][]*Job{p.Started, p.Waiting} {
		for i, old := range list {
			j := plan.relabelled[old.ID]
			if j == nil {
				if j = plan.replanned[old.ID]; j == nil {
					continue
				}
				j.ChangedIn, j.ChangedAt = p.Version, p.Now
				if p.Settings.checkData(j); j.Product() != old.Product() {
					p.forgetSetUp(j.ID)
				}
			}
			list[i], p.open[j.ID], p.Unsaved.Jobs[j.ID] = j, j, j
		}
	}
	p.Sequence = slices.DeleteFunc(slices.Clone(p.Sequence), func(id string) bool { return plan.replanned[id] != nil })

	waiting := slices.Clone(p.Waiting)
	p.Waiting = nil // endJob would copy it for each job
	for _, j := range plan.cancelled {
		p.endJob(j, Cancelled, p.Now, reasonUnlisted)
		p.Notify(notice.Notice{Kind: notice.JobCancelled, Job: j.ID, Message: fmt.Sprintf("job %q is cancelled: %s", j.ID, reasonUnlisted)})
	}
	p.Waiting = slices.DeleteFunc(waiting, func(j *Job) bool { return p.open[j.ID] == nil })

	returning := map[string]bool{}
	for _, j := range plan.added {
		if _, ended := p.Ended[j.ID]; ended {
			returning[j.ID] = true
		}
	}
	p.forgetAll(returning)
	for _, j := range plan.added {
		p.file(j)
	}
}

// forgetAll removes ended jobs from the history.
func (h *History) forgetAll(ids map[string]bool) {
	if len(ids) == 0 {
		return
	}
	for id := range ids {
		delete(h.Ended, id)
		delete(h.Reopenable, id)
	}
	named := func(id string) bool { return ids[id] }
	h.endedIDs, h.reopenableIDs = slices.DeleteFunc(h.endedIDs, named), slices.DeleteFunc(h.reopenableIDs, named)
	h.Recent = slices.DeleteFunc(h.Recent, func(j *Job) bool { return ids[j.ID] })
}
