package daemon

import (
	"encoding/json"
	"math"
	"time"

	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// habits are the ways in which controllers that all keep to the manual differ.
type habits struct {
	encoding codec.Encoding
	serial   bool // it tells its whole status, and may lose its memory
	hasClock bool // it honours start_by; otherwise it hangs up on a link that has been silent for as long as an order lives
	chatty   bool // it adds fields, repeats itself, and has its own words
	slow     bool // it accepts an order long before it starts
	terse    bool // it reports only the end
	namesJob bool
	old      bool // it knows no changeover orders, and its link can tell
}

// fakeMachine is a machine with its controller.
type fakeMachine struct {
	fakeLink
	habits
	hand

	saved uint64     // the number of the last order that it took
	job   string     // of that order
	order *orderBook // nil if the saved number is not from this Tandem
	state cell.ReportState
	runs  int // tells the present work from any that was cut short
	ends  cell.Instant

	upAt, announced cell.Instant // the true end of a breakdown, and the one that it gives
	failing         bool         // it fails every order at once, until it is mended
	lockedUntil     cell.Instant // a person has reported it down, and will take that back from then on
}

func newMachine(s *simulation, number int) *fakeMachine {
	m := &fakeMachine{fakeLink: fakeLink{s: s, number: number, linked: true, limit: math.MaxInt}}
	m.encoding, m.hasClock = pick(s, codec.JSON, codec.JSON, codec.CBOR), !s.faults.clock && !s.oneIn(3)
	if m.timed() || m.manual() {
		return m
	}
	m.serial, m.slow = s.oneIn(4), s.oneIn(4)
	m.old = m.serial && s.oneIn(2)
	m.chatty, m.namesJob = !m.serial && s.oneIn(2), !m.serial && s.oneIn(2)
	m.terse = !m.serial && !s.calendars.recurring && s.oneIn(5) // those runs have jobs of hours, whose orders would repeat throughout
	if s.ahead && s.oneIn(2) {
		m.saved, m.job, m.state = pick[uint64](s, 5000, 1_700_000_000, 1<<32-9, 1<<45)-uint64(2000*s.IntN(2)*number), "earlier", cell.Finished
		// Only the job's name can tell an old report from an answer to the new order with the same number.
		if m.namesJob && s.oneIn(2) {
			m.saved = uint64(s.upTo(4))
		}
	}
	return m
}

func (m *fakeMachine) timed() bool   { return m.s.settings.Timer[m.number-1] }
func (m *fakeMachine) down() bool    { return m.upAt > m.s.now }
func (m *fakeMachine) working() bool { return m.state == cell.Accepted || m.state == cell.Started }

// receivedOrder is what a controller reads from an order's payload.
type receivedOrder struct {
	Order    uint64    `json:"order"`
	Job      string    `json:"job"`
	Kind     string    `json:"kind"`
	From     string    `json:"from"`
	To       string    `json:"to"`
	Product  string    `json:"product"`
	Quantity int       `json:"quantity"`
	Duration float64   `json:"duration"`
	StartBy  time.Time `json:"start_by"`
}

func (m *fakeMachine) send(order cell.Order) {
	payload, sent := m.encoding.Order(m.s.miswiredOrder(order)), m.s.now
	if len(payload) <= m.limit && !m.manual() {
		m.transmit(func() { m.receive(payload, sent) })
	}
}

func (m *fakeMachine) receive(payload []byte, sent cell.Instant) {
	s, unmarshal := m.s, json.Unmarshal
	if m.encoding == codec.CBOR {
		unmarshal = cbor.Unmarshal
	}
	var got receivedOrder
	err := unmarshal(payload, &got)
	s.judge.require(err == nil, promiseSound, "machine %d cannot read %q: %v", m.number, payload, err)
	stale := s.now.Sub(sent) > s.orderLife()
	if m.hasClock {
		stale = !got.StartBy.IsZero() && s.now.Time().After(got.StartBy.Round(time.Millisecond))
	}
	switch {
	case got.Order < m.saved || got.Order == m.saved && (s.planted != runRepeats || m.working()):
		m.tellLast()
	case stale:
		s.trace("machine %d drops the stale order %d", m.number, got.Order)
	case m.down() && !m.timed():
		m.tellHealth()
	default:
		m.take(got, sent)
	}
}

func (m *fakeMachine) query() {
	if m.s.planted != dropQueries {
		m.transmit(m.tellLast)
	}
}

func (m *fakeMachine) take(got receivedOrder, sent cell.Instant) {
	s, order, length := m.s, m.s.judge.orders[got.Order], engine.Time(math.Round(got.Duration*1000))
	s.judge.require(order != nil && order.Job == got.Job && order.Duration == length && order.Changeover == (got.Kind == "changeover") &&
		order.From == got.From && order.Product == got.To+got.Product && order.Quantity == got.Quantity, promiseSound, "machine %d reads %+v, which was never ordered", m.number, got)
	if m.working() {
		s.judge.require(m.order.unwatched(), promiseRoom, "order %d reaches machine %d while it works on order %d", got.Order, m.number, m.saved)
		if !m.timed() {
			return
		}
		m.end(cell.Finished)
	}
	s.trace("machine %d takes order %d", m.number, got.Order)
	s.plant.admit(m, order, sent)
	m.saved, m.job, m.order, m.state = got.Order, got.Job, order, cell.Accepted
	m.runs++
	switch {
	case m.failing:
		m.end(cell.Failed)
	case m.slow:
		m.ends = s.now.Add(s.about(pick(s, 20*second, 4*minute, 4*minute, 12*minute)))
		m.await(func() { m.start(length) })
		m.tellLast()
	default:
		m.start(length)
	}
}

func (m *fakeMachine) start(length engine.Time) {
	s := m.s
	s.plant.load(m.order)
	if m.state, m.ends = cell.Started, s.now.Add(length); !m.timed() {
		if s.faults.machines {
			length = pick(s, length, s.upTo(length), length+s.upTo(length/10+1), length+s.upTo(length))
		}
		m.ends = s.judge.calendarOf(m.order.Order).end(m.number, s.now, length)
	}
	if s.planted == finishEarly {
		m.tell(cell.Report{State: cell.Finished, Order: m.saved})
	}
	m.tellLast()
	m.await(func() {
		if s.faults.machines && s.oneIn(12) {
			m.breakDown() // just when the next order is due
		}
		if s.faults.machines && !m.timed() && s.oneIn(6) {
			m.end(cell.Failed)
		} else {
			m.end(cell.Finished)
		}
	})
}

// await goes on when the present work is over. A breakdown may put that off.
func (m *fakeMachine) await(then func()) {
	run := m.runs
	m.s.after(m.ends.Sub(m.s.now), func() {
		switch {
		case m.runs != run:
		case m.s.now < m.ends:
			m.await(then)
		default:
			then()
		}
	})
}

func (m *fakeMachine) stop(outcome cell.ReportState) {
	m.s.trace("machine %d ends order %d as %s", m.number, m.saved, outcome)
	m.state = outcome
	m.runs++
	m.s.plant.unload(m.order, outcome)
}

func (m *fakeMachine) end(outcome cell.ReportState) {
	if m.stop(outcome); !m.timed() {
		m.tellLast()
	}
}

// breakDown does not hold up the work of a timer machine, since nothing could tell Tandem by how much.
func (m *fakeMachine) breakDown() {
	s, length := m.s, m.s.about(20*minute)
	if m.down() {
		return
	}
	s.trace("machine %d breaks down for %d ms", m.number, length)
	m.upAt = s.now.Add(length)
	if m.announced = pick(s, 0, m.upAt, s.now.Add(s.upTo(2*length))); m.chatty && s.oneIn(2) {
		m.announced = s.now.Add(-s.upTo(hour))
	}
	if !m.timed() {
		m.ends = m.ends.Add(length)
	}
	m.tellHealth()
	s.after(length, m.tellHealth)
}

func (m *fakeMachine) beginFailing() {
	m.s.trace("machine %d fails from now on", m.number)
	m.failing = !m.timed() && m.s.oneIn(2)
}

// reset drops the work in hand. The controller then reports it failed, or on serial may remember nothing.
func (m *fakeMachine) reset() {
	if m.timed() {
		return
	}
	m.s.trace("machine %d resets", m.number)
	if m.era++; m.working() {
		m.stop(cell.Failed)
	}
	if m.serial && m.s.oneIn(2) {
		// Tandem may rely on a saved number until it hears of the loss, also for an order that the number kept out.
		if open := m.s.judge.latest[m.number-1]; open != nil && m.saved >= open.Number {
			open.forgotten = true
		}
		m.wipe()
	}
	m.tellLast()
}

func (m *fakeMachine) wipe() {
	if m.order != nil {
		m.order.forgotten = true
	}
	m.saved, m.order, m.state = 0, nil, ""
}

func (m *fakeMachine) loseLink() {
	m.linked = false
	m.s.after(m.s.about(30*second), m.connect)
	m.s.after(m.s.about(pick(m.s, minute, 15*minute)), func() {
		m.linked = true
		m.connect()
	})
}

func (m *fakeMachine) connect() {
	if m.s.deliver(arrival{event: cell.Link{Machine: m.number, Up: m.linked, NoChangeovers: m.old}}); m.serial {
		m.tellHealth()
	}
}
