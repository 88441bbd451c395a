package forecast

import (
	"cmp"
	"math"
	"slices"

	"example.com/tandem/engine/cell/internal/clock"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/internal/model"
)

// earlyPlace is a place between two operations at which a rule is near enough to its limit for its stop.
type earlyPlace struct {
	service
	before *Row // nil after the last row
}

// appendEarly adds a place if the rule's early allows a stop there. The crew gets its notice, or the time that it was told.
func (f *Forecast) appendEarly(s *plant.State, places []earlyPlace, used usage, before *Row) []earlyPlace {
	rule, from := used.rule, max(used.from, f.Now.Add(s.Settings.Notice))
	if rule.Announced {
		from = max(used.from, rule.Expected)
	}
	if rule.ShareOf(used.Use) < 1-rule.Early-1e-9 {
		if rule.EveryElapsed == 0 {
			return places
		}
		from = max(from, used.since.Add(model.Time((1-rule.Early)*float64(rule.EveryElapsed))))
	}
	place := earlyPlace{service{usage: used, due: from, start: from}, before}
	if place.followsItsRow() {
		return places
	}
	return append(places, place)
}

// followsItsRow reports whether the next operation would be through before the stop, which then belongs to a later place.
func (p *earlyPlace) followsItsRow() bool {
	return p.before != nil && p.start >= p.before.On(p.rule.Machine).End
}

// idleTime is how much of the stop would fall into time in which its machine stands anyway.
func (p *earlyPlace) idleTime() model.Time {
	if p.before == nil {
		return p.rule.Duration
	}
	return min(p.rule.Duration, p.before.On(p.rule.Machine).Start.Sub(p.start))
}

// cheapestService chooses between the early places and the stop at the limit, which is nil if it is not in sight.
// Each costs what it adds to the plan, and what it would add to one more job that is not yet known. An earlier
// stop also brings all later ones nearer, so the share of the limit that it leaves unused counts as that share of a stop.
func (f *Forecast) cheapestService(s *plant.State, places []earlyPlace, atLimit *service) *service {
	line, err := f.Line(s)
	if err != nil {
		return atLimit
	}
	rule, objective := places[0].rule, s.Settings.Objective.Effective()
	perSecond := max(objective.FlowTime, objective.Makespan, objective.Tardiness/10)
	price := func(c *service) float64 {
		if c.timed = f.withService(s, c); len(c.timed.Rows) < len(f.Rows) {
			return math.Inf(1)
		}
		held := clock.Span{Start: f.freeAfterRows(rule.Machine), End: c.timed.freeAfterRows(rule.Machine)}
		if c.row == len(f.Rows) {
			held = c.stop().Span
		}
		lost, _ := line.Changeovers().WorkingTime(rule.Machine, held.From(f.Now)) // on an error, nothing is added
		return c.timed.Cost - f.Cost + perSecond*lost.Seconds()
	}
	unused := func(c *service) float64 { return max(0, 1-rule.WearOf(c.Use, c.start.Sub(c.since))) }
	best, least, ofAStop := atLimit, math.Inf(1), perSecond*rule.Duration.Seconds()
	if atLimit != nil {
		least = price(atLimit)
		if !math.IsInf(least, 1) {
			ofAStop = max(ofAStop, least)
		}
		least += unused(atLimit) * ofAStop
	}
	for _, place := range f.promising(places, atLimit) {
		if c := &place.service; unused(c)*ofAStop < least {
			if cost := price(c) + unused(c)*ofAStop; cost < least-Noise(f.Cost) {
				best, least = c, cost
			}
		}
	}
	return best
}

// promising gives the places their starts, and keeps the few with the most idle time, since each needs a timing of the whole plan.
func (f *Forecast) promising(places []earlyPlace, atLimit *service) (kept []earlyPlace) {
	const mostStarts = 64
	byIdleTime := func(a, b earlyPlace) int {
		return cmp.Or(cmp.Compare(b.idleTime(), a.idleTime()), cmp.Compare(b.start, a.start))
	}
	windows := f.namedWindows()
	for k := range min(len(places), mostStarts) {
		// Of very many places, the first ones all count, since they are about to be passed.
		place := places[k]
		if half := mostStarts / 2; len(places) > mostStarts && k >= half {
			place = places[half+(k-half+1)*(len(places)-half)/half-1]
		}
		place.start = f.freeStart(windows, place.rule, place.due)
		if place.due = place.start; !place.followsItsRow() && (atLimit == nil || place.start < atLimit.start) {
			kept = append(kept, place)
		}
	}
	slices.SortStableFunc(kept, byIdleTime)
	return kept[:min(len(kept), max(2, min(8, 1000/(1+len(f.Rows)))))]
}

// freeAfterRows is when a machine is through with all planned work.
func (f *Forecast) freeAfterRows(number int) clock.Instant {
	free := f.Now
	for _, r := range f.Rows {
		free = max(free, r.Leaves(number))
	}
	return free
}
