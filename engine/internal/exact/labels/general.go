package labels

import (
	"cmp"

	"example.com/tandem/engine/internal/bound"
	"example.com/tandem/engine/internal/bound/classic"
	"example.com/tandem/engine/internal/bound/lagrange"
	"example.com/tandem/engine/internal/shop"
)

// general is the Estimator for any instance in Scope. It takes linear time, from lists that are sorted once.
type general struct {
	in           *shop.Instance
	reducedCosts *lagrange.ReducedCosts // nil until the search has proved hard
	byRelease    Ranked
	johnson      Ranked              // only if the makespan counts
	smith        [len(shares)]Ranked // only if flow time counts
}

// shares are the blends of van de Velde's bound: how many quarters of a job's end count by machine 1, and not by
// machine 2.
var shares = [...]shop.Time{2, 3, 1, 4, 0}

func newGeneral(in *shop.Instance) *general {
	g := &general{in: in}
	g.byRelease.All = SortedJobs(in, ByRelease)
	if in.Makespan > 0 {
		g.johnson.All, _ = classic.Johnson.Solve(in)
	}
	for k, share := range shares {
		sequence := SortedJobs(in, func(a, b *shop.Job) int {
			return cmp.Or(cmp.Compare(min(b.Flow, 1), min(a.Flow, 1)),
				bound.Smith(share*a.P1+(4-share)*a.P2, a.Flow, share*b.P1+(4-share)*b.P2, b.Flow))
		})
		for len(sequence) > 0 && in.Jobs[sequence[len(sequence)-1]].Flow == 0 {
			sequence = sequence[:len(sequence)-1]
		}
		g.smith[k].All = sequence
	}
	return g
}

func (g *general) Focus(left JobSet) {
	g.byRelease.Focus(left)
	g.johnson.Focus(left)
	for k := range g.smith {
		g.smith[k].Focus(left)
	}
}

func (g *general) After(m Move, enough shop.Cost) (shop.Cost, int) {
	var flow, late shop.Cost
	var reduced float64
	var lastEnd, load1 shop.Time
	start, shortest2 := shop.State{Free1: shop.Never, Free2: shop.Never}, shop.Never
	for _, j := range g.byRelease.Left {
		if j == m.Job {
			continue
		}
		job := &g.in.Jobs[j]
		end := g.in.Step(m.State, job).Free2
		ownFlow, ownLate := job.FlowCost(end), job.LateCost(end)
		flow, late = flow+ownFlow, late+ownLate
		if g.reducedCosts != nil {
			reduced += max(g.reducedCosts.Of(j, end), float64(ownFlow+ownLate))
		}
		from := max(m.State.Free1, job.Release)
		start = shop.State{Free1: min(start.Free1, from), Free2: min(start.Free2, from+job.P1)}
		lastEnd, load1, shortest2 = max(lastEnd, end), max(load1, from)+job.P1, min(shortest2, job.P2)
	}
	start.Free2 = max(start.Free2, m.State.Free2)
	work := len(g.byRelease.Left)
	if g.reducedCosts != nil {
		flow = max(flow, g.reducedCosts.Bound(reduced, m.State)-late)
	}
	others := late
	if g.in.Makespan > 0 {
		others += g.in.Makespan * shop.Cost(max(lastEnd, load1+shortest2, g.johnsonEnd(start, m.Job)))
	}
	for k := 0; k < len(shares) && others+flow < enough; k++ {
		flow = max(flow, g.blendedFlow(k, start, m.Job))
		work += len(g.smith[k].Left) / 2
	}
	return others + flow, work
}

// johnsonEnd is the least makespan with a buffer, no releases and no stops.
func (g *general) johnsonEnd(state shop.State, without int) shop.Time {
	for _, j := range g.johnson.Left {
		if j != without {
			state.Free1 += g.in.Jobs[j].P1
			state.Free2 = max(state.Free1, state.Free2) + g.in.Jobs[j].P2
		}
	}
	return state.Free2
}

// blendedFlow is van de Velde's bound: a job ends no sooner than either machine's work
// up to it allows, and so no sooner than a blend of the two, which Smith's rule minimises.
func (g *general) blendedFlow(k int, start shop.State, without int) (flow shop.Cost) {
	share := shares[k]
	quarters := share*start.Free1 + (4-share)*start.Free2
	var remainders shop.Cost
	for _, j := range g.smith[k].Left {
		if j != without {
			job := &g.in.Jobs[j]
			quarters += share*job.P1 + (4-share)*job.P2
			end := quarters + share*job.P2
			flow += job.Flow * shop.Cost(end>>2-job.Release)
			remainders += job.Flow * shop.Cost(end&3)
		}
	}
	return flow + (remainders+3)>>2
}
