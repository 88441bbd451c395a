package daemon

import (
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// fakeMachine is a controller that keeps to the protocol, and the link to it.
type fakeMachine struct {
	s      *simulation
	number int
	linked bool
	era    int // what is on its way from an earlier one is lost

	order uint64 // the last that it took
	state cell.ReportState
	ends  cell.Instant
	upAt  cell.Instant
}

func (m *fakeMachine) timed() bool { return m.s.settings.Timer[m.number-1] }

func (m *fakeMachine) transmit(arrive func()) {
	if era := m.era; m.linked {
		m.s.transmit(func() {
			if m.era == era {
				arrive()
			}
		})
	}
}

func (m *fakeMachine) tell(event cell.Event) {
	m.transmit(func() { m.s.deliver(input{event: event}) })
}

// tellLast repeats the last report, or owns up to having no order.
func (m *fakeMachine) tellLast() {
	if m.order == 0 {
		m.tell(cell.Holding{Machine: m.number})
	} else {
		m.tell(cell.Report{Machine: m.number, State: m.state, Order: m.order})
	}
}

func (m *fakeMachine) send(order cell.Order) {
	if m.timed() {
		m.tell(cell.Delivered{Order: order.Number})
		return
	}
	m.transmit(func() {
		if order.Number > m.order {
			m.start(order)
		}
		m.tellLast()
	})
}

func (m *fakeMachine) query(cell.Query) {
	if m.s.plant != dropQueries {
		m.transmit(m.tellLast)
	}
}

func (m *fakeMachine) start(order cell.Order) {
	s, length := m.s, order.Duration
	s.judge.require(m.state != cell.Started && m.state != cell.Accepted, promiseOnce, "order %d reaches machine %d while it works on order %d", order.Number, m.number, m.order)
	if s.faults.machines {
		length = pick(s, length, s.upTo(length), length+s.upTo(length/10+1), length+s.upTo(length))
	}
	m.order, m.state = order.Number, pick(s, cell.Started, cell.Started, cell.Accepted)
	m.ends = s.judge.calendar.end(m.number, max(s.now, m.upAt), length)
	if s.plant == finishEarly {
		m.tell(cell.Report{Machine: m.number, State: cell.Finished, Order: m.order})
	}
	m.work(order.Number)
}

func (m *fakeMachine) work(order uint64) {
	s := m.s
	s.after(m.ends.Sub(s.now), func() {
		switch {
		case m.order != order || m.state == cell.Finished || m.state == cell.Failed:
		case s.now < m.ends:
			m.work(order)
		default:
			if m.state = cell.Finished; s.faults.machines && s.oneIn(6) {
				m.state = cell.Failed
			}
			s.judge.orders[order].outcome = m.state
			m.tellLast()
		}
	})
}

func (m *fakeMachine) breakDown() {
	s, length := m.s, m.s.upTo(40*minute)
	if m.upAt > s.now {
		return
	}
	m.upAt, m.ends = s.now.Add(length), m.ends.Add(length)
	m.tell(cell.Report{Machine: m.number, State: cell.Down, Until: pick(s, 0, m.upAt, s.now.Add(s.upTo(hour)))})
	s.after(length, func() { m.tell(cell.Report{Machine: m.number, State: cell.Up}) })
}

// reset drops the work in hand. The controller then reports it failed, or remembers nothing.
func (m *fakeMachine) reset() {
	if m.timed() {
		return
	}
	m.s.trace("machine %d resets", m.number)
	m.era++
	if m.s.oneIn(2) {
		m.order, m.state = 0, ""
	} else if m.state == cell.Started || m.state == cell.Accepted {
		m.state, m.s.judge.orders[m.order].outcome = cell.Failed, cell.Failed
	}
	m.tell(cell.Holding{Machine: m.number, Order: m.order})
}

func (m *fakeMachine) loseLink() {
	m.linked = false
	m.s.after(m.s.upTo(30*second), m.connect)
	m.s.after(m.s.upTo(pick[engine.Time](m.s, minute, 20*minute)), func() {
		m.linked = true
		m.connect()
	})
}

func (m *fakeMachine) connect() {
	m.s.deliver(input{event: cell.Link{Machine: m.number, Up: m.linked}})
}
