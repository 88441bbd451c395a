package firmwaresim

import (
	"fmt"
	"math/rand/v2"
	"time"

	"example.com/tandem/engine/cell"
)

// status is all that a machine has to tell. It survives a reset of the controller.
type status struct {
	order uint64
	job   string
	state cell.ReportState
	down  bool
	until time.Time // zero: not told
}

// machine is the simulated machine behind every link. Shop.mu guards it: status, take
// and losePower lock it, and the other methods expect it locked.
type machine struct {
	shop    *Shop
	number  int
	random  *rand.Rand
	changed chan struct{}

	current status
	known   map[uint64]bool
	latest  map[string]*Run // by job

	run      *Run // nil: idle
	willFail bool
	left     time.Duration // of run, as of resumed
	resumed  time.Time
	timer    *time.Timer // the end of the work, or of the repair
}

func (m *machine) status() status {
	m.shop.mu.Lock()
	defer m.shop.mu.Unlock()
	return m.current
}

// take starts an order unless its number is known.
// A machine that is down takes none: by the end of the repair, "now" may be the wrong time.
func (m *machine) take(order uint64, job string, duration time.Duration) {
	m.shop.mu.Lock()
	defer m.shop.mu.Unlock()
	if m.known[order] || m.current.down {
		return
	}
	if err := m.checkOrder(job); err != nil {
		m.shop.recordWrongOrder(fmt.Errorf("order %d told machine %d to start job %q %w", order, m.number, job, err))
		return
	}
	m.known[order] = true
	m.start(&Run{Machine: m.number, Order: order, Job: job, Start: m.shop.now(), Work: duration})
}

// checkOrder returns an error if the machine must not start a job now. Machine 2 may take a job that machine 1 has not
// seen, since its first operation may be empty. If it was not, the fault shows when machine 1 gets the job. Likewise, a
// part is known to have stayed on machine 1 only once machine 2 is told to take it.
func (m *machine) checkOrder(job string) error {
	first := &m.shop.machines[0]
	own, other := m.latest[job], m.shop.machines[2-m.number].latest[job]
	switch {
	case own != nil && !own.Failed:
		return fmt.Errorf("twice: order %d was for the same operation", own.Order)
	case m.run != nil:
		return fmt.Errorf("while busy with order %d", m.run.Order)
	case other != nil && m.number == 1:
		return fmt.Errorf("after machine 2 had started it, on order %d", other.Order)
	case other != nil && (other.End.IsZero() || other.Failed):
		return fmt.Errorf("before machine 1 had finished it, on order %d", other.Order)
	case other != nil && own == nil && m.shop.options.NoBuffer && first.current.order != other.Order:
		return fmt.Errorf("after order %d had put job %q on top of it on machine 1, with no buffer", first.current.order, first.current.job)
	}
	return nil
}

func (m *machine) start(run *Run) {
	options := m.shop.options
	factor := 1 + options.Spread*(2*m.random.Float64()-1)
	if m.random.Float64() < options.Overruns {
		factor *= 2
	}
	run.Work = time.Duration(float64(run.Work) * factor)
	m.run, m.left, m.willFail = run, run.Work, m.random.Float64() < options.Failures
	m.latest[run.Job], m.shop.runs = run, append(m.shop.runs, run)
	m.current.order, m.current.job, m.current.state = run.Order, run.Job, cell.Started
	options.Log.Info("started", "machine", m.number, "order", run.Order, "job", run.Job)
	m.resume()
	if m.random.Float64() < options.Breakdowns {
		repair := time.Duration(float64(options.Repair) * (0.5 + m.random.Float64()))
		m.after(time.Duration(float64(run.Work)*m.random.Float64()), func() { m.breakDown(repair) })
	}
}

// resume sets the machine working, if it has work.
func (m *machine) resume() {
	m.current.down, m.current.until = false, time.Time{}
	if m.run != nil {
		m.resumed = time.Now()
		m.after(m.left, func() { m.end(m.willFail) })
	}
	signal(m.changed)
}

func (m *machine) end(failed bool) {
	m.run.End, m.run.Failed, m.current.state = m.shop.now(), failed, cell.Finished
	if failed {
		m.current.state = cell.Failed
	}
	m.shop.options.Log.Info(string(m.current.state), "machine", m.number, "order", m.run.Order, "job", m.run.Job)
	m.run = nil
	signal(m.changed)
}

// losePower fails the running operation, as a loss of power does.
func (m *machine) losePower() {
	m.shop.mu.Lock()
	defer m.shop.mu.Unlock()
	if m.run != nil && !m.current.down {
		m.timer.Stop()
		m.timer = nil
		m.end(true)
	}
}

func (m *machine) breakDown(length time.Duration) {
	if m.run != nil && !m.current.down {
		m.left -= m.shop.simulated(time.Since(m.resumed))
	}
	if m.current.down = true; m.shop.options.Now != nil {
		m.current.until = m.shop.now().Add(length)
	}
	m.shop.options.Log.Info("down", "machine", m.number, "for", length.Round(time.Second))
	m.after(length, m.resume)
	signal(m.changed)
}

// after calls then after a simulated time, in place of whatever the machine was waiting for.
func (m *machine) after(simulated time.Duration, then func()) {
	if m.timer != nil {
		m.timer.Stop()
	}
	var timer *time.Timer
	timer = time.AfterFunc(m.shop.wall(simulated), func() {
		m.shop.mu.Lock()
		defer m.shop.mu.Unlock()
		if m.timer == timer {
			then()
		}
	})
	m.timer = timer
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
