package daemon

import (
	"fmt"
	"slices"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// This file draws products, changeover rules, buffer places and waits.

// lineFeatures says which of them a run has.
type lineFeatures struct {
	products, rules, waits bool
	revisions              bool        // the daemon is restarted with other products and rules
	waitLimit              engine.Time // no min_wait is above it and no max_wait below, so they never contradict each other
	idleMachine            int         // the product "washer" has no work there
	earlier                []cell.Settings
}

var (
	simProducts = []string{"red", "blue", "green", "washer"}
	simFamilies = []string{"dark", "light"}
)

func (s *simulation) drawLine() {
	if s.oneIn(3) {
		return
	}
	s.line = lineFeatures{products: !s.oneIn(4), rules: !s.oneIn(4), waits: s.oneIn(2), revisions: s.oneIn(4),
		waitLimit: pick(s, 0, s.about(minute), s.about(5*minute)), idleMachine: 1 + s.IntN(2)}
	settings := &s.settings
	if settings.Transfer != engine.NoWait && s.oneIn(2) {
		settings.Transfer, settings.BufferSize = engine.Buffer, new(pick(s, 0, 1, 1, 2, 3))
	}
	settings.Margin = pick(s, 0, 0, 0.1, 0.5)
	least, most := s.drawWaits(3)
	if settings.MaxWait = most; least != nil {
		settings.MinWait = *least
	}
	s.drawCatalogue()
}

// seldom is nil but for one time in n.
func (s *simulation) seldom(n int, length engine.Time) *engine.Time {
	if s.oneIn(n) {
		return &length
	}
	return nil
}

func (s *simulation) drawWaits(rarity int) (least, most *engine.Time) {
	if limit := s.line.waitLimit; s.line.waits {
		if least = s.seldom(rarity, pick(s, 0, limit, s.upTo(limit+1)-1)); s.settings.Transfer != engine.NoWait {
			most = s.seldom(rarity, limit+pick(s, 0, s.about(minute), s.about(10*minute)))
		}
	}
	return least, most
}

// drawSetup draws times so far apart that a way round is often shorter than the direct one.
func (s *simulation) drawSetup() engine.Time {
	return pick(s, 0, s.about(30*second), s.about(3*minute), s.about(8*minute))
}

func (s *simulation) drawCatalogue() {
	settings := &s.settings
	settings.Products, settings.Changeovers = nil, nil
	for i := range settings.ChangeoverBy {
		settings.ChangeoverBy[i] = pick(s, "", cell.ChangeoverByOperator, cell.ChangeoverByTimer, cell.ChangeoverByOrder, cell.ChangeoverByOrder)
	}
	for _, id := range simProducts {
		if s.line.products && !s.oneIn(8) {
			settings.Products = append(settings.Products, s.drawProduct(id))
		}
	}
	if !s.line.rules {
		return
	}
	names := slices.Concat(simProducts, simFamilies, []string{"", "", ""})
	for range s.upTo(pick[engine.Time](s, 3, 12, 40)) {
		rule := engine.Changeover{Machine: pick(s, 0, 0, 1, 2), From: pick(s, names...), To: pick(s, names...), Duration: s.drawSetup()}
		if s.oneIn(6) {
			rule.To = rule.From
		}
		if !slices.ContainsFunc(settings.Changeovers, func(r engine.Changeover) bool {
			return r.Machine == rule.Machine && r.From == rule.From && r.To == rule.To
		}) {
			settings.Changeovers = append(settings.Changeovers, rule)
		}
	}
}

func (s *simulation) drawProduct(id string) cell.Product {
	cycles := [2]engine.Time{s.about(minute), s.about(minute)}
	if id == "washer" {
		cycles[s.line.idleMachine-1] = 0
	}
	product := cell.Product{Product: engine.Product{ID: id, Family: pick(s, simFamilies[0], simFamilies[1], ""),
		Cycle1: &cycles[0], Cycle2: &cycles[1], Setup1: s.seldom(5, s.drawSetup()), Setup2: s.seldom(5, s.drawSetup())}}
	if product.MinWait, product.MaxWait = s.drawWaits(4); s.oneIn(3) {
		product.Data = cell.Data{Raw: fmt.Appendf(nil, `{"program":%d}`, s.IntN(1000)), Digest: s.Uint64()}
	}
	return product
}

// drawLot gives a job its product and its own times. On each machine it keeps its whole time, or gets a cycle, or leaves that to the catalogue.
func (s *simulation) drawLot(job *cell.Job) {
	job.MinWait, job.MaxWait = s.drawWaits(5)
	if !s.line.products && !s.line.rules {
		return
	}
	job.Setup1, job.Setup2 = s.seldom(8, s.drawSetup()), s.seldom(8, s.drawSetup())
	if !s.oneIn(8) {
		job.Product, job.Quantity = pick(s, simProducts...), s.IntN(9)
	}
	_, listed := productIn(&s.settings, job.Product)
	if listed && s.oneIn(2) {
		job.P1, job.P2 = 0, 0
		return
	}
	cycles := [2]**engine.Time{&job.Cycle1, &job.Cycle2}
	for i, whole := range []*engine.Time{&job.P1, &job.P2} {
		if *whole == 0 && job.Product != "" || s.oneIn(4) {
			*cycles[i], *whole = new((*whole+7)/8), 0
		}
	}
}

// hasWork reports whether a job needs a machine, which is the same in every catalogue.
func (l *lineFeatures) hasWork(job cell.Job, machine int) bool {
	if own := workOf(&cell.Settings{}, job).length[machine-1]; own > 0 || job.Product == "" || [2]*engine.Time{job.Cycle1, job.Cycle2}[machine-1] != nil {
		return own > 0
	}
	return job.Product != "washer" || machine != l.idleMachine
}

// drawLotUpdate never changes which machines a job needs.
func (s *simulation) drawLotUpdate(job cell.Job) cell.UpdateJob {
	if job.Product == "" || job.Product == "washer" || s.oneIn(3) {
		return cell.UpdateJob{ID: job.ID, Quantity: new(1 + s.IntN(8))}
	}
	return cell.UpdateJob{ID: job.ID, Product: new(pick(s, simProducts[:3]...))}
}

// reviseCatalogue restarts the daemon with other products and rules. A serial controller may get other firmware meanwhile.
func (s *simulation) reviseCatalogue() {
	if s.core == nil {
		return
	}
	s.crash()
	s.line.earlier = append(s.line.earlier, s.settings)
	s.drawCatalogue()
	for _, m := range s.machines {
		m.old = m.serial && s.oneIn(2)
	}
	s.trace("new settings: %s", asJSON(s.settings.Products)+asJSON(s.settings.Changeovers)+asJSON(s.settings.ChangeoverBy))
}
