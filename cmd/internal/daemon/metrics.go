package daemon

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/VictoriaMetrics/metrics"

	"example.com/tandem/engine/cell"
)

type counts struct {
	set       *metrics.Set
	steps     *metrics.PrometheusHistogram
	searches  atomic.Uint64
	stepBegan atomic.Pointer[time.Time] // nil between steps
}

func (c *counts) register(d *Daemon) {
	metrics.ExposeMetadata(true)
	c.set = metrics.NewSet()
	c.steps = c.set.NewPrometheusHistogramExt("tandem_step_seconds", metrics.ExponentialBuckets(0.0005, 2, 12))
	gauge := func(name string, read func(*cell.Snapshot) float64) {
		c.set.NewGauge(name, func() float64 {
			view, _ := d.Watch()
			return read(view.Snapshot)
		})
	}
	gauge("tandem_open_jobs", func(s *cell.Snapshot) float64 { return float64(s.State().OpenJobs) })
	gauge("tandem_late_jobs", func(s *cell.Snapshot) float64 { return float64(s.State().LateJobs) })
	gauge("tandem_paused", func(s *cell.Snapshot) float64 { return oneIf(s.State().Paused) })
	gauge("tandem_plan_cost", func(s *cell.Snapshot) float64 { return s.Plan().Cost })
	gauge("tandem_plan_lower_bound", func(s *cell.Snapshot) float64 { return s.Plan().LowerBound })
	gauge("tandem_broker_up", func(*cell.Snapshot) float64 { return oneIf(d.bus.connected.Load()) })
	for i := range 2 {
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

func (c *counts) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	c.set.WritePrometheus(w)
	metrics.WriteProcessMetrics(w)
}

func (c *counts) countOrder(order cell.Order) {
	c.set.GetOrCreateCounter(fmt.Sprintf(`tandem_orders_total{machine="%d",repeat="%t"}`, order.Machine, order.Repeat)).Inc()
}

func (c *counts) countEvent(notice cell.Notice) {
	c.set.GetOrCreateCounter(fmt.Sprintf(`tandem_events_total{event=%q}`, notice.Kind)).Inc()
}

func (c *counts) countReply(reply cell.Reply) {
	result := "ok"
	if reply.Error != nil {
		result = string(reply.Error.Code)
	}
	c.set.GetOrCreateCounter(fmt.Sprintf(`tandem_requests_total{result=%q}`, result)).Inc()
}
