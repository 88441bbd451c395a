package store

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

var (
	yearDays = flag.Int("year.days", 100, "how many days to simulate")
	yearJobs = flag.Int("year.jobs", 10, "jobs a day, up to 500")
)

// workDay books a window and runs jobs one by one, with a commit for each arrival and each report.
func (c *storedCell) workDay(day, jobs int) {
	end := c.now.Add(engine.Day)
	c.step(0, cell.AddWindow{Window: cell.Window{Start: end.Add(-engine.Hour), Duration: engine.Minute}})
	for i := range jobs {
		job := request("job/add", fmt.Sprintf(`{"id": "order-%03d-%03d", "p1": 60, "p2": 60, "data": {"part": "bracket", "programme": 12}}`, day, i))
		for orders := c.step(engine.Second, job).Orders; len(orders) > 0; {
			report := cell.Report{Machine: orders[0].Machine, Order: orders[0].Number, State: cell.Started}
			c.step(engine.Second, report)
			report.State = cell.Finished
			orders = c.step(engine.Minute, report).Orders
		}
	}
	c.now = end
}

func heapInUse() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func unhurried() cell.Settings {
	settings := cell.DefaultSettings()
	settings.Settle = 0
	return settings
}

func TestFileAndMemoryStayBounded(t *testing.T) {
	const steadyFrom = 40 // days: history is kept for 30
	s := open(t, t.TempDir(), 0)
	s.db.NoSync = true // the same pages are written
	c := openCell(s, unhurried(), sampleStart)
	c.step(0, linksUp...)
	var steady, last [3]int64
	for day := 1; day <= *yearDays; day++ {
		c.workDay(day, *yearJobs)
		if day == steadyFrom || day == *yearDays {
			steady, last = last, [3]int64{int64(s.totals.count), must(os.Stat(s.path(stateName))).Size(), heapInUse()}
			t.Logf("day %d: %d records, a file of %d kB, a heap of %d kB", day, last[0], last[1]/1000, last[2]/1000)
		}
	}
	if last[0] > steady[0] || last[1] > steady[1]*3/2 || last[2] > steady[2]+steady[2]/4+1<<20 {
		t.Errorf("records, file and heap have grown from %v to %v", steady, last)
	}
	jobs, stats := int64(*yearDays**yearJobs), s.db.Stats()
	commits := 5 * jobs // each also writes one header page
	t.Logf("%d kB written for each job", (stats.TxStats.GetPageAlloc()+commits*int64(s.db.Info().PageSize))/jobs/1000)
	if open := c.step(0, sampleJobs[0]).Snapshot.State().OpenJobs; open != 1 {
		t.Errorf("%d jobs never ended", open-1)
	}
}

func TestAFullStoreEmptiesWithNoNewWork(t *testing.T) {
	s := open(t, t.TempDir(), 10_000)
	c := openCell(s, unhurried(), sampleStart)
	c.step(0, linksUp...)
	if c.workDay(1, 20); s.Room() == nil {
		t.Fatal("the store is not full")
	}
	c.step(32 * engine.Day)
	if err := s.Room(); err != nil {
		t.Error(err)
	}
}
