package daemon

import (
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"example.com/tandem/engine/cell"
)

type counts struct {
	registry                *prometheus.Registry
	replies, orders, events *prometheus.CounterVec
	steps                   prometheus.Histogram
	searches                atomic.Uint64
	stepBegan               atomic.Pointer[time.Time] // nil between steps
}

func (c *counts) register(d *Daemon) {
	c.registry = prometheus.NewRegistry()
	c.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(c.registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	c.replies = counter("tandem_requests_total", "Requests, by their error code or ok.", "result")
	c.orders = counter("tandem_orders_total", "Orders sent.", "machine", "repeat")
	c.events = counter("tandem_events_total", "Events, by kind.", "event")
	c.steps = with.NewHistogram(prometheus.HistogramOpts{Name: "tandem_step_seconds", Help: "Time to replan and commit.",
		Buckets: prometheus.ExponentialBuckets(0.0005, 2, 12)})

	gauge := func(name, help string, labels prometheus.Labels, read func(*cell.Snapshot) float64) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: labels}, func() float64 {
			view, _ := d.Watch()
			return read(view.Snapshot)
		})
	}
	gauge("tandem_open_jobs", "Jobs that have not ended.", nil, func(s *cell.Snapshot) float64 { return float64(s.State().OpenJobs) })
	gauge("tandem_late_jobs", "Open jobs that are forecast to be late.", nil, func(s *cell.Snapshot) float64 { return float64(s.State().LateJobs) })
	gauge("tandem_paused", "1 while the cell is paused.", nil, func(s *cell.Snapshot) float64 { return oneIf(s.State().Paused) })
	gauge("tandem_plan_cost", "The plan's cost.", nil, func(s *cell.Snapshot) float64 { return s.Plan().Cost })
	gauge("tandem_plan_lower_bound", "What no plan costs less than.", nil, func(s *cell.Snapshot) float64 { return s.Plan().LowerBound })
	gauge("tandem_broker_up", "1 while the broker is connected.", nil, func(*cell.Snapshot) float64 { return oneIf(d.bus.connected.Load()) })
	for i := range 2 {
		machine := prometheus.Labels{"machine": strconv.Itoa(i + 1)}
		gauge("tandem_link_up", "1 while orders can reach the machine.", machine, func(s *cell.Snapshot) float64 { return oneIf(s.State().Machines[i].LinkUp) })
		gauge("tandem_machine_working", "1 while the machine has an order and is not held up.", machine, func(s *cell.Snapshot) float64 { return oneIf(s.State().Machines[i].Idle == nil) })
		gauge("tandem_machine_down", "1 while the machine is down.", machine, func(s *cell.Snapshot) float64 { return oneIf(s.State().Machines[i].Status == "down") })
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func (c *counts) handler() http.Handler {
	return promhttp.HandlerFor(c.registry, promhttp.HandlerOpts{})
}

func (c *counts) countOrder(order cell.Order) {
	c.orders.WithLabelValues(strconv.Itoa(order.Machine), strconv.FormatBool(order.Repeat)).Inc()
}

func (c *counts) countReply(reply cell.Reply) {
	result := "ok"
	if reply.Error != nil {
		result = string(reply.Error.Code)
	}
	c.replies.WithLabelValues(result).Inc()
}
