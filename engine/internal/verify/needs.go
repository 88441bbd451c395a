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

// read fills in the needs of a job.
func (n *needs) read(p *model.Problem, job *model.Job) {
	product := &unlisted
	if listed := p.Catalogue.Product(job.Product); listed != nil {
		product = listed
	}
	n.times[0], n.times[1] = lotTime(job.P1, job.Quantity, or(job.Cycle1, product.Cycle1)), lotTime(job.P2, job.Quantity, or(job.Cycle2, product.Cycle2))
	n.setups[0], n.setups[1] = or(job.Setup1, product.Setup1), or(job.Setup2, product.Setup2)
	n.minWait, n.maxWait = *or(job.MinWait, or(product.MinWait, &p.MinWait)), noLimit
	if p.Transfer == model.NoWait {
		n.maxWait = n.minWait
	} else if limit := or(job.MaxWait, or(product.MaxWait, p.MaxWait)); limit != nil {
		n.maxWait = *limit
	}
}

// or is cmp.Or for two times. It is several times faster, and every job of every plan passes here.
func or(own, fallback *model.Time) *model.Time {
	if own != nil {
		return own
	}
	return fallback
}

func lotTime(given model.Time, quantity int, cycle *model.Time) model.Time {
	if given > 0 || cycle == nil {
		return given
	}
	return *cycle * model.Time(max(quantity, 1))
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
		length = *setup
	case onlyTo(to), onlyTo(toFamily), onlyFrom(from), onlyFrom(fromFamily), rule("", ""):
	default:
		return 0
	}
	return c.Scaled(machine, to, length)
}
