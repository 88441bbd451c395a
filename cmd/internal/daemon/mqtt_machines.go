package daemon

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/engine/cell"
)

// orderExpiry keeps a stale "start now" from leaving. The cell repeats an order for as long as it holds.
const orderExpiry = time.Second

// mostDowns bounds the reports of down that are remembered. Past it, no replay of one counts.
const mostDowns = 1000

// mqttLink is one machine's orders, queries and reports over MQTT.
type mqttLink struct {
	daemon  *Daemon
	session *mqtt.Session
	machine int
	topic   string // with its last slash
	timer   bool

	reading readCheck
	probed  atomic.Uint64 // the last order whose silence was looked into
	retries retries

	// mutex is held while the cell is told, so the loop must never take it.
	mutex sync.Mutex
	// Why the link is down. Each is empty while that part works.
	connection, orders, reports string
	downs                       [][sha256.Size]byte // digests of the reports of down that have been heard
	heardLive                   bool                // a report has come over this connection
	reconnecting                bool                // an earlier connection has brought all that was retained by then
}

// mqttMachines are the links that share a session. A machine on another link has nil.
type mqttMachines [2]*mqttLink

// prepareMQTTMachines links every machine that has no other link, and returns what must run.
func (d *Daemon) prepareMQTTMachines(options mqtt.Options, tried func()) (run []func(context.Context)) {
	var links mqttMachines
	var served []*mqttLink
	for i := range links {
		if d.lines[i] != nil {
			continue
		}
		l := &mqttLink{daemon: d, machine: i + 1, topic: fmt.Sprintf("%s/machine/%d/", d.config.Topic(), i+1), timer: d.config.Settings.Timer[i],
			retries: make(retries, 1), connection: "not connected yet"}
		links[i], d.lines[i], served = l, l, append(served, l)
		run = append(run, func(ctx context.Context) { l.retries.run(ctx, l.retry) })
		if d.config.MQTT.Broker != "" {
			options.Own = append(options.Own, l.topic+"order", l.topic+"query")
		}
	}
	options.ClientID += "-machines"
	options.Subscribe, options.AwaitRetained = d.config.Topic()+"/machine/+/report", d.config.MQTT.Broker != ""
	options.Receive = func(m mqtt.Message) { links.receive(d, m) }
	options.Changed = func(err error) {
		for _, l := range served {
			l.connected(err)
		}
		tried()
	}
	session := mqtt.New(options)
	for _, l := range served {
		l.session = session
	}
	return append(run, session.Run)
}

// change alters the causes, and tells the cell if that changes the link.
func (l *mqttLink) change(alter func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	reason := func() string { return cmp.Or(l.connection, l.orders, l.reports) }
	before := reason()
	if alter(); reason() != before {
		l.daemon.enqueue(input{event: cell.Link{Machine: l.machine, Up: reason() == "", Reason: reason()}})
		signal(l.retries)
	}
}

func (l *mqttLink) connected(err error) {
	l.change(func() {
		l.reconnecting = l.reconnecting || l.connection == "" && err != nil
		if l.connection = ""; err != nil {
			l.connection, l.heardLive = "the broker cannot be reached: "+err.Error(), false
		}
	})
}

func (l *mqttLink) Send(order cell.Order) {
	topic := l.topic + "order"
	l.session.Publish(mqtt.Outgoing{Topic: topic, Payload: l.daemon.config.MQTT.Encoding.Order(order), Expires: time.Now().Add(orderExpiry),
		Told: func(outcome mqtt.Outcome) {
			if outcome.Err != nil {
				l.change(func() { l.orders = undelivered(topic, outcome.Err) })
				return
			}
			if l.timer {
				l.daemon.enqueue(input{event: cell.Delivered{Order: order.Number}})
			} else if order.Repeat && l.probed.Swap(order.Number) != order.Number {
				l.checkReports()
			}
			l.change(func() { l.orders = "" })
		}})
}

// Query only warns if it cannot leave: orders and reports may still work.
func (l *mqttLink) Query(query cell.Query) {
	topic, faults := l.topic+"query", &l.daemon.bus.faults
	l.session.Publish(mqtt.Outgoing{Topic: topic, Payload: encode(l.daemon.config.MQTT.Encoding, query), Told: func(outcome mqtt.Outcome) {
		if outcome.Err == nil {
			faults.clear(topic)
		} else {
			faults.set(topic, brokerFault{message: undelivered(topic, outcome.Err), retry: func() { l.Query(query) }})
		}
	}})
}

// checkReports sends an empty payload, which is also what clears a retained message, so no reader takes it for a report.
func (l *mqttLink) checkReports() {
	l.reading.probe(l.session, l.topic+"report", nil, func(unheard bool) {
		l.change(func() {
			if l.reports = ""; unheard {
				l.reports = unreadable(l.topic + "report")
			}
		})
	})
}

// retry tests a link that is down though the broker is there, and reports whether it was.
func (l *mqttLink) retry() bool {
	l.mutex.Lock()
	connected, orders, reports := l.connection == "", l.orders != "", l.reports != ""
	l.mutex.Unlock()
	view, _ := l.daemon.Watch()
	switch {
	case !connected:
		return false
	case orders && view.Snapshot.State().Machines[l.machine-1].Current == nil:
		l.change(func() { l.orders = "" }) // only an order can test its topic, and the next one will
	case orders:
		l.daemon.enqueue(input{event: linkTrial{cell.Link{Machine: l.machine}}})
	case reports:
		l.checkReports()
	}
	return orders || reports
}

func (links mqttMachines) receive(d *Daemon, m mqtt.Message) {
	rest, ours := strings.CutPrefix(m.Topic, d.config.Topic()+"/machine/")
	name, isReport := strings.CutSuffix(rest, "/report")
	if !ours || !isReport {
		d.passOver(m)
		return
	}
	machine, _ := strconv.Atoi(name)
	var link *mqttLink
	exists := machine == 1 || machine == 2
	if exists {
		link = links[machine-1]
	}
	if link != nil {
		link.reading.heard.Add(1)
		defer link.change(func() { link.reports = "" }) // after the report, which may say down
	}
	if len(m.Payload) == 0 {
		d.passOver(m)
		return
	}
	report, passedOver, refused := d.decoder.MachineReport(machine, m.Payload)
	switch {
	case link != nil && !link.admit(m, report):
		refused = replayRefusal(m.Topic)
	case link == nil && exists:
		refused = &cell.Error{Code: cell.CodeInvalid, Message: fmt.Sprintf("machine %d is not on MQTT, so a report on %s does not count", machine, m.Topic)}
	default:
		d.logPassedOver(machine, passedOver)
	}
	d.report(machine, report, refused, m.Ack)
}

// admit reports whether a report counts. A replayed one about an order is still true. One about the machine may be
// long outdated, and counts only if it says down and Tandem has had no way to hear it, or anything after it.
func (l *mqttLink) admit(m mqtt.Message, report cell.Report) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	news := false
	if report.State == cell.Down {
		digest := sha256.Sum256(m.Payload)
		over := report.Until != 0 && report.Until <= l.daemon.clock.Now()
		if !slices.Contains(l.downs, digest) && len(l.downs) < mostDowns {
			news, l.downs = (m.NewSession || l.reconnecting) && !l.heardLive && !over, append(l.downs, digest)
		}
	}
	l.heardLive = l.heardLive || !m.Retained
	return !m.Retained || report.Order != 0 || news
}
