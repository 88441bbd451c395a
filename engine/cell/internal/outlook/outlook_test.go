package outlook

import (
	"fmt"
	"math"
	"testing"
	"time"

	"example.com/tandem/engine/cell/internal/experience"
	"example.com/tandem/engine/cell/internal/forecast"
	"example.com/tandem/engine/cell/internal/plant"
	"example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

// calm has seen no noise, no breakdown and no arrival, and all of its many dates have held exactly.
func calm() *experience.Model {
	return &experience.Model{Done: experience.LeastJobs, Errors: make([]float32, 500)}
}

// withMorningBatch adds ten days on each of which ten jobs of 30 minutes came at 09:00, with a weight of 5.
func withMorningBatch(seen *experience.Model) *experience.Model {
	for day := model.Time(-10); day < 0; day++ {
		seen.Arrivals.Watch(planttest.At(60).Add(day*model.Day), time.UTC)
		for range 10 {
			seen.Arrivals.Add(experience.Job{Length: [2]model.Time{30 * model.Minute, model.Minute}, Weight: 5}, time.UTC)
		}
	}
	return seen
}

func cellOf(t *testing.T, transfer model.Transfer, jobs ...plant.JobSpec) *plant.Plant {
	p := planttest.New(t, transfer, jobs...)
	p.Settings.Objective = model.Objective{FlowTime: 1, Tardiness: 10}
	return p
}

// estimates gives each job's minutes from its forecast end to its estimated one, and its chance of being on time.
func estimates(p *plant.Plant, seen *experience.Model) (margins, chances []float64) {
	f := forecast.Of(&p.State, p.Now)
	o := Of(&p.State, f, seen)
	for _, r := range f.Rows {
		e := o.Estimate(r)
		margins, chances = append(margins, e.End.Sub(r.Second.End).Seconds()/60), append(chances, float64(e.OnTime)/100)
	}
	return margins, chances
}

func due(j plant.JobSpec, minutes model.Time) plant.JobSpec {
	j.Due = planttest.At(minutes)
	return j
}

func TestACalmCellKeepsItsForecast(t *testing.T) {
	for _, transfer := range []model.Transfer{model.Buffer, model.Blocking, model.NoWait} {
		p := cellOf(t, transfer, due(planttest.Job("A", 10, 20), 30), planttest.Job("B", 30, 0), planttest.Job("C", 0, 70), due(planttest.Job("D", 50, 60), 600))
		planttest.AddWindow(t, p, plant.WindowSpec{ID: "oil", Machine: 1, Start: planttest.At(60), Duration: model.Hour})
		if margins, chances := estimates(p, calm()); fmt.Sprint(margins) != "[0 0 0 0]" || chances[0] != 0.99 || chances[3] != 0.99 {
			t.Errorf("%s: margins %v, chances %v", transfer, margins, chances)
		}
	}
}

func TestNoiseAndBreakdownsWidenTheDate(t *testing.T) {
	p := cellOf(t, model.Buffer, due(planttest.Job("A", 100, 10), 120))
	noisy := calm()
	noisy.Machines[0].Runs = []float32{1, 1, 1.5}
	if margins, chances := estimates(p, noisy); margins[0] != 50 || math.Abs(chances[0]-2.0/3) > 0.12 {
		t.Errorf("one run in three takes 50 minutes more: margin %v, chance %v", margins, chances)
	}
	// The chance of no breakdown in 100 minutes is exp(−1/4), and that of at most one is 97%.
	failing := calm()
	failing.Machines[0] = experience.Machine{Repairs: []model.Time{model.Hour}, Breakdowns: 1, Worked: 400 * model.Minute}
	if margins, chances := estimates(p, failing); margins[0] != 60 || math.Abs(chances[0]-math.Exp(-0.25)) > 0.12 {
		t.Errorf("with breakdowns of an hour: margin %v, chance %v", margins, chances)
	}
}

func TestADelayRunsIntoOffHours(t *testing.T) {
	p := cellOf(t, model.Buffer, planttest.Job("A", 100, 10))
	p.Settings.Hours = "08:00-10:00"
	slow := calm()
	slow.Machines[0].Runs = []float32{1.25}
	if margins, _ := estimates(p, slow); margins[0] != 22*60+25 {
		t.Errorf("margin %v", margins)
	}
}

func TestARepairWithNoEndTakesAsLongAsPastOnes(t *testing.T) {
	p := cellOf(t, model.Buffer, planttest.Job("A", 10, 10))
	p.BreakDown(1, plant.Breakdown{})
	p.Now = planttest.At(60)
	seen := calm()
	seen.Machines[0].Repairs = []model.Time{30 * model.Minute, 5 * model.Hour}
	if margins, _ := estimates(p, seen); margins[0] != 180 {
		t.Errorf("four hours are left where the forecast assumes one, yet the margin is %v", margins)
	}
}

func TestLaterArrivalsPassOnlyTheJobsThatTheyOutrank(t *testing.T) {
	heavy := planttest.Job("heavy", 30, 1)
	heavy.Weight = new(100.0)
	p := cellOf(t, model.Buffer, planttest.Job("early", 90, 1), heavy, planttest.Job("light", 30, 1))
	p.StartFirst(p.Job("early"))
	// Nine times in ten, at most 14 jobs of a Poisson batch of 10 come.
	if margins, _ := estimates(p, withMorningBatch(calm())); margins[0] != 0 || margins[1] != 0 || math.Abs(margins[2]-14*30) > 60 {
		t.Errorf("at 08:00: margins %v", margins)
	}
	p = cellOf(t, model.Buffer, planttest.Job("first", 90, 1), planttest.Job("light", 30, 1))
	p.Now = planttest.At(120)
	if margins, _ := estimates(p, withMorningBatch(calm())); margins[1] > 30 {
		t.Errorf("at 10:00: margins %v", margins)
	}
}

func TestAJobThatIsPlannedFarTooLateHasNoChance(t *testing.T) {
	var jobs []plant.JobSpec
	for i := range 20 {
		jobs = append(jobs, planttest.Job(fmt.Sprint(i), 30, 1))
	}
	late := due(planttest.Job("late", 30, 1), 300)
	late.Weight = new(5.0)
	noisy := withMorningBatch(calm())
	noisy.Machines[0].Runs = []float32{0.9, 1.1}
	if _, chances := estimates(cellOf(t, model.Buffer, append(jobs, late)...), noisy); chances[20] != 0.01 {
		t.Errorf("it is planned over five hours late, and has a chance of %g", chances[20])
	}
}

func TestPastErrorsCorrectTheDate(t *testing.T) {
	p, seen := cellOf(t, model.Buffer, planttest.Job("A", 100, 100)), calm()
	f := forecast.Of(&p.State, p.Now)
	promise := Of(&p.State, f, seen).Estimate(f.Rows[0]).Promise
	for range 200 {
		seen.ObserveError(promise.Error(planttest.At(240)))
	}
	if margins, _ := estimates(p, seen); math.Abs(margins[0]-40) > 0.01 {
		t.Errorf("200 jobs were 40 minutes late, yet the margin is %v", margins)
	}
}

func TestALongQueueTakesBoundedWork(t *testing.T) {
	var jobs []plant.JobSpec
	for i := range 2000 {
		jobs = append(jobs, planttest.Job(fmt.Sprint(i), 30, 1))
	}
	jobs[1999].Weight = new(100.0)
	p, seen := cellOf(t, model.Buffer, jobs...), withMorningBatch(calm())
	if o := Of(&p.State, forecast.Of(&p.State, p.Now), seen); len(o.delays) != mostSimulated {
		t.Errorf("%d jobs are simulated", len(o.delays))
	}
	// The arrivals take 5 of 24 hours, so what they outrank takes 24/19 times as long, and a little more for chance.
	margins, _ := estimates(p, seen)
	if share := margins[1998] / (1999 * 30); share < 5.0/19 || share > 0.31 || margins[1999] > 1 {
		t.Errorf("the last light job is delayed by a share of %g, and the heavy one by %g minutes", share, margins[1999])
	}
}

func TestAFarReleaseIsNotALongWait(t *testing.T) {
	far := planttest.Job("far", 30, 1)
	far.Release = planttest.At(200 * 24 * 60)
	if margins, _ := estimates(cellOf(t, model.Buffer, far), withMorningBatch(calm())); margins[0] <= 0 || margins[0] > 600 {
		t.Errorf("margin %v", margins)
	}
}
