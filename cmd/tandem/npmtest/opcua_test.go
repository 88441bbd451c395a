//go:build system

package npmtest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

var trialJobs = flag.Int("opcua.jobs", 200, "the jobs to run through node-opcua with kills and cut connections")

// startCell starts a daemon, whose certificate the PLC trusts only once the daemon has asked for that.
func startCell(plc *nodePLC, settings rig.Settings) (*rig.Daemon, *rig.Client) {
	d := rig.NewDaemon(plc.t, settings).Start()
	certificate := filepath.Join(d.StateDir, "opcua", "tandem.der")
	d.AwaitLog("add " + certificate)
	plc.trust(certificate)
	client := rig.Connect(plc.t, rig.Login{Broker: d.URL}, "reply/#", "state", "event")
	awaitLinks(client, true)
	return d, client
}

func awaitLinks(client *rig.Client, up bool) cell.State {
	return rig.AwaitLast(client, "state", func(s cell.State) bool { return s.Machines[0].LinkUp == up && s.Machines[1].LinkUp == up })
}

func TestOPCUACarriesOrdersAndReports(t *testing.T) {
	t.Parallel()
	plc := startPLC(t, plcOptions{KeyLifetimeMs: 3000})
	_, client := startCell(plc, rig.Settings{Tables: plc.tables(plc.address, `poll = '20ms'
timeout = '10s'
changeover_by = 'order'
data = ['n: UDINT', 'trim: INT', 'offset: DINT', 'speed: REAL = 1.5', 'tool: STRING[16]', 'jam: BOOL']`) + `
[[product]]
id = 'nut'
cycle1 = 0.01
cycle2 = 0.02
[[changeover]]
machine = 1
duration = 0.05`})
	began := time.Now()
	if reply := client.Request("job/add", rig.Fields{"id": "big", "p1": 1, "p2": 1, "data": rig.Fields{"trim": 40000}}); reply.OK || reply.Error.Code != cell.CodeLimit {
		t.Errorf("a value that does not fit gets %+v", reply)
	}
	client.Do("job/add", rig.Fields{"id": "Größe 1", "product": "nut", "quantity": 3, "data": rig.Fields{"n": 4e9, "trim": -7, "offset": -70000, "tool": "Ø8"}})
	client.AwaitEvent(cell.NoticeJobDone, "Größe 1")
	first := plcEvent{Event: "start", Machine: 1, Order: 2, Job: "Größe 1", Product: "nut", Quantity: 3, DurationMs: 30, N: 4e9, Trim: -7, Offset: -70000, Speed: 1.5, Tool: "Ø8"}
	second := first
	second.Machine, second.Order, second.DurationMs = 2, 3, 60
	changeover := plcEvent{Event: "start", Machine: 1, Order: 1, Job: "Größe 1", Product: "nut", DurationMs: 50, IsChangeover: true, Speed: 1.5}
	if got := plc.events("start"); !slices.Equal(got, []plcEvent{changeover, first, second}) {
		t.Errorf("the PLC got %+v", got)
	}

	client.Do("job/add", rig.Fields{"id": "jams", "product": "nut", "quantity": 1, "data": rig.Fields{"jam": true}})
	failed, down := client.AwaitEvent(cell.NoticeOperationFailed, "jams"), client.AwaitEvent(cell.NoticeMachineDown, "")
	if !strings.Contains(failed.Message, "code 7") || !strings.Contains(down.Message, "code 12") {
		t.Errorf("the events are %+v and %+v", failed, down)
	}
	client.AwaitEvent(cell.NoticeMachineUp, "")

	time.Sleep(time.Until(began.Add(5 * time.Second))) // by then the first keys have expired
	if sessions := plc.events("activated"); len(sessions) != 1 {
		t.Errorf("both machines should have kept one session on one channel: %+v", sessions)
	}

	// The PLC's STRING is shorter than the settings say. The rest of that write succeeds, and must start nothing.
	client.Do("job/add", rig.Fields{"id": "long", "product": "nut", "quantity": 1, "data": rig.Fields{"tool": "123456789"}})
	rig.Await(client, "event", func(n cell.Notice) bool {
		return n.Kind == cell.NoticeLinkLost && strings.Contains(n.Message, `Data_tool does not take the value "123456789" (BadOutOfRange); check that it is declared as STRING[16]`)
	})
	if got := plc.events("start"); len(got) != 4 {
		t.Errorf("the PLC got %+v", got)
	}
}

func TestOPCUAOutlastsASilentNetworkAndAPowerCut(t *testing.T) {
	t.Parallel()
	plc := startPLC(t, plcOptions{})
	line := newCable(t, plc.address)
	d, client := startCell(plc, rig.Settings{Tables: plc.tables(line.address, "timeout = '500ms'")})

	line.stalled.Lock()
	client.Do("job/add", rig.Fields{"id": "A", "p1": 3600, "p2": 1})
	if reason := awaitLinks(client, false).Machines[0].LinkReason; !strings.Contains(reason, "does not answer") && !strings.Contains(reason, "hung up") {
		t.Errorf("the reason is %q", reason)
	}
	line.stalled.Unlock()
	rig.AwaitLast(client, "state", func(s cell.State) bool { return s.Machines[0].Status == "running" })

	plc.Kill()
	awaitLinks(client, false)
	plc.start()
	client.AwaitEvent(cell.NoticeOperationFailed, "A")
	client.Do("job/add", rig.Fields{"id": "B", "p1": 0.01, "p2": 0.01})
	client.AwaitEvent(cell.NoticeJobDone, "B")
	var jobs []string
	for _, start := range plc.events("start") {
		jobs = append(jobs, start.Job)
	}
	if !slices.Equal(jobs, []string{"A", "B", "B"}) {
		t.Errorf("the PLC started %v", jobs)
	}
	closed := len(plc.events("closed"))
	if d.Stop(); len(plc.events("closed")) != closed+1 {
		t.Error("the daemon has left its session open")
	}
}

func TestOPCUARunsEachOperationOnceThroughKillsAndCuts(t *testing.T) {
	t.Parallel()
	const open, killEvery, cutEvery = 30, 100, 10
	plc := startPLC(t, plcOptions{})
	line := newCable(t, plc.address)
	d, client := startCell(plc, rig.Settings{Broker: rig.NewMosquitto(t).Start().URL, Tables: plc.tables(line.address, "poll = '10ms'\ndata = ['n: UDINT']")})
	random, began := rand.New(rand.NewPCG(1, 0)), time.Now()
	var sent, kills, cuts int
	for done := 0; done < *trialJobs; done += cutEvery {
		var jobs []rig.Fields
		for ; sent < min(*trialJobs, done+open); sent++ {
			jobs = append(jobs, rig.Fields{"id": fmt.Sprint("J", sent), "p1": 0.003, "p2": 0.003, "data": rig.Fields{"n": sent}})
		}
		if jobs != nil {
			client.Do("job/add", rig.Fields{"jobs": jobs})
		}
		rig.Eventually(t, fmt.Sprint(done, " jobs"), func() bool { return strings.Count(plc.Output(), `"start"`) >= 2*done })
		time.Sleep(time.Duration(random.IntN(30_000)) * time.Microsecond)
		if done%killEvery == killEvery/2 {
			d.Kill()
			d.Start()
			kills++
		} else if line.cut() > 0 {
			cuts++
		}
	}
	rig.AwaitLast(client, "state", func(s cell.State) bool { return s.OpenJobs == 0 && len(plc.events("start")) >= 2*sent })
	started := make([][2]int, sent)
	for _, start := range plc.events("start") {
		if started[start.N][start.Machine-1]++; start.Job != fmt.Sprint("J", start.N) || started[start.N][0] != 1 {
			t.Fatalf("a wrong order: %+v", start)
		}
	}
	if i := slices.IndexFunc(started, func(counts [2]int) bool { return counts != [2]int{1, 1} }); i >= 0 {
		t.Fatalf("job J%d was started %v times", i, started[i])
	}
	sessions := len(plc.events("session"))
	if sessions > 1+kills+cuts/2 || cuts < sent/cutEvery/2 {
		t.Errorf("%d sessions for %d kills and %d cuts", sessions, kills, cuts)
	}
	t.Logf("%d jobs in %.0f s, each operation once, with %d kills, %d cuts and %d sessions", sent, time.Since(began).Seconds(), kills, cuts, sessions)
}
