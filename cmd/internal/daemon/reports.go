package daemon

import (
	"fmt"
	"sync"
	"time"

	"example.com/tandem/engine/cell"
)

const (
	// maxReportFaults is how many different faults in reports are remembered. A controller could keep inventing field names.
	maxReportFaults = 256
	// repeatRefusal is how often the same refusal is announced. A controller may repeat its report many times a second.
	repeatRefusal = time.Minute
)

// reportFaults remembers which faults in reports have been logged or announced, so that they are not repeated.
type reportFaults struct {
	mutex   sync.Mutex
	ignored map[string]bool
	refused map[string]time.Time
}

// firstTime reports whether an ignored field has not been logged yet.
func (c *reportFaults) firstTime(key string) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.ignored[key] || len(c.ignored) >= maxReportFaults {
		return false
	}
	if c.ignored == nil {
		c.ignored = map[string]bool{}
	}
	c.ignored[key] = true
	return true
}

// due reports whether a refusal has not been announced lately.
func (c *reportFaults) due(key string, now time.Time) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if last, known := c.refused[key]; known && now.Sub(last) < repeatRefusal {
		return false
	}
	if c.refused == nil || len(c.refused) >= maxReportFaults {
		c.refused = map[string]time.Time{}
	}
	c.refused[key] = now
	return true
}

func (d *Daemon) logIgnored(machine int, ignored []string) {
	for _, what := range ignored {
		if d.shared.reportFaults.firstTime(fmt.Sprint(machine, what)) {
			d.log.Warn("a report counts, but this is passed over: "+what, "machine", machine)
		}
	}
}

// report queues a machine's report. A report gets no reply, so a refusal is announced as an event.
func (d *Daemon) report(report cell.Report, refused *cell.Error, committed func()) {
	machine, event := report.Machine, cell.Event(report)
	if refused != nil {
		event = nil
	}
	d.enqueue(input{event, func(reply cell.Reply) {
		if refused == nil {
			refused = reply.Error
		}
		if refused != nil && refused.Code != codeStorage && d.shared.reportFaults.due(fmt.Sprint(machine, refused.Message), time.Now()) {
			notice := cell.Notice{Time: d.clock.Now(), Kind: noticeReportRefused, Machine: machine, Message: "a report is refused: " + refused.Message}
			d.shared.update(nil, []cell.Notice{notice}, d.core.fault)
			d.announce(notice)
		}
		if committed != nil {
			committed()
		}
	}})
}
