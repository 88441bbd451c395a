//go:build system

package manualtest

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

// python is the one that Debian's python3-paho-mqtt serves.
const python = "/usr/bin/python3"

func port(t *testing.T, address string) string {
	parsed, err := url.Parse(address)
	rig.Must(t, err)
	return parsed.Port()
}

// workplace is a scratch directory with the manual's files.
func workplace(t *testing.T) string {
	dir := rig.Dir(t)
	for _, part := range []string{"docs", "config"} {
		rig.Must(t, os.CopyFS(filepath.Join(dir, part), os.DirFS(filepath.Join(repository, part))))
	}
	return dir
}

// prelude turns each program's default address into the test's own. The cell is already running, and a demo is cut short.
// A go command would repeat other tests, so it only checks that its package exists.
const prelude = `set -exo pipefail
trap 'kill $(jobs -p) 2>/dev/null || :' EXIT
make() { :; }
go() { test -d "$SOURCE/$2"; }
mosquitto_pub() { command mosquitto_pub -p "$PORT" "$@"; }
mosquitto_sub() { command mosquitto_sub -p "$PORT" -W 50 "$@"; }
mosquitto_rr() { command mosquitto_rr -p "$PORT" "$@"; }
python3() { exec ` + python + ` "$@" --port "$PORT"; }
firmware-sim() { echo "firmware-sim does not end: mark the block as not run" >&2; false; }
tandem() {
  case $1 in
    run) "$TANDEM" check "${@:2}" ;;
    demo) "$TANDEM" "$@" --for 2s ;;
    *) "$TANDEM" "$@" ;;
  esac
}
`

func TestShellExamplesRun(t *testing.T) {
	source, err := filepath.Abs(repository)
	rig.Must(t, err)
	for _, page := range pages(t) {
		var script string
		for _, example := range blocks(t, page, "sh") {
			if !example.notRun {
				script += example.text
			}
		}
		if script == "" {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			daemon := rig.NewDaemon(t, rig.Settings{Tables: "[solver]\nthreads = 1"}).Start()
			script := regexp.MustCompile(`\b1883\b`).ReplaceAllString(script, port(t, daemon.URL))
			script = regexp.MustCompile(`\b8080\b`).ReplaceAllString(script, port(t, daemon.HTTP))
			dir := workplace(t)
			shell := rig.Spawn(t, []string{"HOME=" + dir, "SOURCE=" + source, "TANDEM=" + rig.Binary(t), "PORT=" + port(t, daemon.URL), "TANDEM_CONFIG=" + daemon.Config, "TANDEM_URL=" + daemon.HTTP},
				"env", "--chdir="+dir, "bash", "-c", prelude+script)
			if status := shell.Wait(); status != 0 || strings.Contains(shell.Output(), `"ok":false`) {
				t.Errorf("status %d, after:\n%s", status, shell.Output())
			}
			if log := daemon.Log(); strings.Contains(log, "report_refused") {
				t.Error(log)
			}
		})
	}
}

func TestSettingsExamplesAreValid(t *testing.T) {
	secret := regexp.MustCompile(`password_file = "([\w.-]+)"`)
	for _, page := range pages(t) {
		for _, example := range blocks(t, page, "toml") {
			if example.notRun {
				continue
			}
			dir := t.TempDir()
			rig.Must(t, os.CopyFS(dir, os.DirFS(filepath.Join(repository, "docs/examples")))) // for the tables
			for _, match := range secret.FindAllStringSubmatch(example.text, -1) {
				rig.Must(t, os.WriteFile(filepath.Join(dir, match[1]), []byte("a long password\n"), 0o600))
			}
			rig.Must(t, os.WriteFile(dir+"/tandem.toml", []byte(example.text), 0o600))
			if out, err := exec.Command(rig.Binary(t), "check", "--config", dir+"/tandem.toml").CombinedOutput(); err != nil {
				t.Errorf("%s: %s\nin\n%s", page, out, example.text)
			}
		}
	}
}

func TestThePythonAdapterRunsEachOrderOnce(t *testing.T) {
	daemon, dir := rig.NewDaemon(t, rig.Settings{Top: `on_failure = "redo"`, Tables: "[solver]\nthreads = 1"}).Start(), workplace(t)
	start := func(machine string) *rig.Process {
		return rig.Spawn(t, nil, "env", "--chdir="+dir, python, "docs/examples/machine.py", machine, "--port", port(t, daemon.URL))
	}
	client, first, second := daemon.Client(), start("1"), start("2")
	for _, id := range []string{"A", "B", "C"} {
		client.Do("job/add", rig.Fields{"id": id, "p1": 0.05, "p2": 0.05})
	}
	for _, id := range []string{"A", "B", "C"} {
		client.AwaitEvent(cell.NoticeJobDone, id)
	}

	// An old order again, and a query, only bring the last report.
	reports := len(client.Messages("machine/2/report"))
	client.Publish("machine/2/order", client.Messages("machine/2/order")[0].Payload, false)
	client.Publish("machine/2/query", []byte(`{"machine": 2, "order": 99}`), false)
	rig.Eventually(t, "two repeated reports", func() bool { return len(client.Messages("machine/2/report")) >= reports+2 })

	// A power cut in mid-job fails that order. The job is then ordered anew.
	client.Do("job/add", rig.Fields{"id": "cut", "p1": "1h", "p2": 1})
	rig.Eventually(t, "the long job to start", func() bool { return strings.Contains(first.Output(), "'cut' for 3600 s\n") })
	first.Kill()
	restarted := start("1")
	failed := client.AwaitEvent(cell.NoticeOperationFailed, "cut")
	rig.Eventually(t, "the job to start anew", func() bool { return strings.Contains(restarted.Output(), "'cut' for 3600 s\n") })
	if want := fmt.Sprintf("order %d: job 'cut' for 3600 s\n", failed.Order+1); restarted.Output() != want {
		t.Errorf("after the power cut it ran %q, want %q", restarted.Output(), want)
	}
	if runs := first.Output() + second.Output(); strings.Count(runs, "\n") != 7 {
		t.Errorf("want 7 operations, got:\n%s", runs)
	}
}

func TestThePythonAdapterSaysWhyItCannotConnect(t *testing.T) {
	broker, dir := rig.NewMosquitto(t, "allow_anonymous false"), workplace(t)
	adapter := rig.Spawn(t, nil, "env", "--chdir="+dir, python, "docs/examples/machine.py", "1", "--port", port(t, broker.URL))
	adapter.AwaitLog("no broker at " + broker.Address)
	broker.Start()
	adapter.AwaitLog("the broker refuses")
}
