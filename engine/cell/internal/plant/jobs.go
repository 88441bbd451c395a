package plant

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/cell/internal/refusal"
	"example.com/tandem/engine/internal/model"
)

const mostHolds = 20

// AddJobs adds all of the jobs or none. It says for each whether it was known already.
func (p *Plant) AddJobs(sent []JobSpec) (known []bool, refused *refusal.Error) {
	// A repeat stays a duplicate even if the catalogue no longer has its product.
	isRepeat := func(j JobSpec) bool {
		digest, known := p.digestOfJob(j.ID)
		return known && j.Lot != nil && digest == j.ContentDigest()
	}
	if len(sent) > 0 && !slices.ContainsFunc(sent, func(j JobSpec) bool { return !isRepeat(j) }) {
		return slices.Repeat([]bool{true}, len(sent)), nil
	}
	jobs, refused := p.Settings.Arrive(sent, p.Now)
	if refused != nil {
		return nil, refused
	}
	known = make([]bool, len(jobs))
	var added []*Job
	for i, j := range jobs {
		var digest uint64
		if digest, known[i] = p.digestOfJob(j.ID); !known[i] {
			added = append(added, j)
		} else if digest != j.Digest {
			return nil, refusal.New(refusal.CodeConflict, "id", "job %q is already known with other content; update it, or use a new id", j.ID)
		}
	}
	if len(added) == 0 {
		return known, nil
	}
	if refused := p.Admit(added, p.Now); refused != nil {
		return nil, refused
	}
	p.MarkChanged()
	for _, j := range added {
		p.file(j)
	}
	return known, nil
}

// file takes a new or reopened job into the plant, behind the others of its stage.
func (p *Plant) file(j *Job) {
	p.LastSerial++
	j.Serial, j.ChangedIn, j.ChangedAt = p.LastSerial, p.Version, p.Now
	p.Settings.checkData(j)
	if j.Stage == Waiting {
		p.Waiting = append(p.Waiting, j)
	} else {
		j.Turn, p.Started = j.Serial, append(p.Started, j)
	}
	p.open[j.ID], p.Unsaved.Jobs[j.ID] = j, j
}

func (p *Plant) digestOfJob(id string) (digest uint64, known bool) {
	if j := p.open[id]; j != nil {
		return j.Digest, true
	}
	ended, known := p.Ended[id]
	return ended.Digest, known
}

// Knows reports whether a job is open, or has ended and is still remembered.
func (p *Plant) Knows(id string) bool {
	_, known := p.digestOfJob(id)
	return known
}

// notOpen refuses a change to a job that has ended or never existed.
func (p *Plant) notOpen(id string) *refusal.Error {
	if ended, known := p.Ended[id]; known {
		return refusal.New(refusal.CodeTooLate, "id", "job %q is already %s, since %s", id, ended.Stage, p.Settings.Local(ended.At))
	}
	return refusal.Unknown("job", id)
}

// CancelJob ends a job that has no order out, as cancelled or as scrapped.
func (p *Plant) CancelJob(id string, scrap bool) (duplicate bool, refused *refusal.Error) {
	stage, kind := Stage(Cancelled), notice.JobCancelled
	if scrap {
		stage, kind = Scrapped, notice.JobScrapped
	}
	j := p.open[id]
	switch {
	case j == nil && p.Ended[id].Stage == stage:
		return true, nil
	case j == nil:
		return false, p.notOpen(id)
	}
	p.withdrawOrder(id)
	j = p.open[id]
	for i, m := range p.Machines {
		if p.On(i+1) == j {
			return false, refusal.New(refusal.CodeTooLate, "id", "job %q is on machine %d under order %d, and a sent order stands", id, i+1, m.Op.Number)
		}
	}
	p.MarkChanged()
	p.endJob(j, stage, p.Now, "ended by a request")
	p.Notify(notice.Notice{Kind: kind, Job: id, Message: fmt.Sprintf("job %q is %s", id, stage)})
	return false, nil
}

// RecheckData asks again which links can carry each job's data, since a link's limit may change when it connects.
func (p *Plant) RecheckData() {
	sameFault := func(a, b error) bool { return (a == nil) == (b == nil) }
	for _, j := range slices.Concat(p.Started, p.Waiting) {
		checked := *j
		if p.Settings.checkData(&checked); !slices.EqualFunc(checked.DataFault[:], j.DataFault[:], sameFault) {
			p.EditJob(j, func(j *Job) { j.DataFault = checked.DataFault })
			p.Invalidate()
		}
	}
}

// Update lists changes to a job. A nil field stays as it is.
type Update struct {
	P1, P2       *model.Time
	Release, Due *clock.Instant
	Weight       *float64
	Data         *Data
	Hold, Next   *bool
	Before       *string // empty: none
	Product      *string
	Quantity     *int
	OwnTimes     // a negative one is taken away
}

// UpdateJob changes an open job, which is then inserted into the sequence anew.
func (p *Plant) UpdateJob(id string, update Update) (duplicate bool, refused *refusal.Error) {
	if refused := p.withdrawForHold(id, update); refused != nil {
		return false, refused
	}
	old := p.open[id]
	if old == nil {
		return false, p.notOpen(id)
	}
	updated := update.appliedTo(*old, p.Now, p.LastSerial+1)
	if update.Before != nil {
		if updated.Before, refused = p.pinBefore(old, *update.Before); refused != nil {
			return false, refused
		}
	}
	if updated.Product() != old.Product() {
		updated.Defaults = nil
		p.Settings.takeDefaults(&updated.JobSpec)
	}
	_, invalid := p.Settings.Arrive([]JobSpec{updated.JobSpec}, p.Now)
	if invalid == nil {
		p.Settings.resolve(updated)
		if old.Stage != Waiting && update.P1 == nil && update.Cycle1 == nil {
			updated.P1 = old.P1 // whatever the catalogue says by now
		}
		if old.Stage == On2 && update.P2 == nil && update.Cycle2 == nil {
			updated.P2 = old.P2
		}
	} else if !update.changesWork() && updated.Lot != nil {
		// New settings may contradict its times, which must not keep it from being held or rushed.
		_, invalid = p.Settings.Arrive([]JobSpec{{ID: id, P1: old.P1, P2: old.P2, Release: updated.Release, Due: updated.Due, Weight: updated.Weight}}, p.Now)
	}
	if field := p.frozenField(old, updated); field != "" {
		return false, refusal.New(refusal.CodeTooLate, field, "job %q: %s: the job has started, and a sent order stands", id, field)
	}
	if updated.ContentDigest() == old.ContentDigest() && updated.HeldFrom == old.HeldFrom && updated.Rush == old.Rush && updated.Before == old.Before {
		return true, nil
	}
	if invalid != nil {
		return false, invalid
	}
	if updated.P1 > old.P1 || updated.P2 > old.P2 || updated.Release > old.Release || updated.Lot != nil && update.changesWork() {
		if refused := p.checkFit([]*Job{updated}, p.Now); refused != nil {
			return false, refused
		}
	}
	p.MarkChanged()
	p.LastSerial = max(p.LastSerial, updated.Rush)
	updated.ChangedIn, updated.ChangedAt = p.Version, p.Now
	updated.Redated = updated.Redated || updated.AtRisk && updated.Due != old.Due
	p.Settings.checkData(updated)
	p.EditJob(old, func(j *Job) { *j = *updated })
	p.Sequence, p.Sequence2 = without(p.Sequence, id), without(p.Sequence2, id)
	if updated.Product() != old.Product() {
		p.forgetSetUp(id)
	}
	return false, nil
}

// appliedTo is a job with the update's changes. If it becomes a rush job, it gets the given place among those.
func (u Update) appliedTo(j Job, now clock.Instant, rush uint64) *Job {
	if u.Release != nil && *u.Release != j.Release {
		j.Release, j.Aged = *u.Release, false
	}
	if j.Due = *cmp.Or(u.Due, &j.Due); u.changesWork() {
		j.SetLot(u.appliedToLot(j.lot()))
	}
	j.Data, j.ProductData, j.Weight = *cmp.Or(u.Data, &j.Data), j.ProductData && u.Data == nil, cmp.Or(u.Weight, j.Weight)
	switch {
	case u.Hold == nil:
	case *u.Hold:
		j.HeldFrom = cmp.Or(j.HeldFrom, now)
	case j.HeldFrom != 0:
		j.Holds = append(slices.Clone(j.Holds[max(0, len(j.Holds)+1-mostHolds):]), clock.Span{Start: j.HeldFrom, End: now})
		j.HeldFrom = 0
	}
	switch {
	case u.Next == nil:
	case *u.Next:
		j.Rush = cmp.Or(j.Rush, rush)
	default:
		j.Rush = 0
	}
	return &j
}

// frozenField names a change that comes too late for a job that has started.
func (p *Plant) frozenField(old, updated *Job) string {
	switch {
	case old.Stage == Waiting:
		return ""
	case updated.Product() != old.Product():
		return "product"
	case updated.Quantity() != old.Quantity():
		return "quantity"
	case updated.P1 != old.P1:
		return "p1"
	case updated.Release != old.Release:
		return "release"
	case updated.HeldFrom != 0 && old.Stage != Between:
		return "hold"
	case updated.Rush > old.Rush && !p.Settings.MayMove(old):
		return "next"
	case updated.P2 != old.P2 && old.Stage == On2:
		return "p2"
	case updated.Data.Digest != old.Data.Digest && p.dataFrozen(old):
		return "data"
	}
	return ""
}

// dataFrozen reports whether a started job must keep the data that machine 1 got. It may change only if machine 2's
// link cannot carry it, and even then not while machine 1's order may be repeated, since a repeat must read the same.
func (p *Plant) dataFrozen(j *Job) bool {
	op := p.Machine(1).Op
	return j.Unsendable() == "" || p.On(1) == j && !op.Acknowledged
}
