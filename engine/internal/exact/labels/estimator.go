package labels

import "example.com/tandem/engine/internal/shop"

// Estimator gives lower bounds on the cost of the jobs that are left, including the makespan.
type Estimator interface {
	// Focus sets the jobs that are left before a move.
	Focus(left JobSet)
	// After bounds the cost of those jobs, except for m's own, when they follow m. It may stop once the bound
	// reaches enough. It also returns the work that it took.
	After(m Move, enough shop.Cost) (bound shop.Cost, work int)
}

// Ranked is a sorted list of all jobs, and those of them that are left, in the same order.
type Ranked struct{ All, Left []int }

// Focus sets the jobs that are left.
func (r *Ranked) Focus(left JobSet) { r.Left = left.keep(r.Left[:0], r.All) }
