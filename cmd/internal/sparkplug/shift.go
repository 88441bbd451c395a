package sparkplug

import (
	"context"
	"time"

	"example.com/tandem/engine/cell"
)

// A shift's report is read from the disk, so it is refreshed at most every shiftSoonest after an event, and otherwise every shiftLatest.
const (
	shiftSoonest = 2 * time.Second
	shiftLatest  = 30 * time.Second
)

// followShift keeps the shift's report current. A report that fails leaves the figures null.
func (n *Node) followShift(ctx context.Context) {
	for {
		began := time.Now()
		n.shift.Store(n.options.ShiftReport(ctx))
		signal(n.changed)
		select {
		case <-ctx.Done():
			return
		case <-time.After(max(shiftSoonest, 50*time.Since(began))):
		}
		select {
		case <-ctx.Done():
			return
		case <-n.noticed:
		case <-time.After(shiftLatest - shiftSoonest):
		}
	}
}

// addShift adds the figures of a report, which are null if there is none.
func (r *reading) addShift(report *cell.ProductionReport) {
	known := report != nil
	if !known {
		report = &cell.ProductionReport{}
	}
	count := func(name string, value int64) metric {
		m := integer(name, value)
		m.null = !known
		return m
	}
	r.node = append(r.node, dateTime("Shift/Start", report.Start),
		count("Shift/Jobs done", int64(report.JobsDone)), count("Shift/Jobs scrapped", int64(report.JobsScrapped)),
		count("Shift/Pieces done", report.PiecesDone), count("Shift/Pieces scrapped", report.PiecesScrapped),
		optional("Shift/On time", report.OnTime, ""), optional("Shift/Flow time", report.FlowTime, "s"))
	for i := range r.devices {
		if r.devices[i] == nil {
			continue
		}
		var m cell.MachineProduction
		if i < len(report.Machines) {
			m = report.Machines[i]
		}
		r.devices[i] = append(r.devices[i], optional("Shift/Availability", m.Availability, ""), optional("Shift/Performance", m.Performance, ""),
			optional("Shift/Quality", m.Quality, ""), optional("Shift/OEE", m.OEE, ""))
	}
}

// optional is a Double that is null for nil.
func optional(name string, value *float64, unit string) metric {
	if value == nil {
		return metric{name: name, datatype: typeDouble, unit: unit, null: true}
	}
	return double(name, *value, unit)
}
