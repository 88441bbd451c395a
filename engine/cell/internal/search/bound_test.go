package search

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/cell/internal/replan"
	"example.com/tandem/engine/internal/model"
	"example.com/tandem/engine/internal/planner"
)

// plantWithUrgentJobs has four waiting jobs, and one of the things that make the leading jobs depend on the sequence.
func plantWithUrgentJobs(t *testing.T, random *rand.Rand, cause string) *plant.Plant {
	t.Helper()
	minutes := func(most int) model.Time { return model.Time(1 + random.IntN(most)) }
	p := pt.New(t, []model.Transfer{model.Buffer, model.Blocking, model.NoWait}[random.IntN(3)])
	p.Settings.Overtaking = p.Settings.Transfer == model.Buffer && random.IntN(2) == 0
	p.Settings.Objective = model.Objective{FlowTime: 1, Makespan: float64(random.IntN(2))}
	jobs := []plant.JobSpec{pt.Job("started", minutes(5), minutes(10))}
	for i := range 4 {
		job := pt.Job(fmt.Sprint("J", i), minutes(20), minutes(20))
		job.Release, job.Weight = pt.At(minutes(30)-15), new(float64(minutes(9)))
		if cause == "changeovers" {
			job.Lot = &plant.Lot{Product: job.ID, Quantity: 1, P1: job.P1, P2: job.P2, OwnTimes: plant.OwnTimes{Setup1: new((minutes(12) - 1) * model.Minute)}}
		}
		jobs = append(jobs, job)
	}
	if _, refused := p.AddJobs(jobs); refused != nil {
		t.Fatal(refused.Message)
	}
	p.StartFirst(p.Job("started"))
	if cause == "longest wait" {
		p.Settings.LongestWait = (10 + minutes(40)) * model.Minute
	}
	for _, i := range random.Perm(4)[:random.IntN(3)] {
		p.UpdateJob(fmt.Sprint("J", i), plant.Update{Next: new(true)})
	}
	if random.IntN(3) == 0 {
		p.UpdateJob("J0", plant.Update{Before: new("J1")})
	}
	p.Sequence = plant.IDs(p.Waiting)
	return p
}

func eachSequence(first, rest []string, visit func([]string)) {
	if len(rest) == 0 {
		visit(first)
	}
	for i, id := range rest {
		eachSequence(append(slices.Clip(first), id), slices.Concat(rest[:i], rest[i+1:]), visit)
	}
}

// bestBound is the higher of a search's bound and the quick one.
func bestBound(t *testing.T, p *plant.Plant, f *forecast.Forecast) float64 {
	t.Helper()
	result, err := Start{Settings: p.Settings, Forecast: f, Sequence: p.Sequence}.Run(t.Context(), planner.Options{Work: 1000, Threads: 1}, nil, false)
	if err != nil {
		t.Fatal(err)
	}
	return max(result.proof.Bound, f.QuickBound())
}

// checkBound holds a plant's bound against every sequence.
func checkBound(t *testing.T, p *plant.Plant, name string) {
	t.Helper()
	f := replan.Settle(p, func(*forecast.Forecast) bool { return false })
	bound := bestBound(t, p, f)
	if bound <= 0 {
		t.Errorf("%s: there is no bound", name)
	}
	eachSequence(nil, p.Sequence, func(sequence []string) {
		other := p.Clone()
		other.Sequence, other.Sequence2 = sequence, sequence
		if found := replan.Preview(&other, p.Now); found.Cost < bound-forecast.Noise(bound) {
			t.Fatalf("%s: %v costs %g, below the bound %g of %v", name, found.Sequence(), found.Cost, bound, f.Sequence())
		}
	})
}

func TestNoSequenceUndercutsABoundByChangingTheLeadingJobs(t *testing.T) {
	for _, cause := range []string{"changeovers", "longest wait"} {
		t.Run(cause, func(t *testing.T) {
			for seed := range uint64(300) {
				checkBound(t, plantWithUrgentJobs(t, rand.New(rand.NewPCG(seed, 0)), cause), fmt.Sprint("seed ", seed))
			}
		})
	}
}

// The stop keeps the started job on machine 1 until the short job is released, which then goes ahead of the long one.
func TestNoStopByUseUndercutsABoundByChangingTheLeadingJobs(t *testing.T) {
	p := pt.New(t, model.Blocking)
	pt.AddWindow(t, p, plant.WindowSpec{ID: "blade", Machine: 2, Kind: model.Maintenance, Duration: 5 * model.Minute, Terms: plant.Terms{EveryElapsed: 10 * model.Hour}})
	p.EditWindow(p.Window("blade"), func(w *plant.Window) { w.Since = pt.At(-600) })
	short := pt.Job("short", 1, 1)
	short.Release = pt.At(3)
	if _, refused := p.AddJobs([]plant.JobSpec{pt.Job("started", 1, 1), short, pt.Job("long", 60, 60)}); refused != nil {
		t.Fatal(refused.Message)
	}
	p.StartFirst(p.Job("started"))
	p.UpdateJob("short", plant.Update{Next: new(true)})
	p.UpdateJob("long", plant.Update{Next: new(true)})
	// Once the stop has begun it is a window like any other, so the bound is checked before that.
	f := forecast.Of(&p.State, p.Now)
	if bound := bestBound(t, p, f); f.Sequence()[0] != "short" || bound <= 0 || bound > f.Cost {
		t.Errorf("%v costs %g, and the bound is %g", f.Sequence(), f.Cost, bound)
	}
}
