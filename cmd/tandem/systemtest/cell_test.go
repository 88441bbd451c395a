//go:build system

// Package systemtest runs the real binary against real brokers, as a user would.
package systemtest

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

func TestMain(m *testing.M) { rig.Main(m) }

// brisk is settings with a short search, which would otherwise slow the tests that run beside it.
const brisk = "[solver]\ntime = \"20ms\"\nsettle = \"10ms\"\nthreads = 1\n"

type status struct{ Online bool }

func online(s status) bool  { return s.Online }
func offline(s status) bool { return !s.Online }

func job(id string) rig.Fields { return rig.Fields{"id": id, "p1": 0.02, "p2": 0.03} }

func jobIDs(count int) (ids []string) {
	for i := range count {
		ids = append(ids, fmt.Sprint("J", i))
	}
	return ids
}

// onBothBrokers runs a test with a daemon that has not started yet.
func onBothBrokers(t *testing.T, test func(*testing.T, *rig.Daemon)) {
	t.Parallel()
	t.Run("mosquitto", func(t *testing.T) {
		_, d := withMosquitto(t)
		test(t, d)
	})
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		test(t, rig.NewDaemon(t, rig.Settings{Tables: brisk}))
	})
}

func withMosquitto(t *testing.T, lines ...string) (*rig.Mosquitto, *rig.Daemon) {
	t.Parallel()
	broker := rig.NewMosquitto(t, lines...).Start()
	return broker, rig.NewDaemon(t, rig.Settings{Broker: broker.URL, Tables: brisk})
}

func machines(t *testing.T, d *rig.Daemon) *firmwaresim.Shop {
	return rig.Machines(t, rig.Login{Broker: d.URL, Cell: d.Cell}, firmwaresim.Options{})
}

// ranOnce waits until the machines have done exactly these jobs, each once on each machine.
func ranOnce(t *testing.T, shop *firmwaresim.Shop, ids ...string) {
	t.Helper()
	var done [2][]string
	rig.Eventually(t, "the machines to finish", func() bool {
		rig.Must(t, shop.Verdict())
		done = [2][]string{}
		for _, run := range shop.Runs() {
			if !run.End.IsZero() {
				done[run.Machine-1] = append(done[run.Machine-1], run.Job)
			}
		}
		return len(done[1]) >= len(ids)
	})
	if !slices.Equal(done[0], done[1]) || !slices.Equal(slices.Sorted(slices.Values(done[1])), slices.Sorted(slices.Values(ids))) {
		t.Fatalf("the machines ran %v, want %v on both", done, ids)
	}
}

func TestJobsRunInTheBestOrder(t *testing.T) {
	t.Parallel()
	for _, encoding := range []string{"json", "cbor"} {
		t.Run(encoding, func(t *testing.T) {
			onBothBrokers(t, func(t *testing.T, d *rig.Daemon) { runMainJob(t, d, encoding) })
		})
	}
}

func runMainJob(t *testing.T, d *rig.Daemon, encoding string) {
	d.MQTT = fmt.Sprintf("encoding = %q", encoding)
	c, shop := d.Start().Client(), machines(t, d)
	c.CBOR = encoding == "cbor"
	rig.AwaitLast(c, "status", online)
	c.Do("cell/pause", nil)
	jobs := rig.Fields{"jobs": []rig.Fields{
		{"id": "long", "p1": 0.3, "p2": 0.3}, {"id": "short", "p1": 0.02, "p2": 0.02, "data": rig.Fields{"recipe": "Größe 7"}}, {"id": "middle", "p1": 0.1, "p2": 0.1}}}
	if reply := c.Do("job/add", jobs); len(reply.Jobs) != 3 || reply.Duplicate {
		t.Fatalf("the reply is %q", reply.Payload)
	}
	if !c.Do("job/add", jobs).Duplicate {
		t.Error("a repeated request is not called a duplicate")
	}
	rig.AwaitLast(c, "plan", func(p cell.Plan) bool { return len(p.Jobs) == 3 && p.Jobs[0].ID == "short" && p.Jobs[1].ID == "middle" })
	c.Do("cell/resume", nil)
	ranOnce(t, shop, "short", "middle", "long")
	c.AwaitEvent(cell.NoticeJobDone, "long")
	rig.AwaitLast(c, "state", func(s cell.State) bool { return s.OpenJobs == 0 })
	for _, topic := range []string{"machine/1/order", "machine/2/order"} {
		if first := rig.Decode[rig.Order](c.Messages(topic)[0]); first.Job != "short" || first.Duration != 0.02 || first.Data["recipe"] != "Größe 7" {
			t.Errorf("the first on %s is %+v", topic, first)
		}
	}
	for _, topic := range []string{"reply/job/add", "machine/1/order", "plan", "state", "status", "event"} {
		if m := c.Messages(topic)[0]; m.IsJSON() == c.CBOR {
			t.Errorf("%s is not in %s: %q", topic, encoding, m.Payload)
		}
	}
	late := d.Client()
	rig.AwaitLast(late, "plan", func(p cell.Plan) bool { return len(p.Jobs) == 0 })
	rig.AwaitLast(late, "status", online)
	if late.Do("job/explain", rig.Fields{"id": "long"}); len(late.Messages("machine/1/order"))+len(late.Messages("event")) > 0 {
		t.Error("an order or an event was retained")
	}
}

func TestTimerMachinesNeedNoReports(t *testing.T) {
	onBothBrokers(t, func(t *testing.T, d *rig.Daemon) {
		d.Tables += "[machine.1]\nfeedback = \"timer\"\n[machine.2]\nfeedback = \"timer\"\n"
		c, began := d.Start().Client(), time.Now()
		for _, id := range []string{"A", "B"} {
			c.Do("job/add", rig.Fields{"id": id, "p1": 0.2, "p2": 0.2})
		}
		c.AwaitEvent(cell.NoticeJobDone, "B")
		rig.Await(c, "machine/2/order", func(o rig.Order) bool { return o.Job == "B" })
		if took := time.Since(began); took < 590*time.Millisecond {
			t.Errorf("0.6 s of work was done after %v", took)
		}
	})
}

func TestAnOrderIsRepeatedUntilAReportNamesIt(t *testing.T) {
	onBothBrokers(t, func(t *testing.T, d *rig.Daemon) {
		c := d.Start().Client()
		c.Do("job/add", job("A"))
		sent := func(times int) func() bool { return func() bool { return len(c.Messages("machine/1/order")) >= times } }
		rig.Eventually(t, "a repeat", sent(2))
		d.Kill()
		before := len(c.Messages("machine/1/order"))
		d.Start()
		rig.Eventually(t, "a repeat after the restart", sent(before+1))
		orders := c.Messages("machine/1/order")
		first, previous := rig.Decode[rig.Fields](orders[0]), time.Time{}
		delete(first, "start_by")
		for _, m := range orders {
			repeat := rig.Decode[rig.Fields](m)
			startBy, err := time.Parse(time.RFC3339, fmt.Sprint(repeat["start_by"]))
			if delete(repeat, "start_by"); err != nil || !startBy.After(previous) || !reflect.DeepEqual(repeat, first) {
				t.Fatalf("%s was repeated as %s; only start_by may differ, and it must be later each time", orders[0].Payload, m.Payload)
			}
			previous = startBy
		}
		c.Report(1, rig.Decode[rig.Order](orders[0]).Order, cell.Finished)
		rig.Await(c, "machine/2/order", func(o rig.Order) bool { return o.Job == "A" })
	})
}

// Searches of their own would each find other orders, and so give other curves.
func TestRepeatsOfASuggestionShareOneSearch(t *testing.T) {
	_, d := withMosquitto(t)
	c := d.Start().Client()
	c.Do("cell/pause", nil)
	var jobs []rig.Fields
	for i, id := range jobIDs(200) {
		jobs = append(jobs, rig.Fields{"id": id, "p1": 60 + i*37%900, "p2": 60 + i*101%900, "weight": 1 + i%3})
	}
	c.Do("job/add", rig.Fields{"jobs": jobs})
	window := rig.Fields{"machine": 1, "duration": "2h", "earliest": time.Now().Unix(), "latest": time.Now().Add(24 * time.Hour).Unix()}
	const repeats = 8
	for range repeats {
		c.Send("window/suggest", window)
	}
	rig.Eventually(t, "every reply", func() bool { return len(c.Messages("reply/window/suggest")) == repeats })
	curves := map[string]bool{}
	for _, m := range c.Messages("reply/window/suggest") {
		curves[fmt.Sprint(rig.Decode[rig.Reply](m).Curve)] = true
	}
	if len(curves) > repeats/2 {
		t.Errorf("%d repeats got %d answers", repeats, len(curves))
	}
}
