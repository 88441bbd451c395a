package daemon

import (
	"fmt"
	"sync"
	"time"

	"example.com/tandem/engine/cell"
)

const (
	// mostComplaints bounds what a controller that keeps inventing field names can make the daemon remember.
	mostComplaints = 256
	// repeatRefusal is how often the same refusal is announced. A controller may repeat its report many times a second.
	repeatRefusal = time.Minute
)

// complaints remembers what has been said about the machines' reports.
type complaints struct {
	mutex      sync.Mutex
	passedOver map[string]bool
	refused    map[string]time.Time
}

// firstTime reports whether something that was passed over has not been named yet.
func (c *complaints) firstTime(key string) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.passedOver[key] || len(c.passedOver) >= mostComplaints {
		return false
	}
	if c.passedOver == nil {
		c.passedOver = map[string]bool{}
	}
	c.passedOver[key] = true
	return true
}

// due reports whether a refusal has not been announced lately.
func (c *complaints) due(key string, now time.Time) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if last, known := c.refused[key]; known && now.Sub(last) < repeatRefusal {
		return false
	}
	if c.refused == nil || len(c.refused) >= mostComplaints {
		c.refused = map[string]time.Time{}
	}
	c.refused[key] = now
	return true
}

func (d *Daemon) logIgnored(machine int, passedOver []string) {
	for _, what := range passedOver {
		if d.board.complaints.firstTime(fmt.Sprint(machine, what)) {
			d.log.Warn("a report counts, but this is passed over: "+what, "machine", machine)
		}
	}
}

// report passes on what a machine says. It has no reply, so a refusal becomes an event.
func (d *Daemon) report(report cell.Report, refused *cell.Error, committed func()) {
	machine, event := report.Machine, cell.Event(report)
	if refused != nil {
		event = nil
	}
	d.enqueue(input{event, func(reply cell.Reply) {
		if refused == nil {
			refused = reply.Error
		}
		if refused != nil && refused.Code != codeStorage && d.board.complaints.due(fmt.Sprint(machine, refused.Message), time.Now()) {
			notice := cell.Notice{Time: d.clock.Now(), Kind: noticeReportRefused, Machine: machine, Message: "a report is refused: " + refused.Message}
			d.board.post(nil, []cell.Notice{notice}, d.core.fault)
			d.announce(notice)
		}
		if committed != nil {
			committed()
		}
	}})
}
