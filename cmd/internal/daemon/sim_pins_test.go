package daemon

import (
	"math/rand/v2"
	"slices"

	"example.com/tandem/engine/cell"
)

// This file has a planner who pins jobs and asks the price of changes, and the judge's checks of both.

const (
	promisePinned promise = "a pinned job goes before the other"
	promisePriced promise = "a dry run gives the reply of the change, and changes nothing"
)

// drawPins has one run in three pin jobs. It draws from a stream of its own, so that it changes no other run.
func (s *simulation) drawPins(seed uint64) {
	if rand.New(rand.NewPCG(seed, 5)).IntN(3) == 0 {
		s.pins = map[string]string{}
	}
}

// priceAndChange asks the price of a change, and makes it in the same moment. Most changes are pins.
func (s *simulation) priceAndChange() {
	if s.core != nil {
		s.step()
	}
	if s.core == nil || s.judge.stalled() || s.judge.clockWrong || len(s.judge.plan.Jobs) == 0 {
		return
	}
	someJob := func() string { return pick(s, s.judge.plan.Jobs...).ID }
	change := cell.UpdateJob{ID: someJob(), Before: new(pick(s, someJob(), someJob(), someJob(), ""))}
	if s.oneIn(3) {
		change = s.drawUpdate()
	}
	before := asJSON(s.shown.Plan())
	priced := s.core.cell.Preview(change)(s.clock())
	s.judge.require(before == asJSON(s.shown.Plan()), promisePriced, "a dry run has changed the plan")
	if change.Before != nil {
		delete(s.pins, change.ID) // until the reply says that it is stored
	}
	s.pressThen(change, func(made cell.Reply) {
		if made.Error != nil && made.Error.Code == codeStorage {
			return
		}
		if made.Error == nil && change.Before != nil {
			s.pins[change.ID] = *change.Before
		}
		same := (made.Error == nil) == (priced.Error == nil) && (made.Error != nil || made.Jobs[0].End2 == priced.Jobs[0].End2)
		s.judge.require(same || s.planted != noFault, promisePriced, "%v is priced with %s, and made with %s", readable{change}, asJSON(priced), asJSON(made))
	})
}

// checkPins holds the plan against the pins that were acknowledged. With no waits and no limit on the buffer, nothing may keep machine 2 from them.
func (j *judge) checkPins() {
	place := func(id string) int {
		return slices.IndexFunc(j.plan.Jobs, func(row cell.PlannedJob) bool { return row.ID == id })
	}
	for id, other := range j.s.pins {
		if other == "" || j.job(id).reopened || j.job(other).reopened || j.job(id).ended || j.job(other).ended || place(id) < 0 || place(other) < 0 {
			continue
		}
		first, second := j.plan.Jobs[place(id)], j.plan.Jobs[place(other)]
		if first.State == cell.JobWaiting && second.State == cell.JobWaiting {
			j.require(place(id) < place(other) && first.Before == other, promisePinned, "%+v follows %+v", first, second)
		}
		free := j.plan.Overtaking && !j.s.line.waits && j.s.settings.BufferSize == nil
		if free && second.State != cell.JobOn2 && (place(id) < place(other) || first.State == cell.JobBetween) {
			j.require(first.Position2 < second.Position2, promisePinned, "%+v follows %+v on machine 2", first, second)
		}
	}
}
