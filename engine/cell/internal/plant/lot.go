package plant

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/notice"
	"example.com/tandem/engine/internal/model"
)

// Lot is what a job's sender says about its product, its pieces and its times. It never changes once a job points to it.
// It is kept as it was sent, so that the job's times can be worked out again from a new catalogue.
type Lot struct {
	Product  string
	Quantity int
	P1, P2   model.Time // zero: from the cycle
	OwnTimes
}

// OwnTimes are a job's values in place of its product's.
type OwnTimes struct{ Cycle1, Cycle2, Setup1, Setup2, MinWait, MaxWait *model.Time }

func (t *OwnTimes) fields() [6]**model.Time {
	return [...]**model.Time{&t.Cycle1, &t.Cycle2, &t.Setup1, &t.Setup2, &t.MinWait, &t.MaxWait}
}

// Defaults are what a job takes from its product.
type Defaults struct {
	OwnTimes
	Data Data
}

// takeDefaults copies a job's defaults from the catalogue. It keeps those it has if its product is not there.
func (s *Settings) takeDefaults(j *JobSpec) {
	if product := s.Catalogue.Product(j.Product()); product != nil {
		j.Defaults = &Defaults{OwnTimes{product.Cycle1, product.Cycle2, product.Setup1, product.Setup2, product.MinWait, product.MaxWait}, s.ProductData[product.ID]}
	}
}

// times are the job's own, and its defaults where it has none.
func (j *JobSpec) times() OwnTimes {
	times := j.lot().OwnTimes
	if j.Defaults != nil {
		for i, field := range times.fields() {
			*field = cmp.Or(*field, *j.Defaults.fields()[i])
		}
	}
	return times
}

// Waits limit a job's time between the machines.
type Waits struct {
	Min        model.Time
	Max        *model.Time
	PlannedMax *model.Time // Max less the margin
}

var noTime model.Time

// SetLot gives a job the fields of a lot. A job that only has its two times keeps no Lot.
func (j *JobSpec) SetLot(lot Lot) {
	j.P1, j.P2, j.Lot = lot.P1, lot.P2, nil
	if lot != (Lot{P1: lot.P1, P2: lot.P2}) {
		j.Lot = &lot
	}
}

func (j *JobSpec) lot() Lot {
	if j.Lot == nil {
		return Lot{P1: j.P1, P2: j.P2}
	}
	return *j.Lot
}

// Product is what the job makes; empty if it does not say.
func (j *JobSpec) Product() string { return j.lot().Product }

// Quantity is the job's pieces; zero if it does not say.
func (j *JobSpec) Quantity() int { return j.lot().Quantity }

// digestText names only the fields that are set, so it is empty for a job of a release that had none of them.
func (l Lot) digestText() (text string) {
	if l.Product != "" {
		text += fmt.Sprintf(" product=%q", l.Product)
	}
	if l.Quantity != 0 {
		text += fmt.Sprintf(" quantity=%d", l.Quantity)
	}
	for i, field := range l.fields() {
		if *field != nil {
			text += fmt.Sprintf(" %d=%d", i, **field)
		}
	}
	return text
}

// asSent is the job as its sender described it, with its defaults, in a problem whose time zero is origin.
func (j *Job) asSent(origin clock.Instant) model.Job {
	job, lot, times := j.At(origin), j.lot(), j.times()
	job.P1, job.P2, job.Quantity = lot.P1, lot.P2, lot.Quantity
	job.Cycle1, job.Cycle2, job.MinWait, job.MaxWait = times.Cycle1, times.Cycle2, times.MinWait, times.MaxWait
	return job
}

// resolve works out a valid job's times from the catalogue.
func (s *Settings) resolve(j *Job) {
	line, sent := s.Problem(model.Calendar{}), j.asSent(0)
	work := line.Resolve(&sent)
	j.P1, j.P2, j.Factors = work.P[0], work.P[1], s.learned.runs[j.Product()]
	s.resolveWaits(j)
}

// resolveWaits works out a job's waits. Where a change of the settings has made them contradict each other, the least wait counts.
func (s *Settings) resolveWaits(j *Job) {
	line, sent := s.Problem(model.Calendar{}), j.asSent(0)
	work := line.Resolve(&sent)
	j.Waits = nil
	if work.MinWait == 0 && sent.MinWait == nil && s.MinWait == 0 && (work.MaxWait == nil || s.Rules().IsNoWait() && j.Lot == nil) {
		return
	}
	j.Waits = &Waits{Min: work.MinWait}
	if work.MaxWait != nil {
		// The wait grows by as much as machine 1 is early, or machine 2 late, so the plan keeps some of it in hand.
		most := max(work.MinWait, *work.MaxWait)
		j.Waits.Max, j.Waits.PlannedMax = &most, new(max(work.MinWait, most-model.Time(s.Margin*float64(j.P1))))
	}
}

// refresh works out a job's times and data again for the operations that it has not begun, and says why if it cannot. It then keeps those that it has.
func (s *Settings) refresh(j *Job) (fault *model.InputError) {
	if j.ProductData && j.Stage == Waiting {
		j.Data, j.ProductData = Data{}, false
	}
	s.takeDefaults(&j.JobSpec)
	line, sent, old := s.Problem(model.Calendar{}), j.asSent(j.Arrived), *j
	if fault = line.CheckJob(&sent); fault == nil {
		s.resolve(j)
	}
	if !j.Awaits(1) {
		j.P1 = old.P1
	}
	if !j.Awaits(2) || j.P1+j.P2 == 0 {
		j.P2 = old.P2
	}
	s.resolveWaits(j)
	return fault
}

// ApplyCatalogue brings the stored jobs in line with the catalogue, which may have changed while the daemon was off.
func (p *Plant) ApplyCatalogue() {
	var kept []string
	for _, j := range slices.Concat(p.Started, p.Waiting) {
		if j.Lot == nil {
			continue
		}
		fresh := *j
		if fault := p.Settings.refresh(&fresh); fault != nil && j.Awaits(2) {
			kept = append(kept, fmt.Sprintf("job %q: %v", j.ID, fault))
		} else if j.Defaults != nil && p.Settings.Catalogue.Product(j.Product()) == nil && j.Awaits(2) {
			kept = append(kept, fmt.Sprintf("job %q, whose product %q has left the catalogue, and so has no family", j.ID, j.Product()))
		}
		if fresh.P1 != j.P1 || fresh.P2 != j.P2 || !reflect.DeepEqual(fresh.Defaults, j.Defaults) {
			p.Settings.checkData(&fresh)
			p.EditJob(j, func(j *Job) { *j = fresh })
		}
	}
	if len(kept) > 0 {
		p.Notify(notice.Notice{Kind: notice.Warning,
			Message: fmt.Sprintf("the settings no longer fit %d of the open jobs, which keep the times, waits and data that they had; the first is %s", len(kept), kept[0])})
	}
}

// MinWait is the least time that a job must spend between the machines.
func (j *Job) MinWait() model.Time {
	if j.Waits == nil {
		return 0
	}
	return j.Waits.Min
}

// MaxWaitOf is the most time that a job may spend between the machines, if that is limited.
func (s *Settings) MaxWaitOf(j *Job) (most model.Time, limited bool) {
	if j.Waits != nil && j.Waits.Max != nil {
		return *j.Waits.Max, true
	}
	return j.MinWait(), s.Rules().IsNoWait()
}

// TiesMachines reports whether a job's start on machine 1 depends on machine 2, through its wait or through a limited buffer.
func (s *Settings) TiesMachines(j *Job) bool {
	_, limited := s.MaxWaitOf(j)
	return limited || s.Rules().Places() != unlimited
}

// orderData is the data that a job's orders carry.
func (j *Job) orderData() Data {
	if len(j.Data.Raw) > 0 || j.Defaults == nil || j.Stage == Between || j.Stage == On2 {
		return j.Data
	}
	return j.Defaults.Data
}

func (u Update) changesWork() bool {
	return u.P1 != nil || u.P2 != nil || u.Product != nil || u.Quantity != nil || u.OwnTimes != OwnTimes{}
}

func (u Update) appliedToLot(lot Lot) Lot {
	lot.Product, lot.Quantity = *cmp.Or(u.Product, &lot.Product), *cmp.Or(u.Quantity, &lot.Quantity)
	for i, given := range u.fields() {
		if field := lot.fields()[i]; *given != nil && **given < 0 {
			*field = nil
		} else if *given != nil {
			*field = *given
		}
	}
	for _, machine := range []struct {
		whole, cycle *model.Time
		lotWhole     *model.Time
		lotCycle     **model.Time
	}{{u.P1, u.Cycle1, &lot.P1, &lot.Cycle1}, {u.P2, u.Cycle2, &lot.P2, &lot.Cycle2}} {
		switch {
		case machine.whole == nil && machine.cycle != nil && *machine.cycle >= 0:
			*machine.lotWhole = 0
		case machine.whole != nil:
			// A whole time of zero means no work there, which a cycle must not fill in.
			if *machine.lotWhole = *machine.whole; *machine.whole == 0 && (lot.Product != "" || *machine.lotCycle != nil) {
				*machine.lotCycle = &noTime
			}
		}
	}
	return lot
}
