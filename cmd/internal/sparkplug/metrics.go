package sparkplug

import (
	"cmp"
	"fmt"
	"strings"
	"sync"

	"example.com/tandem/engine/cell"
)

// The metrics that the specification names.
const (
	rebirthMetric = "Node Control/Rebirth"
	bdSeqMetric   = "bdSeq"
)

// reading is the value of every metric at one moment. Each list always has the same names in the same order.
type reading struct {
	node    []metric
	devices [2][]metric // nil for a machine whose link is down
}

// tally is what has happened since the daemon started.
type tally struct {
	done, scrapped, cancelled int
	machines                  [2]machineTally
}

type machineTally struct{ orders, failures, breakdowns, changeovers int }

// counters keep a tally, which the daemon's loop writes and the node reads.
type counters struct {
	mutex sync.Mutex
	tally tally
}

func (c *counters) read() tally {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.tally
}

func (c *counters) add(effects cell.Effects) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, order := range effects.Orders {
		if !order.Repeat && !order.Changeover {
			c.tally.machines[order.Machine-1].orders++
		}
	}
	for _, notice := range effects.Notices {
		switch notice.Kind {
		case cell.NoticeJobDone:
			c.tally.done++
		case cell.NoticeJobScrapped:
			c.tally.scrapped++
		case cell.NoticeJobCancelled:
			c.tally.cancelled++
		case cell.NoticeOperationFailed:
			c.tally.machines[notice.Machine-1].failures++
		case cell.NoticeMachineDown:
			c.tally.machines[notice.Machine-1].breakdowns++
		case cell.NoticeChangeoverDone:
			c.tally.machines[notice.Machine-1].changeovers++
		}
	}
}

func readMetrics(state cell.State, plan []metric, counts tally) reading {
	r := reading{node: append([]metric{
		boolean("Paused", state.Paused),
		text("Warnings", strings.Join(state.Warnings, "\n")),
		integer("Jobs/Open", state.OpenJobs),
		integer("Jobs/Late", state.LateJobs),
		integer("Counts/Done", counts.done),
		integer("Counts/Scrapped", counts.scrapped),
		integer("Counts/Cancelled", counts.cancelled),
	}, plan...)}
	for i, m := range state.Machines {
		// A dead device cannot say why it is dead, so the node does.
		r.node = append(r.node, text(fmt.Sprintf("Link faults/%s", deviceID(i)), m.LinkReason))
		if m.LinkUp {
			r.devices[i] = machineMetrics(m, counts.machines[i])
		}
	}
	return r
}

func deviceID(index int) string { return fmt.Sprint("Machine", index+1) }

func planMetrics(plan cell.Plan) []metric {
	var end cell.Instant
	for _, job := range plan.Jobs {
		end = max(end, job.End2)
	}
	return []metric{
		integer("Jobs/Unplanned", len(plan.Unplanned)),
		dateTime("Plan/End", end),
		double("Plan/Cost", plan.Cost, ""),
		double("Plan/Lower bound", plan.LowerBound, ""),
		boolean("Plan/Optimal", plan.Optimal),
		double("Plan/Flow time", plan.FlowTime, "s"),
		double("Plan/Makespan", plan.Makespan, "s"),
		double("Plan/Tardiness", plan.Tardiness, "s"),
	}
}

func machineMetrics(m cell.MachineState, counts machineTally) []metric {
	idle := cmp.Or(m.Idle, &cell.Idle{})
	current := cmp.Or(m.Current, &cell.Operation{})
	if c := m.Changeover; c != nil {
		current = &cell.Operation{Order: c.Order, Job: c.Job, Product: c.To, Start: c.Start, End: c.End}
	}
	metrics := []metric{
		text("Status", m.Status),
		boolean("Working", m.Idle == nil),
		text("Mounted", m.Mounted),
		text("Idle/Code", idle.Code),
		text("Idle/Reason", idle.Reason),
		dateTime("Idle/Until", idle.Until),
		integer("Counts/Orders", counts.orders),
		integer("Counts/Failures", counts.failures),
		integer("Counts/Breakdowns", counts.breakdowns),
		integer("Counts/Changeovers", counts.changeovers),
		integer("Current/Order", current.Order),
		integer("Current/Pieces", current.Pieces),
		double("Current/Progress", current.Progress, ""),
	}
	return appendOperation(appendOperation(metrics, "Current/", current), "Next/", cmp.Or(m.Next, &cell.Operation{}))
}

func appendOperation(metrics []metric, folder string, op *cell.Operation) []metric {
	return append(metrics, text(folder+"Job", op.Job), text(folder+"Product", op.Product), integer(folder+"Quantity", op.Quantity),
		dateTime(folder+"Start", op.Start), dateTime(folder+"End", op.End))
}
