package daemon

import (
	"fmt"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// These are the things that a controller says, and how it words them.

// tellLast repeats the last report. For a timer machine it is the link's proof that the order has arrived.
func (m *fakeMachine) tellLast() {
	switch {
	case m.timed():
		m.pass(arrival{event: cell.Delivered{Order: m.saved}})
	case m.saved == 0 && m.serial:
		m.pass(arrival{event: cell.Holding{Machine: m.number}})
	case m.saved != 0 && (!m.terse || !m.working()):
		m.tell(cell.Report{State: m.state, Order: m.saved})
	}
}

func (m *fakeMachine) tellHealth() {
	switch {
	case !m.down():
		m.tell(cell.Report{State: cell.Up})
	case m.serial || m.announced%2 == 1:
		m.tell(cell.Report{State: cell.Down, Expected: m.announced})
	default:
		m.tell(cell.Report{State: cell.Down, Until: m.announced})
	}
}

// babble is a chatty controller's word when nothing has happened: a repeat, or a number that is no order's.
func (m *fakeMachine) babble() {
	switch s := m.s; {
	case !m.chatty:
	case s.ahead && s.oneIn(3):
		m.tell(cell.Report{State: cell.Finished, Order: pick[uint64](s, 1<<32-2, 1<<40, 1<<63)})
	case m.down():
		m.tellHealth()
	default:
		m.tellLast()
	}
}

// tell sends what the controller means. The cell gets what the codec makes of the payload, and the judge gets the meaning.
func (m *fakeMachine) tell(meant cell.Report) {
	if meant.Machine = m.number; m.manual() {
		m.tap(meant)
		return
	}
	if m.serial {
		meant.Source = cell.SourceStatus
		m.pass(arrival{event: meant, meant: meant})
		return
	}
	payload := m.encoding.Data(m.word(meant))
	report, passedOver, refused := codec.Decoder{Zone: m.s.settings.Zone}.MachineReport(m.number, payload)
	in := arrival{event: report, meant: meant}
	if refused != nil || len(passedOver) > 0 && m.s.planted == strictAbout(meant.State) {
		in.event = noEvent
	}
	if m.pass(in); m.chatty && m.s.oneIn(4) {
		m.pass(in)
	}
}

func (m *fakeMachine) pass(in arrival) { m.transmit(func() { m.s.deliver(in) }) }

// word writes a report as JSON.
func (m *fakeMachine) word(report cell.Report) []byte {
	s, state := m.s, string(report.State)
	if m.chatty && report.State == cell.Finished {
		state = pick(s, state, "done", "Finished")
	}
	fields := []string{fmt.Sprintf(`"state":%q`, state)}
	if report.Order != 0 {
		if fields = append(fields, fmt.Sprintf(`"order":%d`, report.Order)); m.namesJob {
			fields = append(fields, fmt.Sprintf(`"job":%q`, m.job))
		}
	}
	if report.Until != 0 {
		fields = append(fields, `"until":`+asJSON(report.Until))
	}
	if report.Expected != 0 {
		fields = append(fields, `"expected":`+asJSON(report.Expected))
	}
	if m.chatty {
		fields = append(fields, pick(s, `"timestamp":`+asJSON(s.now), `"reason":"e-stop"`, `"reason":{"code":17}`, `"spindle":{"rpm":[0,1200]}`, fmt.Sprintf(`"machine":%d`, m.number)))
	}
	return []byte("{" + strings.Join(fields, ",") + "}")
}
