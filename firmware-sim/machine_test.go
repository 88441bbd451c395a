package firmwaresim

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.com/tandem/engine/cell"
)

func TestJudge(t *testing.T) {
	type step struct {
		machine int
		order   uint64
		job     string
		after   time.Duration
	}
	for name, c := range map[string]struct {
		failures         float64
		steps            []step
		recordWrongOrder string
	}{
		"in turn":               {0, []step{{1, 1, "a", 0}, {2, 2, "a", time.Hour}}, ""},
		"a known number":        {0, []step{{1, 1, "a", 0}, {1, 1, "a", 0}, {1, 1, "a", time.Hour}}, ""},
		"no first operation":    {0, []step{{2, 1, "a", 0}}, ""},
		"again after a failure": {1, []step{{1, 1, "a", 0}, {1, 2, "a", time.Hour}}, ""},
		"twice":                 {0, []step{{1, 1, "a", 0}, {1, 2, "a", time.Hour}}, "twice"},
		"busy":                  {0, []step{{1, 1, "a", 0}, {1, 2, "b", time.Second}}, "while busy"},
		"too early":             {0, []step{{1, 1, "a", 0}, {2, 2, "a", time.Second}}, "before machine 1 had finished"},
		"a failed part":         {1, []step{{1, 1, "a", 0}, {2, 2, "a", time.Hour}}, "before machine 1 had finished"},
		"the wrong way round":   {0, []step{{2, 1, "a", 0}, {1, 2, "a", time.Hour}}, "after machine 2"},
	} {
		synctest.Test(t, func(t *testing.T) {
			shop := New(Options{Failures: c.failures})
			for _, s := range c.steps {
				time.Sleep(s.after)
				shop.machines[s.machine-1].take(Run{Order: s.order, Job: s.job, Work: time.Minute})
			}
			if err := shop.Verdict(); (err == nil) != (c.recordWrongOrder == "") || !strings.Contains(fmt.Sprint(err), c.recordWrongOrder) {
				t.Errorf("%s: got %v, want %q", name, err, c.recordWrongOrder)
			}
		})
	}
}

func TestJudgeKnowsThatAPartStaysOnMachine1(t *testing.T) {
	for _, c := range []struct {
		noBuffer         bool
		starts           string // each a machine and a job
		recordWrongOrder bool
	}{
		{true, "1a 1b 2a", true},
		{false, "1a 1b 2a", false},
		{true, "1a 2a 1b 2b", false},
		{true, "1a 1b 2b", false}, // a has no second operation
		{true, "1a 2b 2a", false}, // b has no first
	} {
		synctest.Test(t, func(t *testing.T) {
			shop := New(Options{NoBuffer: c.noBuffer})
			for i, start := range strings.Fields(c.starts) {
				shop.machines[start[0]-'1'].take(Run{Order: uint64(i + 1), Job: start[1:], Work: time.Minute})
				time.Sleep(time.Hour)
			}
			if err := shop.Verdict(); (err != nil) != c.recordWrongOrder {
				t.Errorf("%+v: got %v", c, err)
			}
		})
	}
}

func TestJudgeKnowsTheLine(t *testing.T) {
	setups := Options{NeedsChangeover: func(machine int, _, to string) bool { return machine == 1 && to != "f" }}
	failing := setups
	failing.Failures = 1
	for _, c := range []struct {
		options       Options
		starts, wrong string // each start is a machine, a job whose id is its product, and a > for a changeover
	}{
		{setups, "1a> 1a 2a 1b> 1b 1f", ""},
		{setups, "1a", "wrong setup"},
		{setups, "1a> 1a 1b", `it needs "b", and "a" is mounted`},
		{setups, "1a> 1f 1a", "wrong setup"},
		{failing, "1a> 1a", "wrong setup"},
		{Options{NoChangeovers: true}, "1a>", "does not know changeover orders"},
		{Options{NoBuffer: true}, "1a 1b> 2a", "on top of it"},
		{Options{NoBuffer: true}, "1a 2a> 2a 1b>", ""},
		{Options{BufferSize: 1}, "1a 1b 2a 1c 2b 2c", ""},
		{Options{BufferSize: 1}, "1a 1b 1c 2a 2b", "the buffer of 1 was full"},
		{Options{BufferSize: 1}, "1a 1b 1c 2a 2c", ""}, // b has no second operation
		{Options{BufferSize: 2}, "1a 1b 1c 2a 2b 2c", ""},
		{Options{MinWait: 59 * time.Minute}, "1a 2a", ""},
		{Options{MinWait: time.Hour}, "1a 2a", "only 59m0s after"},
		{Options{MinWait: time.Hour}, "1a 2a> 2a", ""},
	} {
		synctest.Test(t, func(t *testing.T) {
			shop := New(c.options)
			for i, start := range strings.Fields(c.starts) {
				shop.machines[start[0]-'1'].take(Run{Order: uint64(i + 1), Job: start[1:2], Product: start[1:2], Changeover: len(start) > 2, Work: time.Minute})
				time.Sleep(time.Hour)
			}
			if err := shop.Verdict(); (err == nil) != (c.wrong == "") || !strings.Contains(fmt.Sprint(err), c.wrong) {
				t.Errorf("%s: got %v, want %q", c.starts, err, c.wrong)
			}
		})
	}
}

func TestBreakdownPausesWorkAndBarsOrders(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		shop := New(Options{Speed: 60})
		shop.machines[0].take(Run{Order: 1, Job: "a", Work: 34 * time.Minute})
		time.Sleep(14 * time.Second)
		shop.BreakDown(1, time.Hour)
		shop.BreakDown(2, time.Hour)
		shop.machines[1].take(Run{Order: 2, Job: "b", Work: time.Minute})
		time.Sleep(time.Hour)
		runs := shop.Runs()
		if len(runs) != 1 || runs[0].End.Sub(runs[0].Start) != 94*time.Minute || runs[0].Work != 34*time.Minute {
			t.Errorf("got %+v", runs)
		}
		if got := shop.machines[0].status(); got != (status{order: 1, job: "a", state: cell.Finished}) {
			t.Errorf("got %+v", got)
		}
	})
}

func TestOneSeedOneHistory(t *testing.T) {
	history := func(seed uint64) (runs []Run) {
		synctest.Test(t, func(*testing.T) {
			shop := New(Options{Seed: seed, Spread: 0.2, Overruns: 0.2, Breakdowns: 0.2, Failures: 0.2})
			for n := range uint64(100) {
				shop.machines[0].take(Run{Order: n + 1, Job: fmt.Sprint(n), Work: time.Minute})
				time.Sleep(time.Hour)
			}
			runs = shop.Runs()
		})
		return runs
	}
	runs := history(1)
	if !reflect.DeepEqual(runs, history(1)) || reflect.DeepEqual(runs, history(2)) {
		t.Error("the history does not follow the seed")
	}
	for name, struck := range map[string]func(Run) bool{
		"failures":   func(r Run) bool { return r.Failed },
		"overruns":   func(r Run) bool { return r.Work > 72*time.Second },
		"breakdowns": func(r Run) bool { return r.End.Sub(r.Start) > r.Work+time.Minute },
	} {
		count := 0
		for _, run := range runs {
			if struck(run) {
				count++
			}
		}
		if count < 8 || count > 35 {
			t.Errorf("%d %s in 100 operations, at a chance of 0.2", count, name)
		}
	}
}
