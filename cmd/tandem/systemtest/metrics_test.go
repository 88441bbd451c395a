//go:build system

package systemtest

import (
	"net/http"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestMetricsCountTheWork(t *testing.T) {
	_, d := withMosquitto(t)
	client := d.Start().Client()
	machines(t, d)
	client.Do("job/add", job("A"))
	client.AwaitEvent(cell.NoticeJobDone, "A")
	client.Do("cell/pause", nil)
	client.Do("job/add", job("B"))
	client.Request("job/cancel", rig.Fields{"id": "unknown"})
	status, text := d.Get("/metrics")
	for _, line := range []string{
		"# TYPE tandem_orders_total counter\n", `tandem_orders_total{machine="2",repeat="false"} 1` + "\n", `tandem_events_total{event="job_done"} 1` + "\n",
		`tandem_requests_total{result="not_found"} `, "tandem_open_jobs 1\n", "tandem_paused 1\n", `tandem_link_up{machine="1"} 1` + "\n",
		`tandem_step_seconds_bucket{le="+Inf"} `, "process_resident_memory_bytes ", "go_goroutines ",
	} {
		if status != http.StatusOK || !strings.Contains(text, "\n"+line) {
			t.Fatalf("status %d, and no %q in\n%s", status, line, text)
		}
	}
}
