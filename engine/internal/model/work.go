package model

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Work is what a job asks of the line, with the defaults of its product and of the problem filled in.
type Work struct {
	Product string
	P       [2]Time  // the whole lot's time on each machine
	Setup   [2]*Time // its own changeover times; nil leaves it to the rules
	MinWait Time
	MaxWait *Time // nil is no limit. Under no-wait it is MinWait.
}

// Resolve fills in the defaults of a job that CheckJob has passed. It ignores p.Jobs.
func (p *Problem) Resolve(job *Job) Work {
	work := p.resolve(job)
	if p.Transfer == NoWait {
		if work.MaxWait = &noTime; work.MinWait > 0 {
			work.MaxWait = new(work.MinWait)
		}
	}
	return work
}

// Times is Resolve for the job's times alone, and faster.
func (p *Problem) Times(job *Job) [2]Time {
	if job.P1 > 0 && job.P2 > 0 {
		return [2]Time{job.P1, job.P2}
	}
	return p.resolve(job).P
}

// OnlyTimes reports whether a job has nothing to resolve: its Work is its P1 and P2, and the transfer mode.
func (p *Problem) OnlyTimes(j *Job) bool {
	return j.Product == "" && j.Cycle1 == nil && j.Cycle2 == nil && j.Setup1 == nil && j.Setup2 == nil &&
		j.MinWait == nil && j.MaxWait == nil && p.MinWait == 0 && p.MaxWait == nil
}

// MarginOf is the time that must stay free before maintenance after an operation of the given length.
func (p *Problem) MarginOf(length Time) Time { return Time(math.Round(p.Margin * float64(length))) }

var (
	noTime    Time
	noProduct Product
)

func (p *Problem) defaultsOf(job *Job) *Product {
	return cmp.Or(p.Catalogue.Product(job.Product), &noProduct)
}

func (p *Problem) resolve(job *Job) Work {
	product := p.defaultsOf(job)
	work := Work{
		Product: job.Product,
		P:       [2]Time{job.lotTime(job.P1, job.Cycle1, product.Cycle1), job.lotTime(job.P2, job.Cycle2, product.Cycle2)},
		Setup:   [2]*Time{cmp.Or(job.Setup1, product.Setup1), cmp.Or(job.Setup2, product.Setup2)},
		MinWait: p.MinWait, MaxWait: cmp.Or(job.MaxWait, product.MaxWait, p.MaxWait),
	}
	if own := cmp.Or(job.MinWait, product.MinWait); own != nil {
		work.MinWait = *own
	}
	return work
}

func (j *Job) lotTime(given Time, own, product *Time) Time {
	if cycle := cmp.Or(own, product); given == 0 && cycle != nil {
		return Time(max(j.Quantity, 1)) * *cycle
	}
	return given
}

// checkWork checks what a job's own valid fields come to with the defaults.
func (p *Problem) checkWork(job *Job) *InputError {
	product, work := p.defaultsOf(job), p.resolve(job)
	for i, cycle := range [...]*Time{cmp.Or(job.Cycle1, product.Cycle1), cmp.Or(job.Cycle2, product.Cycle2)} {
		switch {
		case job.Product != "" && work.P[i] == 0 && cycle == nil:
			return p.noTimeFor(job.Product, i+1)
		case work.P[i] > MaxOperation:
			return &InputError{Field: "quantity", Cause: fmt.Sprintf("%d pieces of %.15g s on machine %d take longer than the limit of 30 days", job.Quantity, cycle.Seconds(), i+1)}
		}
	}
	if work.P == [2]Time{} {
		return noWork()
	}
	return checkWaits(&work.MinWait, work.MaxWait)
}

func noWork() *InputError {
	return &InputError{Field: "p1", Cause: "p1 and p2 are both 0; only one of them may be"}
}

func (p *Problem) noTimeFor(product string, machine int) *InputError {
	if p.Catalogue.Product(product) != nil {
		return &InputError{Field: fmt.Sprintf("p%d", machine), Cause: fmt.Sprintf("is missing, and neither the job nor the product %q has a cycle%d", product, machine)}
	}
	cause := fmt.Sprintf("%q is not in the catalogue, and the job has no p%d or cycle%[2]d", product, machine)
	if likely := p.Catalogue.Nearest(product); likely != "" {
		cause += fmt.Sprintf("; did you mean %q?", likely)
	}
	return &InputError{Field: "product", Cause: cause}
}

// Nearest is the id of the product of which name is most likely a misspelling. It is empty if none is close.
func (c *Catalogue) Nearest(name string) (nearest string) {
	if c == nil {
		return ""
	}
	limit := min(3, 1+len(name)/4) + 1
	for i := range c.products {
		id := c.products[i].ID
		if max(len(id)-len(name), len(name)-len(id)) >= limit {
			continue
		}
		if distance := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(id)); distance < limit {
			nearest, limit = id, distance
		}
	}
	return nearest
}
