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
	latest  map[string]*Run // the last operation, by job
	mounted string          // empty: not known

	run      *Run // nil: idle
	willFail bool
	left     time.Duration // of run, as of resumed
	resumed  time.Time
	timer    *time.Timer // the end of the work, or of the repair

	// Only the goroutine that scans a PLC's program uses this.
	taken *Run // the last order that the program took
}

func (m *machine) status() status {
	m.shop.mu.Lock()
	defer m.shop.mu.Unlock()
	return m.current
}

// take starts what an order asks for, with Work as its planned time, unless the order's number is known.
// A machine that is down takes none: by the end of the repair, "now" may be the wrong time.
func (m *machine) take(run Run) {
	m.shop.mu.Lock()
	defer m.shop.mu.Unlock()
	if m.known[run.Order] || m.current.down {
		return
	}
	run.Machine, run.Start = m.number, m.shop.now()
	if err := m.judge(&run); err != nil {
		m.shop.recordWrongOrder(fmt.Errorf("order %d told machine %d to %s %w", run.Order, m.number, run.task(), err))
		return
	}
	m.known[run.Order] = true
	m.start(&run)
}

func (m *machine) start(run *Run) {
	options := m.shop.options
	factor := 1 + options.Spread*(2*m.random.Float64()-1)
	if m.random.Float64() < options.Overruns {
		factor *= 2
	}
	run.Work = time.Duration(float64(run.Work) * factor)
	m.run, m.left, m.willFail = run, run.Work, m.random.Float64() < options.Failures
	m.shop.runs = append(m.shop.runs, run)
	if run.Changeover {
		m.mounted = ""
	} else {
		m.latest[run.Job], m.mounted = run, run.Product
	}
	m.current.order, m.current.job, m.current.state = run.Order, run.Job, cell.Started
	m.logRun("started")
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
	} else if m.run.Changeover {
		m.mounted = m.run.Product
	}
	m.logRun(string(m.current.state))
	m.run = nil
	signal(m.changed)
}

func (m *machine) logRun(state string) {
	log := m.shop.options.Log.With("machine", m.number, "order", m.run.Order, "job", m.run.Job)
	if m.run.Changeover {
		log = log.With("changeover_to", m.run.Product)
	}
	log.Info(state)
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
