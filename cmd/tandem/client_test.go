//go:build !nobroker

package main

import (
	"bytes"
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/cmd/internal/daemon"
	"example.com/tandem/config"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// runningCell starts the real daemon, with a login and no machines, and points the commands at it.
func runningCell(t *testing.T) string {
	c := config.Default()
	c.StateDir, c.MQTT.Listen, c.HTTP.Listen = t.TempDir(), "127.0.0.1:0", "127.0.0.1:0"
	c.HTTP.Login = config.Login{Username: "shift", Password: config.NewSecret("hunter2")}
	c.Settings.Zone, _ = codec.LoadZone("Asia/Tokyo")
	c.Settings.SearchTime, c.Solver.Threads = 20*engine.Millisecond, 1
	c.Settings.Windows = []cell.Window{{ID: "oil", Machine: 2, Cron: "0 6 * * *", Duration: engine.Minute}}
	d, err := daemon.Start(t.Context(), c, daemon.NewClock(1), slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Wait)
	t.Setenv("TANDEM_URL", d.Dashboard)
	t.Setenv("TANDEM_USER", "shift")
	t.Setenv("TANDEM_PASSWORD", "hunter2")
	return d.Dashboard
}

func expect(t *testing.T, status int, pattern, stdin, command string) {
	t.Helper()
	var out bytes.Buffer
	got := run(t.Context(), strings.Fields(command), strings.NewReader(stdin), &out, &out)
	t.Logf("tandem %s\n%s", command, &out)
	if got != status || !regexp.MustCompile(pattern).Match(out.Bytes()) {
		t.Errorf("exit status %d; want %d and %s", got, status, pattern)
	}
}

func TestCommandsOnARunningCell(t *testing.T) {
	runningCell(t)
	const jobs = "Job;P1 (min);P2 (min);Due;Note\nA;10;20,5;2001-01-01 09:00;x\nB\x1b[2J;30;5;;\n"
	expect(t, 0, `Nothing is added`, jobs, "submit - --quote")
	expect(t, 0, `(?s)ignored: column "Note".*B\\x1b\[2J.*2 jobs added\.`, jobs, "submit -")
	expect(t, 0, `0 jobs added; 2 known already`, jobs, "submit -")
	expect(t, 2, `"code":"conflict"`, `{"id": "A", "p1": 1, "p2": 1}`, "submit - --json")
	expect(t, 0, `(?s)2 open jobs, 1 forecast late.*B\\x1b\[2J`, "", "status")
	expect(t, 0, `"due":"2001-01-01T00:00:00Z"`, "", "status --json") // read in the cell's zone
	expect(t, 0, `30 min 30 s +its own work`, "", "status A")
	expect(t, 2, `"Z"`, "", "status Z")

	expect(t, 0, `(?s)added cost.*Added cost by start.*Nothing is booked`, "", "maintenance -m 1 -d 20m --latest 3h")
	expect(t, 0, `Booked belt \(machine: 1\)`, "", "maintenance -m 1 -d 20m --latest 3h --id belt --book 1")
	expect(t, 0, `"id":"belt","machine":1,"kind":"maintenance","start":"2099-01-01T00:00:00Z"`, "", "maintenance --id belt --at 2099-01-01T09:00 --json")
	expect(t, 0, `Booked oil.* \(machine: 2\)`, "", "maintenance --id oil --occurrence 2099-02-01 --earliest 2099-02-01T12:00 --book 1")
	expect(t, 0, `--at 20\S+\+09:00\n`, "", "maintenance -d 5m")
	expect(t, 2, `no option 9`, "", "maintenance -d 5m --latest 3h --book 9")

	expect(t, 0, `1 job added`, `{"id": "C", "p1": 4, "p2": 6}`, "submit -")
	expect(t, 0, ` 10 s +its own work`, "", "status C")

	t.Setenv("TANDEM_PASSWORD", "wrong")
	expect(t, 1, `wants another login`, "", "status")
}

func TestARequestIsRepeatedUntilItIsAnswered(t *testing.T) {
	target, _ := url.Parse(runningCell(t))
	var posts atomic.Int32
	proxy := httputil.NewSingleHostReverseProxy(target)
	line := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost && posts.Add(1) == 1 {
			proxy.ServeHTTP(httptest.NewRecorder(), r)
			panic(http.ErrAbortHandler) // carried out, but its reply is lost
		}
		proxy.ServeHTTP(w, r)
	}))
	expect(t, 0, `1 known already`, `{"id": "A", "p1": 1, "p2": 1, "due": "2h"}`, "submit - --timeout 1m --url "+line.URL)
	line.Close()
	expect(t, 1, `no answer from .*tandem run`, "", "status --timeout 1ms --url "+line.URL)
}

// writerFunc lets a test act on each write.
type writerFunc func(text string)

func (f writerFunc) Write(p []byte) (int, error) {
	f(string(p))
	return len(p), nil
}

func TestAWatchShowsChangesUntilItIsStopped(t *testing.T) {
	runningCell(t)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	screen := writerFunc(func(text string) {
		if strings.Contains(text, "1 open job") {
			stop()
		} else {
			expect(t, 0, `job`, `{"id": "A", "p1": 1, "p2": 1}`, "submit -")
		}
	})
	if status := run(ctx, []string{"status", "--watch"}, nil, screen, t.Output()); status != 0 {
		t.Errorf("exit status %d", status)
	}
}
