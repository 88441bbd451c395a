package mqttlink

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/engine/cell"
)

// orderExpiry is how long a copy of an order may wait to be published. The cell repeats an order for as long as it holds.
const orderExpiry = time.Second

// recovery is how long controllers may go on dropping orders as stale after the broker has stalled.
const recovery = 1500 * time.Millisecond

// maxDowns is how many reports of down are remembered. Past that, no replayed one counts.
const maxDowns = 1000

// machine is one machine's orders, queries and reports.
type machine struct {
	*sharedSession
	number int
	topic  string // with its last slash
	timer  bool

	reportReceived func()
	probeReports   func(*mqtt.Session, func(problem string))
	probedOrder    atomic.Uint64 // the last unanswered order for which the report topic was probed
	startRetries   func()

	// Only the session's goroutine uses these.
	stalled    bool      // the last copy of an order found the broker stalled
	countsFrom time.Time // a copy that was sent earlier was caught up in a stall

	// mutex is held while the cell is notified, so send and query must never take it.
	mutex sync.Mutex
	// Why the link is down. Each is empty while that part works.
	connectionFault, orderFault, reportFault string

	downs        [][sha256.Size]byte // digests of the reports of down received so far
	receivedLive bool                // a report that is no replay has come over this connection
	reconnecting bool                // an earlier connection has brought all that was retained by then
}

func newMachine(s *sharedSession, settings link.Machine) *machine {
	m := &machine{sharedSession: s, number: settings.Number, timer: settings.Timer,
		topic: fmt.Sprintf("%smachine/%d/", s.host.Bus.Topic, settings.Number), connectionFault: "not connected yet"}
	m.reportReceived, m.probeReports = s.host.Bus.NewReadCheck(m.topic + "report")
	m.startRetries = s.host.Backoff(m.retry)
	return m
}

// update changes the faults under the mutex, and notifies the cell if the link's state has changed.
func (m *machine) update(change func()) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	reason := func() string { return cmp.Or(m.connectionFault, m.orderFault, m.reportFault) }
	before := reason()
	if change(); reason() != before {
		m.host.Notify(cell.Link{Machine: m.number, Up: reason() == "", Reason: reason()})
		m.startRetries()
	}
}

func (m *machine) connectionChanged(err error) {
	m.update(func() {
		m.reconnecting = m.reconnecting || m.connectionFault == "" && err != nil
		if m.connectionFault = ""; err != nil {
			m.connectionFault, m.receivedLive = "the broker cannot be reached: "+err.Error(), false
		}
	})
}

func (m *machine) send(order cell.Order) {
	topic, sent := m.topic+"order", time.Now()
	m.session.Publish(mqtt.Outgoing{Topic: topic, Payload: m.host.Bus.Encoding.Order(order), Expires: sent.Add(orderExpiry), Confirm: m.timer,
		Told: func(outcome mqtt.Outcome) {
			timely := m.timely(order, sent, outcome)
			if outcome.Err != nil {
				if m.Check(order) != nil {
					m.host.TooLarge(order)
				}
				m.update(func() { m.orderFault = m.host.Bus.Undelivered(topic, outcome.Err) })
				return
			}
			if m.timer && timely {
				m.host.Notify(cell.Delivered{Order: order.Number})
			} else if !m.timer && order.Repeat && m.probedOrder.Swap(order.Number) != order.Number {
				m.checkReports()
			}
			m.update(func() { m.orderFault = "" })
		}})
}

// timely reports whether a controller will have taken a copy of an order as fresh. If not, the cell goes on repeating the order.
func (m *machine) timely(order cell.Order, sent time.Time, outcome mqtt.Outcome) bool {
	late := order.StartBy != 0 && m.host.Now() > order.StartBy
	if late || m.stalled {
		m.countsFrom = time.Now().Add(recovery)
	}
	m.stalled = outcome.Stalled
	return !sent.Before(m.countsFrom)
}

// query publishes a query. A failure is only a warning, since orders and reports may still work.
func (m *machine) query(query cell.Query) {
	topic := m.topic + "query"
	payload, _ := m.host.Bus.Encoding.Marshal(query) // two whole numbers always encode
	m.session.Publish(mqtt.Outgoing{Topic: topic, Payload: payload, Told: func(outcome mqtt.Outcome) {
		m.host.Bus.Published(topic, outcome.Err, func() { m.query(query) })
	}})
}

// checkReports finds out whether the broker lets Tandem read the machine's reports.
func (m *machine) checkReports() {
	m.probeReports(m.session, func(problem string) { m.update(func() { m.reportFault = problem }) })
}

// retry tests a link that is down although the broker is connected. It returns false if there is nothing to test.
func (m *machine) retry() bool {
	m.mutex.Lock()
	connected, ordersFail, reportsFail := m.connectionFault == "", m.orderFault != "", m.reportFault != ""
	m.mutex.Unlock()
	switch {
	case !connected:
		return false
	case ordersFail && !m.host.HasOpenOrder(m.number):
		m.update(func() { m.orderFault = "" }) // only an order can test its topic, and the next one will
	case ordersFail:
		m.host.RepeatOrder(m.number)
	case reportsFail:
		m.checkReports()
	}
	return ordersFail || reportsFail
}

// admit reports whether a report counts. A live report always does, and so does a replayed one about an order.
// A replayed one about the machine may be long outdated. It counts only if it says down, and Tandem has had
// no chance to receive it or any later report. One at QoS 0 was not kept for Tandem's session, so it may be newer than all
// that was. The embedded broker runs only while Tandem does.
func (m *machine) admit(message mqtt.Message, report cell.Report) bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	missedDown := false
	if report.State == cell.Down {
		digest := sha256.Sum256(message.Payload)
		over := report.Until != 0 && report.Until <= m.host.Now()
		if !slices.Contains(m.downs, digest) && len(m.downs) < maxDowns {
			notKept := message.AtMostOnce && !m.host.Bus.Embedded
			missedDown, m.downs = !over && (notKept || (message.NewSession || m.reconnecting) && !m.receivedLive), append(m.downs, digest)
		}
	}
	m.receivedLive = m.receivedLive || !message.Retained
	return !message.Retained || report.Order != 0 || missedDown
}
