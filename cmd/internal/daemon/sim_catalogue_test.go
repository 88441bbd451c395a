package daemon

import (
	"cmp"
	"reflect"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// This is the judge's own reading of the catalogue and of the changeover rules.

// work is what a job asks of the line.
type work struct {
	product  string
	quantity int
	length   [2]engine.Time
	setup    [2]*engine.Time
	minWait  engine.Time
	maxWait  *engine.Time
	data     []byte
	stale    bool // its times come from an earlier catalogue
}

func productIn(settings *cell.Settings, id string) (product cell.Product, listed bool) {
	if i := slices.IndexFunc(settings.Products, func(p cell.Product) bool { return p.ID == id }); i >= 0 {
		return settings.Products[i], true
	}
	return product, false
}

func workOf(settings *cell.Settings, job cell.Job) work {
	product, _ := productIn(settings, job.Product)
	w := work{product: job.Product, quantity: job.Quantity, length: [2]engine.Time{job.P1, job.P2}, data: job.Data.Raw,
		setup:   [2]*engine.Time{cmp.Or(job.Setup1, product.Setup1), cmp.Or(job.Setup2, product.Setup2)},
		minWait: *cmp.Or(job.MinWait, product.MinWait, &settings.MinWait), maxWait: cmp.Or(job.MaxWait, product.MaxWait, settings.MaxWait)}
	for i, cycle := range []*engine.Time{cmp.Or(job.Cycle1, product.Cycle1), cmp.Or(job.Cycle2, product.Cycle2)} {
		if w.length[i] == 0 && cycle != nil {
			w.length[i] = *cycle * engine.Time(max(1, job.Quantity))
		}
	}
	if w.data == nil {
		w.data = product.Data.Raw
	}
	if settings.Transfer == engine.NoWait {
		w.maxWait = new(w.minWait)
	}
	return w
}

// changeoverTime goes down the manual's list, and takes the first rule that applies.
func changeoverTime(settings *cell.Settings, machine int, mounted string, w work) engine.Time {
	rule := func(from, to string) *engine.Time {
		for _, on := range []int{machine, 0} {
			for _, r := range settings.Changeovers {
				if r.Machine == on && r.From == from && r.To == to {
					return new(r.Duration)
				}
			}
		}
		return nil
	}
	names := func(id string) [2]string {
		product, _ := productIn(settings, id)
		return [2]string{cmp.Or(id, "(none)"), cmp.Or(product.Family, "(none)")}
	}
	x, y := names(mounted), names(w.product)
	var same *engine.Time
	if mounted != "" && mounted == w.product {
		same = new(engine.Time)
	}
	return *cmp.Or(rule(x[0], y[0]), same, rule(x[1], y[0]), rule(x[0], y[1]), rule(x[1], y[1]), w.setup[machine-1],
		rule("", y[0]), rule("", y[1]), rule(x[0], ""), rule(x[1], ""), rule("", ""), new(engine.Time))
}

// revise follows an update. Until its reply says that it was stored, the job may be as it was or as it was asked to be.
func (b *jobBook) revise(update cell.UpdateJob, stored bool) {
	before := b.versions
	if stored {
		b.versions = nil
	}
	for _, job := range before {
		job.P1, job.P2, job.Data = *cmp.Or(update.P1, &job.P1), *cmp.Or(update.P2, &job.P2), *cmp.Or(update.Data, &job.Data)
		job.Product, job.Quantity = *cmp.Or(update.Product, &job.Product), *cmp.Or(update.Quantity, &job.Quantity)
		if !slices.ContainsFunc(b.versions, func(other cell.Job) bool { return reflect.DeepEqual(job, other) }) {
			b.versions = append(b.versions, job)
		}
	}
}

// works lists all that a job may ask of the line. A job whose product has left the catalogue keeps its times, setups, waits and data.
func (j *judge) works(book *jobBook) (works []work) {
	for _, job := range book.versions {
		current := workOf(&j.s.settings, job)
		_, listed := productIn(&j.s.settings, job.Product)
		works = append(works, current)
		for i := range j.s.line.earlier {
			old := workOf(&j.s.line.earlier[i], job)
			current.length, current.data, current.stale = old.length, old.data, listed
			if !listed {
				current = old
			}
			works = append(works, current)
		}
	}
	return works
}

// span is the least and the most that a time of a job may be.
func (j *judge) span(book *jobBook, of func(work) engine.Time) (least, most engine.Time) {
	least = forever
	for _, w := range j.works(book) {
		least, most = min(least, of(w)), max(most, of(w))
	}
	return least, most
}

const forever = 1000 * engine.Day

func minWaitOf(w work) engine.Time { return w.minWait }
func maxWaitOf(w work) engine.Time { return *cmp.Or(w.maxWait, new(forever)) }

// changeoverSpan is the least and the most time that the rules may give for a change to a job that makes a product.
// The least allows for what may have been learned.
func (j *judge) changeoverSpan(machine int, mounted, job, product string) (least, most engine.Time) {
	least = forever
	for _, w := range j.works(j.job(job)) {
		if w.product == product {
			needed := changeoverTime(&j.s.settings, machine, mounted, w)
			least, most = min(least, j.shortestLearned(machine, product, needed)), max(most, needed)
		}
	}
	return least, most
}
