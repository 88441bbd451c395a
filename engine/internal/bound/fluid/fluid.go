// Package fluid is the fluid relaxation, a Lagrangian bound whose work grows only in proportion to the number of jobs.
// Jobs may overlap, but pay for machine time, for the idle time beside them, and for the campaigns that they need.
// A smooth form of the dual function chooses the multipliers at a few moments, and a proof then turns them into a bound.
package fluid

import (
	"math"

	"example.com/tandem/engine/internal/anytime"
	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/bound/lbfgs"
	"example.com/tandem/engine/internal/shop"
)

// Scope is what the relaxation holds for. Of a line it sees the changeovers, the least min_wait and the greatest max_wait.
var Scope = shop.Scope{Holds: shop.Basic | shop.LineFeatures}

// Applies reports whether the instance is in scope, and some job has a cost of its own.
func Applies(in *shop.Instance) bool {
	return Scope.Takes(in) && in.Uses(shop.FeatureFlowTime|shop.FeatureTardiness)
}

// SeesChangeovers reports whether the relaxation applies, and tells the instance's products apart.
func SeesChangeovers(in *shop.Instance) bool { return Applies(in) && productTable(in).Products > 1 }

// The number of samples doubles from the coarsest to the finest.
const coarsest, rough, finest = 16, 32, 128

// longRunJobs is the number of jobs from which runs of one product are long enough for a max_wait to matter much.
const longRunJobs = 500

// Raise raises the run's bound. It does nothing unless the relaxation Applies, and the run has an incumbent.
func Raise(in *shop.Instance, run *anytime.Run) {
	r := newRelaxation(in, run)
	if r == nil {
		return
	}
	wait := longestWait(in)
	if wait > 0 {
		r.solve(newModel(in, r.bestShare(), false), finest)
	}
	if wait == 0 || wait < shop.Never && len(in.Jobs) >= longRunJobs {
		r.solve(newModel(in, busierShare(in), true), finest)
	}
}

// JobMultipliers raises the run's bound by a rough relaxation of an instance in which every wait is limited. It
// returns for each job about what the optimum would fall by without it, or nil.
func JobMultipliers(in *shop.Instance, run *anytime.Run) []float64 {
	if r := newRelaxation(in, run); r != nil && longestWait(in) < shop.Never {
		return r.solve(newModel(in, busierShare(in), true), rough)
	}
	return nil
}

// relaxation is what all models of one instance share.
type relaxation struct {
	in       *shop.Instance
	run      *anytime.Run
	end      shop.Time // of the incumbent
	makespan shop.Cost
	jobCost  float64 // the incumbent's mean
}

func newRelaxation(in *shop.Instance, run *anytime.Run) *relaxation {
	sequence, _ := run.Best()
	if !Applies(in) || sequence == nil || !run.Spend(64*len(sequence)) {
		return nil
	}
	walk := in.Walk()
	for _, j := range sequence {
		walk.Step(j)
	}
	r := &relaxation{in: in, run: run, end: walk.Free2, makespan: bound.MakespanCost(in.WithoutLine())}
	r.jobCost = max(1, float64(walk.Cost()-r.makespan)) / float64(len(sequence))
	return r
}

// busierShare is a share of machine 1 that leans to the machine with more work.
func busierShare(in *shop.Instance) float64 {
	var first, second float64
	for _, job := range in.Jobs {
		first, second = first+float64(job.P1), second+float64(job.P2)
	}
	return min(0.95, max(0.05, 0.5+2*(first-second)/(first+second+1)))
}

// bestShare is machine 1's part of all prices in a coarse relaxation. It is a little less, since machine 1's own price
// can add to the share but not take from it.
func (r *relaxation) bestShare() float64 {
	m := newModel(r.in, 0, false)
	if !r.fits(m, coarsest) {
		return 0
	}
	d := r.newDual(m, coarsest)
	x := d.guess()
	if !d.optimise(x, r.run) {
		return 0
	}
	var first, both float64
	for k, price := range d.machine {
		first += max(0, price*d.first[k])
		both += max(0, price*d.first[k]) + max(0, x.time[k])*(d.before[k]+d.after[k])
	}
	share := first / max(both, 1e-9)
	return share * (1 - 0.6*(1-share))
}

// newDual reaches to the end of the incumbent, or far enough that the periods are not tiny beside a job or a gap.
func (r *relaxation) newDual(m *model, samples int) *dual {
	return newDual(m, max(1, m.position(r.end, r.end), m.longestGap+m.longestJob), samples, r.jobCost)
}

// solve optimises and proves with ever more samples. It returns what each job added to the last bound.
func (r *relaxation) solve(m *model, most int) (jobs []float64) {
	var d *dual
	var x *multipliers
	for samples := coarsest; samples <= most && r.fits(m, samples) && !r.run.Over(); samples *= 2 {
		if next := r.newDual(m, samples); d == nil {
			d, x = next, next.guess()
		} else {
			d, x = next, next.refine(d, x)
		}
		if !d.optimise(x, r.run) {
			break
		}
		if total, each := newProof(newPrices(d, x, periodsPerSample*samples), r.run).bound(); each != nil {
			r.run.Raise(total.Bound() + r.makespan)
			jobs = each
		}
	}
	return jobs
}

const (
	stepsKept        = 10 // by the L-BFGS method
	periodsPerSample = 12 // in the proof
)

// fits reports whether a dual and its proof fit a third of the run's memory. The rest is for garbage, and for the dual
// before.
func (r *relaxation) fits(m *model, samples int) bool {
	const perJob, perJobAndSample, perArcAndSample, perRowAndSample = 500, 6, 10, 16*stepsKept + 32*periodsPerSample
	rows := len(m.leaders) + len(m.followers) + 3*m.Products
	bytes := int64(len(m.jobs))*int64(perJob+perJobAndSample*samples) + int64(samples)*int64(perArcAndSample*len(m.arcs)+perRowAndSample*rows)
	return bytes <= r.run.Memory/3
}

// optimise improves x in rounds, each less soft than the one before. If it finishes, x is
// what was evaluated last.
func (d *dual) optimise(x *multipliers, run *anytime.Run) (finished bool) {
	const (
		rounds, evaluations = 4, 30
		firstSoftness       = 0.5 // times the mean cost of a job, divided by the number of samples
		stepUnit            = 5   // times the softness
	)
	tried, gradient := d.newMultipliers(nil), d.newMultipliers(nil)
	evaluate := func(at, into []float64) (float64, bool) {
		copy(tried.all, at)
		value := d.value(tried, gradient)
		copy(into, gradient.all)
		steps := d.steps*2/3 + 3*len(at)
		d.steps = 0
		return value, run.Spend(steps) && !math.IsNaN(value) && !math.IsInf(value, 0)
	}
	maximiser := lbfgs.Maximiser{Memory: stepsKept, Guess: d.precondition}
	for round := range rounds {
		d.softness = firstSoftness * d.jobCost * d.period / d.positions[d.count()-1] * math.Pow(0.5, float64(round)/rounds)
		if d.narrow(x); round == 0 {
			d.value(x, gradient)
		} else {
			d.keepFlows()
		}
		d.chooseArcs(x)
		if !maximiser.Maximise(evaluate, x.all, stepUnit*d.softness, evaluations) {
			return false
		}
		if _, finished = evaluate(x.all, nil); !finished {
			return false
		}
	}
	return true
}
