package plclink

import (
	"fmt"

	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// status is what a PLC says of its machine, without the values that count on their own.
type status struct {
	order          uint32 // the last one taken, or zero
	state          cell.ReportState
	failCode, down uint32
	pieces         uint32 // of a finished order
	changeovers    bool
}

func statusOf(tags plc.Values) status {
	s := status{down: tags.Whole(plc.Down), changeovers: tags.Whole(plc.Changeovers) != 0}
	for _, reached := range []struct {
		tag   string
		state cell.ReportState
	}{{plc.Accepted, cell.Accepted}, {plc.Started, cell.Started}, {plc.Finished, cell.Finished}, {plc.Failed, cell.Failed}} {
		if number := tags.Whole(reached.tag); number >= s.order {
			s.order, s.state = number, reached.state
		}
	}
	switch s.state {
	case cell.Failed:
		s.failCode = tags.Whole(plc.FailCode)
	case cell.Finished:
		s.pieces = tags.Whole(plc.Pieces)
	}
	return s
}

func reasonFor(code uint32) string {
	if code == 0 {
		return ""
	}
	return fmt.Sprint("code ", code)
}

// orderReport is the report on a PLC's last order. A count beyond all bounds is left out, so that it cannot get the report refused.
func orderReport(s status, tags plc.Values) cell.Report {
	r := cell.Report{State: s.state, Order: uint64(s.order), Reason: reasonFor(s.failCode)}
	if pieces := tags.Whole(plc.Pieces); pieces <= engine.MaxQuantity && (s.state == cell.Started || s.state == cell.Finished) {
		r.Pieces = int(pieces)
	}
	if percent := tags.Whole(plc.Percent); percent <= 100 && s.state == cell.Started {
		r.Progress = float64(percent) / 100
	}
	return r
}

// forward passes to the cell what is new in a status, or all of it. The PLC keeps its status
// until the next order, which the cell sends only once the report is on disk.
func (p *poller) forward(tags plc.Values, all bool) {
	now, before := statusOf(tags), p.forwarded
	report := func(r cell.Report) {
		r.Machine = p.Machine
		p.host.Report(r, nil, nil)
	}
	if p.up && now.changeovers != before.changeovers {
		p.notifyUp(now) // before the report, which may make the next changeover due
	}
	until := p.repairEnd(tags)
	if now.down != 0 && (all || now.down != before.down || until != p.until) {
		report(cell.Report{State: cell.Down, Until: until, Reason: reasonFor(now.down)})
	} else if now.down == 0 && (all || before.down != 0) {
		report(cell.Report{State: cell.Up})
	}
	about := orderReport(now, tags)
	changed := all || now.order != before.order || now.state != before.state
	if now.order != 0 && (changed || now.state == cell.Started && about != p.reported && p.readAt.Sub(p.reportedAt) >= progressEvery) {
		p.reported, p.reportedAt = about, p.readAt
		report(about)
	}
	if all || now.order < before.order {
		p.host.Notify(cell.Holding{Machine: p.Machine, Order: uint64(now.order)})
	}
	p.forwarded, p.until = now, until
}

// repairEnd is when a repair should end. The estimate moves only when the PLC's figure changes and is then far from
// it, so neither a countdown nor a figure that was set once gives events.
func (p *poller) repairEnd(tags plc.Values) cell.Instant {
	seconds, before := tags.Whole(plc.RepairS), p.repairS
	if p.repairS = seconds; seconds == 0 || tags.Whole(plc.Down) == 0 {
		return 0
	}
	left := engine.Time(seconds) * engine.Second
	end := p.host.Now().Add(left)
	if p.until != 0 && (seconds == before || max(end.Sub(p.until), p.until.Sub(end)) < 5*engine.Second+left/10) {
		return p.until
	}
	return end
}
