package plant

import (
	"maps"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/history"
	"example.com/tandem/engine/cell/internal/learn"
	"example.com/tandem/engine/internal/model"
)

// Observed is what has been seen of one product's real times, by machine.
type Observed struct {
	Runs, Changeovers [2]Series
	Last              clock.Instant // the end of the newest lot
}

// Series is the last few lots of one kind of work.
type Series struct {
	Lots []learn.Lot
	// Basis is the catalogue's time when they were seen: the cycle, or the changeover from the product From.
	// If someone corrects that time, the lots say nothing about the new one.
	Basis model.Time
	From  string
}

// factors are what plans multiply planned times by, for each product and machine. A map is replaced, never changed, since snapshots share it.
type factors struct {
	runs, changeovers map[string][2]float64
	catalogue         *model.Catalogue // with the factors of the changeovers; nil if there are none
}

// learnFrom adds an ended operation or changeover to its product's lots.
func (p *Plant) learnFrom(e history.Entry) {
	if e.Kind != history.Operation && e.Kind != history.Changeover || !e.Measured || e.Product == "" || e.Planned <= 0 || e.Real <= 0 {
		return
	}
	observed := p.Observed[e.Product]
	if observed == nil {
		if len(p.Observed) >= model.MaxProducts {
			p.ResetLearned(p.longestUnseen(), 0)
		}
		observed = &Observed{}
	}
	series := &observed.Runs[e.Machine-1]
	if e.Kind == history.Operation {
		series.Basis = p.Settings.cycle(e.Product, e.Machine)
	} else {
		series = &observed.Changeovers[e.Machine-1]
		series.Basis, series.From = p.Settings.plannedChangeover(e.From, e.Product, e.Machine), e.From
	}
	series.Lots, observed.Last = learn.Append(series.Lots, learn.Lot{Planned: float32(e.Planned.Seconds()), Real: float32(e.Real.Seconds())}), e.End
	p.putObserved(e.Product, observed)
	p.useLearned(e.Product)
}

func (p *Plant) longestUnseen() (product string) {
	for name, observed := range p.Observed {
		if old := p.Observed[product]; old == nil || observed.Last < old.Last || observed.Last == old.Last && name < product {
			product = name
		}
	}
	return product
}

// cycle is the catalogue's time for one piece; zero if it has none.
func (s *Settings) cycle(product string, machine int) model.Time {
	if listed := s.Catalogue.Product(product); listed != nil {
		if cycle := [...]*model.Time{listed.Cycle1, listed.Cycle2}[machine-1]; cycle != nil {
			return *cycle
		}
	}
	return 0
}

// plannedChangeover is the catalogue's time for a job with no setup time of its own.
func (s *Settings) plannedChangeover(from, to string, machine int) model.Time {
	line := model.Problem{Catalogue: s.Catalogue}
	work := line.Resolve(&model.Job{P1: 1, P2: 1, Product: to})
	return s.Catalogue.Changeover(machine, from, &work)
}

// putObserved files a product's lots for the next commit, and deletes a product that has none.
func (p *Plant) putObserved(product string, observed *Observed) {
	if p.Observed == nil {
		p.Observed = map[string]*Observed{}
	}
	if p.Unsaved.Observed == nil {
		p.Unsaved.Observed = map[string]*Observed{}
	}
	p.Observed[product], p.Unsaved.Observed[product] = observed, observed
	if !slices.ContainsFunc(slices.Concat(observed.Runs[:], observed.Changeovers[:]), func(s Series) bool { return len(s.Lots) > 0 }) {
		delete(p.Observed, product)
		p.Unsaved.Observed[product] = nil
	}
}

// RestoreLearned takes the stored lots, and drops those whose planned time has been changed in the catalogue since.
func (p *Plant) RestoreLearned(stored map[string]*Observed) {
	p.Observed = stored
	products := slices.Collect(maps.Keys(stored))
	for _, product := range products {
		observed := stored[product]
		dropIfReplanned := func(series *Series, basis model.Time) {
			if len(series.Lots) > 0 && basis != 0 && basis != series.Basis {
				*series = Series{}
				p.putObserved(product, observed)
			}
		}
		for i := range 2 {
			dropIfReplanned(&observed.Runs[i], p.Settings.cycle(product, i+1))
			dropIfReplanned(&observed.Changeovers[i], p.Settings.plannedChangeover(observed.Changeovers[i].From, product, i+1))
		}
	}
	p.useLearned(products...)
}

// ResetLearned forgets the lots of a product, or of all if that is empty, on one machine, or on both if that is zero. It reports whether there were any.
func (p *Plant) ResetLearned(product string, machine int) (changed bool) {
	products := []string{product}
	if product == "" {
		products = slices.Collect(maps.Keys(p.Observed))
	}
	for _, name := range products {
		for i := range 2 {
			if observed := p.Observed[name]; observed != nil && machine != 2-i && len(observed.Runs[i].Lots)+len(observed.Changeovers[i].Lots) > 0 {
				observed.Runs[i], observed.Changeovers[i], changed = Series{}, Series{}, true
				p.putObserved(name, observed)
			}
		}
	}
	p.useLearned(products...)
	return changed
}

// UsesLearned reports whether plans use the learned times of a machine's runs or changeovers. What ends by a timer takes its planned time.
func (s *Settings) UsesLearned(machine int, changeover bool) bool {
	timed := s.Timer[machine-1]
	if by := s.ChangeoverBy[machine-1]; changeover {
		timed = by == ByTimer || by == ByOrder && timed
	}
	return !s.PlannedTimesOnly && !timed
}

// useLearned brings the factors of some products, and their open jobs, in line with their lots.
func (p *Plant) useLearned(products ...string) {
	old := p.Settings.learned
	runs, runsChanged := p.updatedFactors(old.runs, products, false)
	changeovers, changeoversChanged := p.updatedFactors(old.changeovers, products, true)
	if !runsChanged && !changeoversChanged {
		return
	}
	settings := *p.Settings
	if settings.learned.runs = runs; changeoversChanged {
		settings.learned.changeovers, settings.learned.catalogue = changeovers, settings.Catalogue.WithFactors(changeovers)
	}
	p.Settings = &settings
	for _, list := range [][]*Job{p.Started, p.Waiting} {
		for i, j := range list {
			if factors := runs[j.Product()]; factors != j.Factors { // not EditJob, since the factors are not stored with the job
				edited := *j
				edited.Factors = factors
				list[i], p.open[j.ID] = &edited, &edited
			}
		}
	}
	p.Invalidate()
}

// updatedFactors estimates the factors of some products anew, and copies the map if any has changed. A factor of 1 is kept as zero.
func (p *Plant) updatedFactors(all map[string][2]float64, products []string, changeover bool) (updated map[string][2]float64, changed bool) {
	for _, product := range products {
		var fresh [2]float64
		for i := range fresh {
			if observed := p.Observed[product]; observed != nil && p.Settings.UsesLearned(i+1, changeover) {
				if factor, _ := learn.Factor(observed.Series(i+1, changeover).Lots); factor != 1 {
					fresh[i] = factor
				}
			}
		}
		if fresh == all[product] {
			continue
		}
		if !changed {
			shared := all
			all, changed = make(map[string][2]float64, len(shared)+1), true
			maps.Copy(all, shared)
		}
		if all[product] = fresh; fresh == [2]float64{} {
			delete(all, product)
		}
	}
	return all, changed
}

// Series is the lots of the runs or of the changeovers on a machine.
func (o *Observed) Series(machine int, changeover bool) Series {
	if changeover {
		return o.Changeovers[machine-1]
	}
	return o.Runs[machine-1]
}

// Length is the time that a job is expected to take on a machine: the planned one, corrected by what has been learned of its product.
func (j *Job) Length(machine int) model.Time {
	planned, unit := j.Planned(machine), model.Second
	if planned < model.Minute {
		unit = model.Second / 100
	}
	return model.Scale(planned, j.Factors[machine-1], unit)
}

// expectedUnlessPlanned is an operation's Expected.
func expectedUnlessPlanned(expected, planned model.Time) model.Time {
	if expected == planned {
		return 0
	}
	return expected
}
