package daemon

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/config"
	"example.com/tandem/engine/cell"
)

const (
	// orderExpiry keeps a stale "start now" from leaving. The cell repeats an order for as long as it holds.
	orderExpiry = time.Second
	// mostReplayed bounds what is remembered of retained messages.
	mostReplayed = 64
)

// bus is the cell's topics. Machines have a session of their own, so that
// neither a burst of requests nor a long plan stands in the way of an order.
type bus struct {
	topic              string // with its last slash
	encoding           codec.Encoding
	requests, machines *mqtt.Session
	delivered          func(order uint64)
	connected          atomic.Bool
	fault              atomic.Pointer[error] // why it was last not connected
	tried              chan struct{}         // closed once the first attempt to connect has ended
	reconnected        chan struct{}
	replayed           map[string]bool // the topics of refused retained requests
	replayedMutex      sync.Mutex
}

type status struct {
	Online bool `json:"online"`
}

// prepareMQTT links every machine that has no other link, and returns what must run.
func (d *Daemon) prepareMQTT(way config.MQTT) []func(context.Context) {
	b := &d.bus
	b.topic, b.encoding, b.reconnected = d.config.Topic()+"/", way.Encoding, make(chan struct{}, 1)
	b.replayed = map[string]bool{}
	b.delivered = func(order uint64) { d.enqueue(input{event: cell.Delivered{Order: order}}) }
	common := mqtt.Options{Broker: way.Broker, ClientID: way.ClientID, Username: way.Username, Password: way.Password.Reveal(),
		TLS: way.TLS, MaxPayload: codec.MaxMessage, Log: d.log}

	requests := common
	requests.Subscribe, requests.Receive, requests.Will = b.topic+"request/#", d.receiveRequest, new(message(b, "status", status{}))
	b.tried = make(chan struct{})
	tried := sync.OnceFunc(func() { close(b.tried) })
	requests.Changed = func(err error) {
		defer tried()
		if err != nil {
			b.fault.Store(&err)
		}
		if b.connected.Store(err == nil); err == nil {
			select {
			case b.reconnected <- struct{}{}:
			default:
			}
		}
	}
	b.requests = mqtt.New(requests)

	var served []int
	for i := range d.lines {
		if d.lines[i] == nil {
			d.lines[i], served = mqttLink{b, d.config.Settings.Timer[i]}, append(served, i+1)
		}
	}
	if len(served) == 0 {
		return []func(context.Context){b.requests.Run}
	}
	machines := common
	machines.ClientID += "-machines"
	machines.Subscribe, machines.Receive = b.topic+"machine/+/report", d.receiveReport
	machines.Changed = func(err error) {
		for _, number := range served {
			link := cell.Link{Machine: number, Up: err == nil}
			if err != nil {
				link.Reason = "the broker cannot be reached: " + err.Error()
			}
			d.enqueue(input{event: link})
		}
	}
	b.machines = mqtt.New(machines)
	return []func(context.Context){b.requests.Run, b.machines.Run}
}

// message is a value for one of the cell's topics. All but events and queries are retained.
func message[T status | cell.Plan | cell.State | cell.Notice | cell.Query](b *bus, topic string, value T) mqtt.Outgoing {
	payload, _ := b.encoding.Marshal(value) // these hold only finite numbers, text and times within range
	return mqtt.Outgoing{Topic: b.topic + topic, Payload: payload, Retained: topic != "event" && !strings.Contains(topic, "/")}
}

func (b *bus) publishEvent(notice cell.Notice) { b.requests.Publish(message(b, "event", notice)) }

type mqttLink struct {
	*bus
	timer bool
}

func (l mqttLink) Send(order cell.Order) {
	out := mqtt.Outgoing{Topic: fmt.Sprintf("%smachine/%d/order", l.topic, order.Machine), Payload: l.encoding.Order(order), Expires: time.Now().Add(orderExpiry)}
	if l.timer {
		out.Delivered = func() { l.delivered(order.Number) }
	}
	l.machines.Publish(out)
}

func (l mqttLink) Query(query cell.Query) {
	l.machines.Publish(message(l.bus, fmt.Sprintf("machine/%d/query", query.Machine), query))
}

func replayRefusal(topic string) *cell.Error {
	return &cell.Error{Code: codeRetained, Message: fmt.Sprintf("the broker replayed a retained message on %s, which is never carried out; publish without the retain flag, and clear the topic", topic)}
}

func (d *Daemon) receiveRequest(m mqtt.Message) {
	b := &d.bus
	path, ours := strings.CutPrefix(m.Topic, b.topic+"request/")
	if !ours || b.clears(m) {
		d.enqueue(input{done: func(cell.Reply) { m.Ack() }})
		return
	}
	request, refused := d.decoder.Request(path, m.Payload)
	if m.Retained {
		refused = replayRefusal(m.Topic)
		d.log.Warn(refused.Message)
	}
	d.request(request, refused, func(reply cell.Reply) {
		b.requests.Publish(mqtt.Outgoing{Topic: b.topic + "reply/" + path, Payload: request.Reply(reply)})
	}, m.Ack)
}

// clears tells the clearing of a retained request, which arrives as an empty payload, from a request with none.
func (b *bus) clears(m mqtt.Message) bool {
	b.replayedMutex.Lock()
	defer b.replayedMutex.Unlock()
	if m.Retained && len(b.replayed) < mostReplayed {
		b.replayed[m.Topic] = true
	}
	cleared := !m.Retained && len(m.Payload) == 0 && b.replayed[m.Topic]
	if cleared {
		delete(b.replayed, m.Topic)
	}
	return cleared
}

func (d *Daemon) receiveReport(m mqtt.Message) {
	name, ours := strings.CutPrefix(strings.TrimSuffix(m.Topic, "/report"), d.bus.topic+"machine/")
	if !ours || len(m.Payload) == 0 {
		d.enqueue(input{done: func(cell.Reply) { m.Ack() }})
		return
	}
	machine, _ := strconv.Atoi(name)
	report, passedOver, refused := d.decoder.MachineReport(machine, m.Payload)
	d.logPassedOver(machine, passedOver)
	// A replayed report about an order is still true. One about the machine may be long outdated.
	if m.Retained && report.Order == 0 {
		refused = replayRefusal(m.Topic)
	}
	d.report(machine, report, refused, m.Ack)
}
