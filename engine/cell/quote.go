package cell

import (
	"cmp"
	"fmt"
	"slices"
)

const mostDelays = 50

// Quote says when jobs would end and what they would delay. Its forecast is
// the one that adding them would be answered with; the search may then do better.
func (s *Snapshot) Quote(clock Clock, jobs []Job) Reply {
	now := s.at(clock)
	quoted, err := arrive(jobs, now)
	if err != nil {
		return Reply{Error: err}
	}
	asked := make(map[string]bool, len(quoted))
	for _, j := range quoted {
		asked[j.ID] = true
	}
	for _, j := range slices.Concat(s.started, s.waiting) {
		if asked[j.ID] {
			return refusal(CodeConflict, "id", fmt.Sprintf("job %q is already open; quote it under another id", j.ID))
		}
	}
	if err := s.admit(quoted, now); err != nil {
		return Reply{Error: err}
	}
	with := s.clone()
	with.waiting = append(with.waiting, quoted...)
	before, after := s.forecast(now), with.forecast(now)
	rows := after.byID()
	reply := Reply{Quote: &Quote{AddedCost: rounded(after.cost - before.cost), Delays: []Delay{}}}
	for _, j := range quoted {
		reply.Jobs = append(reply.Jobs, j.status(rows))
	}
	quote := reply.Quote
	for _, r := range before.rows {
		if end := rows[r.ID].end2; end > r.end2 {
			quote.Delays = append(quote.Delays, Delay{r.ID, end.Sub(r.end2).Seconds(), r.lateBy(r.end2) == 0 && r.lateBy(end) > 0})
		}
	}
	slices.SortStableFunc(quote.Delays, func(a, b Delay) int {
		switch {
		case a.MadeLate && !b.MadeLate:
			return -1
		case b.MadeLate && !a.MadeLate:
			return 1
		}
		return cmp.Compare(b.Seconds, a.Seconds)
	})
	quote.Delayed = len(quote.Delays)
	quote.Delays = quote.Delays[:min(quote.Delayed, mostDelays)]
	return reply
}

// at is the cell's time at a later reading of the clock.
func (s *Snapshot) at(clock Clock) Instant { return max(s.current.now, clock.Wall) }
