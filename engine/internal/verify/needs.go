package verify

import (
	"cmp"
	"math"

	"example.com/tandem/engine/internal/model"
)

// needs is a job's values, or else its product's, or else the problem's.
type needs struct {
	times            [2]model.Time
	setups           [2]*model.Time
	minWait, maxWait model.Time
}

const noLimit model.Time = math.MaxInt64

var unlisted model.Product

func needsOf(p *model.Problem, job *model.Job) needs {
	product := cmp.Or(p.Catalogue.Product(job.Product), &unlisted)
	n := needs{
		times:   [2]model.Time{job.P1, job.P2},
		setups:  [2]*model.Time{cmp.Or(job.Setup1, product.Setup1), cmp.Or(job.Setup2, product.Setup2)},
		minWait: *cmp.Or(job.MinWait, product.MinWait, &p.MinWait), maxWait: noLimit,
	}
	for m, cycle := range [...]*model.Time{cmp.Or(job.Cycle1, product.Cycle1), cmp.Or(job.Cycle2, product.Cycle2)} {
		if n.times[m] == 0 && cycle != nil {
			n.times[m] = *cycle * model.Time(cmp.Or(job.Quantity, 1))
		}
	}
	if p.Transfer == model.NoWait {
		n.maxWait = n.minWait
	} else if limit := cmp.Or(job.MaxWait, product.MaxWait, p.MaxWait); limit != nil {
		n.maxWait = *limit
	}
	return n
}

// changeoverLength goes through the steps that engine.Changeover lists. It reads the rules by their names.
func changeoverLength(c *model.Catalogue, machine int, from, to string, setup *model.Time) (length model.Time) {
	rule := func(from, to string) (given bool) {
		if length, given = c.Rule(machine, from, to); !given {
			length, given = c.Rule(0, from, to)
		}
		return given
	}
	between := func(from, to string) bool { return from != "" && to != "" && rule(from, to) }
	onlyTo := func(to string) bool { return to != "" && rule("", to) }
	onlyFrom := func(from string) bool { return from != "" && rule(from, "") }
	fromFamily, toFamily := cmp.Or(c.Product(from), &unlisted).Family, cmp.Or(c.Product(to), &unlisted).Family
	switch {
	case between(from, to):
	case from == to && from != "":
		return 0
	case between(fromFamily, to), between(from, toFamily), between(fromFamily, toFamily):
	case setup != nil:
		return *setup
	case onlyTo(to), onlyTo(toFamily), onlyFrom(from), onlyFrom(fromFamily), rule("", ""):
	default:
		return 0
	}
	return length
}
