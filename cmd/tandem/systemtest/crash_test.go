//go:build system

package systemtest

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

// TANDEM_KILLS sets how often the daemon is killed.
func TestKillsLoseNoJobAndDoubleNoOperation(t *testing.T) {
	kills, err := strconv.Atoi(os.Getenv("TANDEM_KILLS"))
	if err != nil {
		kills = 8
	}
	onBothBrokers(t, func(t *testing.T, d *rig.Daemon) {
		d.Start()
		c, shop, random := rig.Connect(t, rig.Login{Broker: d.URL}, "reply/#"), machines(t, d), rand.New(rand.NewPCG(1, 1))
		var ids []string
		answers := map[string]<-chan rig.Reply{}
		for range kills {
			for range 1 + random.IntN(4) {
				id := fmt.Sprint("J", len(ids))
				ids, answers[id] = append(ids, id), c.Send("job/add", job(id))
				time.Sleep(time.Duration(random.IntN(80_000)) * time.Microsecond)
			}
			d.Kill()
			if random.IntN(4) == 0 { // also while it starts
				d.Launch()
				time.Sleep(time.Duration(random.IntN(50_000)) * time.Microsecond)
				d.Kill()
			}
			d.Start()
			// The next kill must meet a cell that is at work.
			c.Request("job/explain", rig.Fields{"id": ids[0]})
			id, ran := fmt.Sprint("J", len(ids)), len(shop.Runs())
			ids, answers[id] = append(ids, id), c.Send("job/add", job(id))
			rig.Eventually(t, "work to go on", func() bool { return len(shop.Runs()) > ran })
			if log := d.Log(); strings.Contains(log, "level=ERROR") {
				t.Fatalf("after a kill:\n%s", log)
			}
		}
		repeated, ranMeanwhile := 0, len(shop.Runs())
		for id, answer := range answers {
			// An acknowledged job is not sent again, so it runs only if it was kept.
			if len(answer) == 0 || !(<-answer).OK {
				c.Do("job/add", job(id))
				repeated++
			}
		}
		ranOnce(t, shop, ids...)
		t.Logf("%d kills, %d jobs, %d of them sent again, %d operations begun between kills", kills, len(ids), repeated, ranMeanwhile)
	})
}

func TestTheStatusFollowsTheDaemon(t *testing.T) {
	_, d := withMosquitto(t)
	c := d.Start().Client()
	rig.AwaitLast(c, "status", online)
	d.Kill()
	rig.AwaitLast(c, "status", offline)
	d.Start()
	rig.AwaitLast(c, "status", online)
	if code := d.Stop(); code != 0 || !strings.Contains(d.Log(), "msg=stopped") {
		t.Errorf("SIGTERM gives exit status %d", code)
	}
	rig.AwaitLast(c, "status", offline)
	rig.AwaitLast(d.Client(), "status", offline)
}

func TestARestartKeepsJobsWindowsAndThePause(t *testing.T) {
	onBothBrokers(t, func(t *testing.T, d *rig.Daemon) {
		c, shop := d.Start().Client(), machines(t, d)
		c.Do("job/add", job("before"))
		c.AwaitEvent(cell.NoticeJobDone, "before")
		c.Do("cell/pause", nil)
		c.Do("job/add", job("across"))
		c.Do("window/add", rig.Fields{"id": "oil", "start": time.Now().Add(time.Hour).Unix(), "duration": "1h"})
		// The warning about the clock depends on the computer that runs the test.
		warns := func(line string) bool {
			return strings.Contains(line, "level=WARN") && !strings.Contains(line, "the clock is not synchronised")
		}
		if code := d.Stop(); code != 0 || slices.ContainsFunc(strings.Split(d.Log(), "\n"), warns) {
			t.Errorf("exit status %d, and the log:\n%s", code, d.Log())
		}
		c = d.Start().Client()
		rig.AwaitLast(c, "status", online)
		rig.AwaitLast(c, "state", func(s cell.State) bool { return s.Paused && s.OpenJobs == 1 })
		rig.AwaitLast(c, "plan", func(p cell.Plan) bool { return len(p.Windows) == 1 })
		if !c.Do("job/add", job("before")).Duplicate {
			t.Error("a finished job is forgotten")
		}
		c.Do("cell/resume", nil)
		ranOnce(t, shop, "before", "across")
	})
}

func TestARequestIsHeardOnceTheLogSaysRunning(t *testing.T) {
	onBothBrokers(t, func(t *testing.T, d *rig.Daemon) {
		began := time.Now()
		d.Launch().AwaitLog("msg=running")
		before, _, _ := strings.Cut(d.Log(), "msg=running")
		if !strings.Contains(before, "client=tandem-cell1\n") && time.Since(began) < 5*time.Second {
			t.Errorf("it says so before it has subscribed:\n%s", d.Log())
		}
	})
}

func TestTwoDaemonsWithOneStateDirectory(t *testing.T) {
	broker, first := withMosquitto(t)
	c := first.Start().Client()
	second := rig.NewDaemon(t, rig.Settings{Broker: broker.URL, StateDir: first.StateDir}).Launch()
	if code := second.Wait(); code != 1 || !strings.Contains(second.Log(), "in use by another tandem") {
		t.Errorf("exit status %d: %s", code, second.Log())
	}
	if c.Do("job/add", job("A")); strings.Contains(first.Log(), "no connection") {
		t.Error("the first daemon was disturbed")
	}
}

func TestTwoDaemonsWithOneClientID(t *testing.T) {
	broker, first := withMosquitto(t)
	c, shop := first.Start().Client(), machines(t, first)
	second := rig.NewDaemon(t, rig.Settings{Broker: broker.URL, Cell: "cell2", MQTT: `client_id = "tandem-cell1"`}).Launch()
	first.AwaitLog("same client id")
	second.AwaitLog("same client id")
	second.Stop()
	c.Do("job/add", job("A"))
	ranOnce(t, shop, "A")
}

func TestSystemdIsToldOfStartLifeAndStop(t *testing.T) {
	t.Parallel()
	path := filepath.Join(rig.Dir(t), "notify")
	socket, err := net.ListenPacket("unixgram", path)
	rig.Must(t, err)
	defer socket.Close()
	rig.Must(t, socket.SetReadDeadline(time.Now().Add(rig.Patience)))
	hear := func(want string) {
		for text := make([]byte, 256); ; {
			n, _, err := socket.ReadFrom(text)
			if err != nil {
				t.Fatalf("no %s: %v", want, err)
			} else if string(text[:n]) == want {
				return
			}
		}
	}
	// With its broker absent, it must still count as started and alive.
	d := rig.NewDaemon(t, rig.Settings{Broker: rig.NewMosquitto(t).URL, Env: []string{"NOTIFY_SOCKET=" + path, "WATCHDOG_USEC=300000"}}).Launch()
	hear("READY=1")
	for range 3 {
		hear("WATCHDOG=1")
	}
	d.Signal(os.Interrupt)
	if hear("STOPPING=1"); d.Wait() != 0 {
		t.Error("it does not end cleanly")
	}
}
