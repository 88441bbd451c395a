package cell

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"example.com/tandem/engine"
)

// searches is what the cell keeps of the searches beside it.
type searches struct {
	proof      proof
	hint       []string // a better order that did not gain enough to be taken; the next search starts there
	settled    uint64   // the latest version that a search has run its course on
	settledAt  Instant  // the latest moment that such a search began from
	looked     uint64   // the latest version for which any result has come, an interim one too
	disturbed  uint64   // the version after the last request or report that changed the work
	searchedAt Instant
	baseline   []row // the plan from which moved jobs are counted
	revision   uint64
}

// proof is a lower bound on the whole cost. It stays valid as time passes
// and orders go out, since both only take choices away.
type proof struct {
	bound   float64
	asOf    Instant
	first   string // as in its forecast
	version uint64
	method  string
	elapsed time.Duration
}

// holdsFor is false once a job may have gone ahead of those that the proof took as given.
func (p proof) holdsFor(f *forecast) bool {
	return p.first == "" || strings.HasSuffix(p.first, f.first)
}

// Improvement is the result of a search. Step takes it even if the cell has changed since.
type Improvement struct {
	order  []string
	places map[string]Instant
	proof  proof
	proven bool
	final  bool
	// settings tell the cell from one that was opened anew, whose versions begin again.
	settings *Settings
}

// Proven says that searching on is of no use.
func (i *Improvement) Proven() bool { return i.proven }

// Search looks for a better order. If ctx ends first, it returns its best so far. With
// interim set the caller means to search on, from the result, which it passes as from.
func (s *Snapshot) Search(ctx context.Context, options engine.Options, from *Improvement, interim bool) (*Improvement, error) {
	problem := s.current.free
	if options.Order = s.hint; len(s.hint) == 0 {
		options.Order = s.order
	}
	result := &Improvement{settings: s.settings, proof: proof{asOf: s.current.now, first: s.current.first, version: s.version}}
	if from != nil {
		options.Order, problem.Windows = from.order, slices.Clone(problem.Windows)
		for i, w := range problem.Windows {
			if start, placed := from.places[w.ID]; placed && w.Within != nil {
				problem.Windows[i].Start = start.Sub(s.current.now)
			}
		}
		if from.proof.version == s.version && from.proof.asOf == s.current.now {
			result.proof = from.proof
		}
	}
	plan, err := engine.Solve(ctx, problem, options)
	if err != nil {
		return nil, err
	}
	result.order, result.places, result.proven = plan.Order(), placesIn(problem, plan), plan.Optimal
	result.final = plan.Optimal || !interim && ctx.Err() == nil
	result.proof.bound = max(result.proof.bound, s.current.fixedCost+plan.LowerBound)
	result.proof.method, result.proof.elapsed = plan.Method, result.proof.elapsed+plan.Elapsed
	return result, nil
}

func (i *Improvement) apply(c *Cell) Reply {
	if i == nil {
		return Reply{}
	}
	current := i.proof.version == c.version
	if c.consider(i); i.settings != c.settings {
		return Reply{}
	}
	if current {
		c.proof = i.proof
	}
	c.looked, c.risk.improved = max(c.looked, i.proof.version), true
	if i.final {
		c.settled, c.settledAt = max(c.settled, i.proof.version), i.proof.asOf
		if current {
			c.settleUntil = 0
		}
	}
	return Reply{}
}

// consider takes an improvement that is cheaper. To reorder planned jobs it must gain more than the threshold.
func (c *Cell) consider(i *Improvement) {
	candidate, earlier := c.clone(), false
	candidate.order = i.order
	changed := !slices.Equal(c.order[max(0, len(c.order)-len(i.order)):], i.order)
	current := sync.OnceValue(func() *forecast { return c.forecast(c.now) })
	for k, w := range candidate.windows {
		// A place within the notice is no longer on offer.
		start, placed := i.places[w.ID]
		if !placed || !w.provisional() || start == w.Start || start < i.proof.asOf.Add(c.settings.Notice) || start < c.now {
			continue
		}
		// Once frozen work is timed around a window, the published bound takes its place as given.
		if _, loose := current().placed[w.ID]; loose {
			candidate.windows[k] = new(*w)
			candidate.windows[k].Start, changed, earlier = start, true, earlier || start < w.Start
		}
	}
	if c.hint = nil; !changed {
		return
	}
	before, after := current(), candidate.forecast(c.now)
	gain, needed := before.cost-after.cost, noise(before.cost)
	switch {
	case len(after.rows) < len(before.rows):
		return
	case gain <= needed && onlyEarlier(before, after):
		needed = -needed // work that costs nothing to delay still should not leave a machine idle
	case moves(before.rows, after.rows, c.fresh) > 0:
		needed = max(needed, c.settings.ReorderGain*before.cost)
	case earlier && moves(before.rows, after.rows, nil) == 0:
		needed = -needed
	}
	if gain > needed || len(after.rows) > len(before.rows) {
		c.order = after.order()
		c.place(after.placed)
	} else if gain > noise(before.cost) {
		c.hint = after.order()
	}
}

// onlyEarlier reports whether some job ends sooner, and none later.
func onlyEarlier(before, after *forecast) (sooner bool) {
	rows := after.byID()
	for _, r := range before.rows {
		if rows[r.ID].end2 > r.end2 {
			return false
		}
		sooner = sooner || rows[r.ID].end2 < r.end2
	}
	return sooner
}

// noise is the rounding error of a cost.
func noise(cost float64) float64 { return 1e-6 + 1e-12*cost }

// fresh is true of a job whose place the search has had no time to choose. Moving it upsets nobody.
func (c *Cell) fresh(j *job) bool {
	return j.changed > c.settled && c.now.Sub(j.changedAt) < 2*c.settings.SearchTime
}

// moves is the fewest jobs to pick up and put elsewhere to turn one
// order into another, counting only the jobs of both that are not exempt.
func moves(before, after []row, exempt func(*job) bool) int {
	place := make(map[string]int, len(before))
	for i, r := range before {
		place[r.ID] = i
	}
	count := 0
	var tails []int // tails[k] is the lowest last place of a rising run of k+1 jobs
	for _, r := range after {
		if i, known := place[r.ID]; known && (exempt == nil || !exempt(r.job)) {
			count++
			if k, _ := slices.BinarySearch(tails, i); k < len(tails) {
				tails[k] = i
			} else {
				tails = append(tails, i)
			}
		}
	}
	return count - len(tails)
}
