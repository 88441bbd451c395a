package labels

import "example.com/tandem/engine/internal/shop"

// Estimator bounds what the jobs that are left will cost, the makespan included.
type Estimator interface {
	// Focus sets the jobs left before a move.
	Focus(left JobSet)
	// After bounds the cost of the others behind m. It may stop early at enough, and says what work it took.
	After(m Move, enough shop.Cost) (bound shop.Cost, work int)
}

// Ranked is an order of all jobs, and those of them that are left.
type Ranked struct{ All, Left []int }

func (r *Ranked) Focus(left JobSet) { r.Left = left.keep(r.Left[:0], r.All) }
