package forecast

import (
	"fmt"
	"testing"

	"example.com/tandem/engine/cell/internal/plant"
	pt "example.com/tandem/engine/cell/internal/planttest"
	"example.com/tandem/engine/internal/model"
)

// Allocations stand for the work here, since they do not depend on the machine's speed.
func TestCountingToALimitDoesNotReadTheCalendarForEachJob(t *testing.T) {
	var jobs []plant.JobSpec
	for i := range 1000 {
		jobs = append(jobs, pt.Job(fmt.Sprint("J", i), 3, 2))
	}
	p := pt.New(t, model.Buffer, jobs...)
	p.Settings.Margin, p.Settings.Hours = 0.1, "Mon-Fri 06:00-22:00"
	for day := 1; day <= 28; day++ {
		p.Settings.Holidays = append(p.Settings.Holidays, fmt.Sprint("2027-08-", day))
	}
	pt.AddWindow(t, p, plant.WindowSpec{ID: "blade", Machine: 1, Kind: model.Maintenance, Duration: 30 * model.Minute, EveryJobs: 900})
	f := Of(&p.State, p.Now)
	used := f.usageOf(&p.State, p.Window("blade"))
	var next *service
	allocations := testing.AllocsPerRun(1, func() { next = f.countToLimit(&p.State, used, nil) })
	if next == nil || next.row != 900 || next.due != f.Rows[899].First.End.Add(18*model.Second) {
		t.Fatalf("the stop is %+v", next)
	}
	if each := allocations / 900; each > 50 {
		t.Errorf("each job takes %.0f allocations", each)
	}
}
