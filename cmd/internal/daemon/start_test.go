//go:build !nobroker

package daemon

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/store"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/config"
	"example.com/tandem/engine/cell"
)

func settingsOnFreePorts(t *testing.T) *config.Config {
	c := config.Default()
	c.StateDir, c.MQTT.Listen, c.HTTP.Listen = filepath.Join(t.TempDir(), "state"), rig.FreeAddress(), rig.FreeAddress()
	c.Settings.Settle, c.Solver.Threads = 0, 1
	return c
}

// whileRunning calls use with a daemon, and stops it.
func whileRunning(t *testing.T, c *config.Config, clock Clock, use func(*Daemon)) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	d, err := Start(ctx, c, clock, slog.New(slog.DiscardHandler))
	rig.Must(t, err)
	defer d.Wait()
	defer cancel()
	use(d)
}

func fetchPage(t *testing.T, d *Daemon, path string) (status int, body string) {
	response, err := http.Get(d.Dashboard + path)
	rig.Must(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	rig.Must(t, err)
	return response.StatusCode, string(text)
}

// lastWrites has the size and time of change of all that is under a directory.
func lastWrites(dir string) map[string]string {
	found := map[string]string{}
	_ = filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err == nil {
			found[path] = fmt.Sprint(info.Size(), info.ModTime())
		}
		return nil
	})
	return found
}

func TestAFailedStartWritesNothing(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Must(t, err)
	defer taken.Close()
	fails := func(c config.Config, cause string) {
		t.Helper()
		before := lastWrites(c.StateDir)
		if _, err := Start(t.Context(), &c, NewClock(1), slog.New(slog.DiscardHandler)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Fatalf("got %v, want %q", err, cause)
		}
		if after := lastWrites(c.StateDir); !maps.Equal(before, after) {
			t.Errorf("%s: the state directory was\n%v\nand is\n%v", cause, before, after)
		}
	}
	c := settingsOnFreePorts(t)
	for range 2 { // with no state, then with one
		httpTaken, brokerTaken, samePort := *c, *c, *c
		httpTaken.HTTP.Listen, brokerTaken.MQTT.Listen, samePort.HTTP.Listen = taken.Addr().String(), taken.Addr().String(), c.MQTT.Listen
		fails(httpTaken, "http.listen")
		fails(brokerTaken, "mqtt.listen")
		fails(samePort, "http.listen")
		whileRunning(t, c, NewClock(1), func(*Daemon) {})
	}
	for cause, record := range map[string]func() cell.Record{
		"restore a backup": func() cell.Record { return cell.Record{Key: "job/A", Value: []byte("no CBOR")} },
		"newer release": func() cell.Record {
			head, _ := cbor.Marshal(map[string]int{"Format": 1000})
			return cell.Record{Key: "cell", Value: head}
		},
	} {
		c := settingsOnFreePorts(t)
		whileRunning(t, c, NewClock(1), func(*Daemon) {})
		disk, err := store.Open(c.StateDir, 0)
		rig.Must(t, err)
		rig.Must(t, disk.Commit([]cell.Record{record()}, 0))
		fails(*c, "in use by another tandem")
		rig.Must(t, disk.Close())
		fails(*c, cause)
	}
}

func TestAnUnsynchronisedClockIsNamedAndStopsNothing(t *testing.T) {
	clock := NewClock(1)
	clock.unsynchronised = func() bool { return true }
	whileRunning(t, settingsOnFreePorts(t), clock, func(d *Daemon) {
		rig.Eventually(t, "the links", func() bool { return len(d.Problems()) == 0 })
		for _, path := range []string{"healthz", "api/state", "api/events"} {
			if status, body := fetchPage(t, d, path); status != http.StatusOK || !strings.Contains(body, "not synchronised") {
				t.Errorf("%s gives %d: %s", path, status, body)
			}
		}
		reply, err := d.Request(t.Context(), codec.Request{Event: cell.AddJobs{Jobs: []cell.Job{{ID: "A", P1: 60_000}}}})
		if err != nil || reply.Jobs[0].State != cell.JobOn1 {
			t.Errorf("a job gets %+v (%v)", reply, err)
		}
	})
}

func TestTheClockWatchSpeaksOnlyOfChanges(t *testing.T) {
	var unsynchronised bool
	watch := clockWatch{unsynchronised: func() bool { return unsynchronised }, log: slog.New(slog.DiscardHandler)}
	var said []string
	for _, unsynchronised = range []bool{false, true, true, false, false} {
		for _, in := range watch.poll() {
			said = append(said, in.event.(cell.Warning).Message)
		}
	}
	if len(said) != 2 || said[0] != clockWarning || said[1] != "" {
		t.Errorf("it says %q", said)
	}
}

func TestEveryCounterIsThereFromTheStartAndEveryMetricHasHelp(t *testing.T) {
	var page string
	whileRunning(t, settingsOnFreePorts(t), NewClock(1), func(d *Daemon) { _, page = fetchPage(t, d, "metrics") })
	wanted := []string{`tandem_requests_total{result="ok"}`, `tandem_orders_total{machine="1",repeat="true"}`, `tandem_orders_total{machine="2",repeat="false"}`}
	constant := regexp.MustCompile(`(NoticeKind|ErrorCode) += "(\w+)"`)
	rig.Must(t, fs.WalkDir(os.DirFS("../../.."), ".", func(path string, _ fs.DirEntry, err error) error {
		// The web's own codes refuse a request before it reaches the daemon.
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.HasPrefix(path, "adapters/web/") {
			return err
		}
		source, err := os.ReadFile("../../../" + path)
		for _, match := range constant.FindAllStringSubmatch(string(source), -1) {
			series := map[string]string{"NoticeKind": "tandem_events_total{event=%q}", "ErrorCode": "tandem_requests_total{result=%q}"}[match[1]]
			wanted = append(wanted, fmt.Sprintf(series, match[2]))
		}
		return err
	}))
	if len(wanted) < 40 {
		t.Errorf("the sources yield only %q", wanted)
	}
	for _, series := range wanted {
		if !strings.Contains(page, "\n"+series+" ") {
			t.Errorf("%s is missing; add it to metrics.go", series)
		}
	}
	for _, match := range regexp.MustCompile(`(?m)^# TYPE (\S+)`).FindAllStringSubmatch(page, -1) {
		if !regexp.MustCompile(`(?m)^# HELP ` + match[1] + ` \S`).MatchString(page) {
			t.Errorf("%s has no help text", match[1])
		}
	}
}
