package cell_test

import (
	"fmt"
	"strings"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// workThrough runs jobs of ten minutes on each machine, one every hour. Every third takes 25 minutes on machine 2.
func workThrough(b *bench, from, until int) {
	pass := func(minutes engine.Time) {
		b.clock.Wall, b.clock.Uptime = b.clock.Wall.Add(minutes*engine.Minute), b.clock.Uptime+minutes*engine.Minute
	}
	for i := from; i < until; i++ {
		id, second := fmt.Sprint("old", i), [3]engine.Time{10, 10, 25}[i%3]
		b.step(cell.AddJobs{Jobs: []cell.Job{{ID: id, P1: 10 * engine.Minute, P2: 10 * engine.Minute}}})
		pass(10)
		b.step(cell.Report{Machine: 1, State: cell.Finished, Job: id})
		pass(second)
		b.step(cell.Report{Machine: 2, State: cell.Finished, Job: id})
		pass(50 - second)
	}
}

func TestDatesComeWithHistoryAndSurviveARestart(t *testing.T) {
	b := newBench(t)
	b.settings.Settle, b.noSearch = 0, true
	job := func() []cell.Job {
		return []cell.Job{{ID: "new", P1: 10 * engine.Minute, P2: 10 * engine.Minute, Due: b.clock.Wall.Add(30 * engine.Minute)}}
	}
	workThrough(b, 0, 29)
	if quote := b.snapshot.Quote(b.clock, job()); !strings.Contains(quote.NoDates, "29 of the 30") || quote.Jobs[0].End2P90 != 0 || quote.Jobs[0].OnTime != nil {
		t.Errorf("after 29 jobs: %+v", quote)
	}
	workThrough(b, 29, 30)
	check := func(what string, end2, p90 cell.Instant, onTime *float64, noDates string) {
		t.Helper()
		if p90.Sub(end2) != 21*engine.Minute || onTime == nil || *onTime < 0.5 || *onTime > 0.8 || noDates != "" {
			t.Errorf("%s: end2_p90 is %d ms after end2, on time %v, %q; want 15 minutes and a new cell's 40%% more, and about two in three", what, p90.Sub(end2), onTime, noDates)
		}
	}
	b.boot()
	quote := b.snapshot.Quote(b.clock, job())
	check("the quote", quote.Jobs[0].End2, quote.Jobs[0].End2P90, quote.Jobs[0].OnTime, quote.NoDates)

	effects := b.cell.Step(b.clock, cell.AddJobs{Jobs: job()}, cell.ExplainJob{ID: "new"}, cell.ExplainJob{ID: "old1"})
	reply, plan := effects.Snapshot.WithDates(effects.Replies[0]), effects.Snapshot.Plan()
	check("the reply", reply.Jobs[0].End2, reply.Jobs[0].End2P90, reply.Jobs[0].OnTime, reply.NoDates)
	check("the plan", plan.Jobs[0].End2, plan.Jobs[0].End2P90, plan.Jobs[0].OnTime, plan.NoDates)
	if explained := effects.Snapshot.WithDates(effects.Replies[1]).Explanation; explained.JobStatus != reply.Jobs[0] {
		t.Errorf("the explanation has %+v, and the reply %+v", explained.JobStatus, reply.Jobs[0])
	}
	if done := effects.Snapshot.WithDates(effects.Replies[2]).Explanation; done.End2P90 != 0 {
		t.Errorf("a job that is done has the date %v", done.End2P90)
	}
}

// Here each job waits 20 minutes for someone to start it, which no run time or breakdown shows.
func TestDatesLearnFromTheirOwnErrors(t *testing.T) {
	b := newBench(t)
	b.settings.Settle, b.noSearch, b.mute = 0, true, true
	step := func(minutes engine.Time, event cell.Event) {
		b.clock.Wall, b.clock.Uptime = b.clock.Wall.Add(minutes*engine.Minute), b.clock.Uptime+minutes*engine.Minute
		b.step(event)
	}
	var margins []engine.Time
	for i := range 70 {
		id, order := fmt.Sprint(i), uint64(i+1)
		step(30, cell.AddJobs{Jobs: []cell.Job{{ID: id, P1: 10 * engine.Minute}}})
		planned := b.snapshot.Plan().Jobs[0]
		margins = append(margins, planned.End2P90.Sub(planned.End2))
		step(20, cell.Report{Machine: 1, State: cell.Started, Order: order})
		step(10, cell.Report{Machine: 1, State: cell.Finished, Order: order})
	}
	if first, last := margins[30], margins[69]; first != 0 || last < 18*engine.Minute || last > 21*engine.Minute {
		t.Errorf("the margin goes from %d to %d ms; want it to grow from none to 20 minutes", first, last)
	}
}
