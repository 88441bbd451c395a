//go:build system

package systemtest

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

// The broker's small limit makes every page of the history short.
func TestHistorySurvivesKillsAndARestore(t *testing.T) {
	_, d := withMosquitto(t)
	d.MQTT = `max_payload = "2KB"`
	client := d.Start().Client()
	machines(t, d)
	tandem := func(arguments ...string) string {
		out, err := exec.Command(rig.Binary(t), append(arguments, "--config", d.Config)...).Output()
		rig.Must(t, err)
		return string(out)
	}
	const jobs = 12
	for i := range jobs {
		client.Do("job/add", rig.Fields{"id": fmt.Sprint("J", i), "product": "=1+1", "quantity": 3, "p1": 0.03, "p2": 0.03})
		if i%4 == 3 {
			d.Kill()
			d.Start()
		}
	}
	rig.AwaitLast(client, "state", func(s cell.State) bool { return s.OpenJobs == 0 })
	check := func(when string) {
		t.Helper()
		ended, pages := map[string]int{}, 0
		for page := (&cell.HistoryPage{}); pages == 0 || page.Next != 0; pages++ {
			page = client.Do("history/get", rig.Fields{"kind": "operation,job", "after": page.Next}).History
			for _, e := range page.Entries {
				ended[fmt.Sprint(e.Kind, e.Machine, e.Job)]++
			}
		}
		for what, count := range ended {
			if count != 1 {
				t.Errorf("%s, %s is recorded %d times", when, what, count)
			}
		}
		var reply cell.Reply
		rig.Must(t, json.Unmarshal([]byte(tandem("report", "--from", "2024-01-01", "--json")), &reply))
		if len(ended) != 3*jobs || pages < 3 || reply.Report.PiecesDone != 3*jobs {
			t.Errorf("%s, there are %d entries on %d pages, and %d pieces", when, len(ended), pages, reply.Report.PiecesDone)
		}
	}
	check("after the kills")

	backup := filepath.Join(rig.Dir(t), "backup")
	lastNumber := func() uint64 {
		return client.Do("history/get", rig.Fields{"newest": true, "limit": 1}).History.Entries[0].Number
	}
	tandem("backup", backup)
	saved := lastNumber()
	client.Do("cell/pause", rig.Fields{})
	copied := lastNumber()
	d.Stop()
	tandem("restore", backup)
	d.Start()
	check("after a restore")
	_, metrics := d.Get("/metrics")
	_, events := d.Get("/api/history?event=state_recovered")
	if next := client.Do("history/get", rig.Fields{"limit": 1, "after": saved}).History.Entries[0]; next.Number <= copied {
		t.Errorf("the number of an entry that the backup lacks is used again, for %+v", next)
	}
	for text, wanted := range map[string]string{
		tandem("report", "--from", "2024-01-01"): "12 jobs, 36 pieces", tandem("report", "--from", "2024-01-01", "--csv"): ",'=1+1,,pieces,36\n",
		tandem("learned", "cup"): `Nothing is learned of "cup" yet.`, metrics: "\ntandem_shift_machine_seconds{machine=\"2\",state=\"running\"} ", events: "restored from",
	} {
		if !strings.Contains(text, wanted) {
			t.Errorf("no %q in\n%s", wanted, text)
		}
	}
}
