package daemon

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/VictoriaMetrics/metrics"

	"example.com/tandem/engine/cell"
)

// The values of the counters' labels. Each is shown at 0 from the start, or a monitor would miss its first increase.
const (
	eventKinds = `job_done job_scrapped job_cancelled job_reopened job_at_risk job_on_time job_unplanned longest_wait
		operation_failed overrun late_start no_wait_broken order_unanswered order_forgotten order_resolved
		report_refused report_conflict controller_ahead machine_down machine_up machine_failing machine_overruled
		link_lost link_restored window_due window_fixed window_missed
		window_covered window_overrun window_extended window_done window_opportunity paused resumed clock_behind clock_stepped
		import_done import_refused storage_fault storage_ok state_recovered warning
		changeover_due changeover_done changeover_failed mounted max_wait_passed`
	requestResults = "ok malformed invalid limit unknown_request not_found conflict too_late unplannable unconfirmed retained busy storage"
)

// metricHelp is by name, and by prefix for the library's own metrics.
var metricHelp = map[string]string{
	"tandem_requests_total":   "Requests, by error code or ok.",
	"tandem_orders_total":     "Orders sent, by machine and by whether they were repeats.",
	"tandem_events_total":     "Events, by kind.",
	"tandem_step_seconds":     "The time to replan and commit.",
	"tandem_open_jobs":        "Jobs that have not ended.",
	"tandem_late_jobs":        "Open jobs that are forecast to be late.",
	"tandem_paused":           "1 while the cell is paused.",
	"tandem_plan_cost":        "The cost of the plan.",
	"tandem_plan_lower_bound": "A proven bound below the cost of any plan.",
	"tandem_broker_up":        "1 while the broker is connected.",
	"tandem_link_up":          "1 while orders can reach the machine.",
	"tandem_machine_working":  "1 while the machine has an order and is not held up.",
	"tandem_machine_down":     "1 while the machine is down.",
	"tandem_warnings":         "Standing warnings in the state, such as a clock that is not synchronised.",
	"go":                      "As the Go runtime reports it.",
	"process":                 "As the kernel reports it for this process.",
}

type counts struct {
	set       *metrics.Set
	steps     *metrics.PrometheusHistogram
	shift     func(context.Context, io.Writer)
	searches  atomic.Uint64
	stepBegan atomic.Pointer[time.Time] // nil between steps
}

func (c *counts) register(d *Daemon) {
	metrics.ExposeMetadata(true)
	c.set, c.shift = metrics.NewSet(), d.writeShiftMetrics
	c.steps = c.set.NewPrometheusHistogramExt("tandem_step_seconds", metrics.ExponentialBuckets(0.0005, 2, 12))
	for _, kind := range strings.Fields(eventKinds) {
		c.events(kind)
	}
	for _, result := range strings.Fields(requestResults) {
		c.requests(result)
	}
	gauge := func(name string, read func(*cell.Snapshot) float64) {
		c.set.NewGauge(name, func() float64 {
			view, _ := d.Watch()
			return read(view.Snapshot)
		})
	}
	gauge("tandem_open_jobs", func(s *cell.Snapshot) float64 { return float64(s.State().OpenJobs) })
	gauge("tandem_late_jobs", func(s *cell.Snapshot) float64 { return float64(s.State().LateJobs) })
	gauge("tandem_warnings", func(s *cell.Snapshot) float64 { return float64(len(s.State().Warnings)) })
	gauge("tandem_paused", func(s *cell.Snapshot) float64 { return oneIf(s.State().Paused) })
	gauge("tandem_plan_cost", func(s *cell.Snapshot) float64 { return s.Plan().Cost })
	gauge("tandem_plan_lower_bound", func(s *cell.Snapshot) float64 { return s.Plan().LowerBound })
	gauge("tandem_broker_up", func(*cell.Snapshot) float64 { return oneIf(d.bus.connected.Load()) })
	for i := range 2 {
		c.orders(i+1, false)
		c.orders(i+1, true)
		machine := fmt.Sprintf(`{machine="%d"}`, i+1)
		gauge("tandem_link_up"+machine, func(s *cell.Snapshot) float64 { return oneIf(s.State().Machines[i].LinkUp) })
		gauge("tandem_machine_working"+machine, func(s *cell.Snapshot) float64 { return oneIf(s.State().Machines[i].Idle == nil) })
		gauge("tandem_machine_down"+machine, func(s *cell.Snapshot) float64 { return oneIf(s.State().Machines[i].Status == "down") })
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// ServeHTTP adds the help texts, for which the library has no place.
func (c *counts) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var plain strings.Builder
	c.set.WritePrometheus(&plain)
	metrics.WriteProcessMetrics(&plain)
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	for line := range strings.Lines(plain.String()) {
		if name, isHelp := strings.CutPrefix(line, "# HELP "); isHelp {
			name = strings.TrimSpace(name)
			family, _, _ := strings.Cut(name, "_")
			line = fmt.Sprintf("# HELP %s %s\n", name, cmp.Or(metricHelp[name], metricHelp[family]))
		}
		_, _ = io.WriteString(w, line)
	}
	c.shift(r.Context(), w)
}

func (c *counts) orders(machine int, repeat bool) *metrics.Counter {
	return c.set.GetOrCreateCounter(fmt.Sprintf(`tandem_orders_total{machine="%d",repeat="%t"}`, machine, repeat))
}

func (c *counts) events(kind string) *metrics.Counter {
	return c.set.GetOrCreateCounter(fmt.Sprintf(`tandem_events_total{event=%q}`, kind))
}

func (c *counts) requests(result string) *metrics.Counter {
	return c.set.GetOrCreateCounter(fmt.Sprintf(`tandem_requests_total{result=%q}`, result))
}

func (c *counts) countOrder(order cell.Order) { c.orders(order.Machine, order.Repeat).Inc() }

func (c *counts) countEvent(notice cell.Notice) { c.events(string(notice.Kind)).Inc() }

func (c *counts) countReply(reply cell.Reply) {
	result := "ok"
	if reply.Error != nil {
		result = string(reply.Error.Code)
	}
	c.requests(result).Inc()
}
