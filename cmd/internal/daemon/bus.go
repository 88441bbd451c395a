package daemon

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/links"
	"example.com/tandem/adapters/mqtt"
	"example.com/tandem/config"
	"example.com/tandem/engine/cell"
)

// maxReplayed is how many topics of refused retained requests are remembered.
const maxReplayed = 64

// bus is the cell's MQTT session for requests, replies, events and the retained views.
type bus struct {
	topic         string // with its last slash
	encoding      codec.Encoding
	embedded      bool
	options       mqtt.Options // what all sessions with this broker have in common
	requests      *mqtt.Session
	connected     atomic.Bool
	fault         atomic.Pointer[error] // why it was last not connected
	republish     chan struct{}         // asks for all retained views to be published
	faults        brokerFaults
	reading       readCheck
	replayed      map[string]bool // the topics of refused retained requests
	replayedMutex sync.Mutex
}

type status struct {
	Online bool `json:"online"`
}

// prepareBus sets up the session for requests, and returns what must run.
func (d *Daemon) prepareBus(settings config.MQTT) []func(context.Context) {
	b := &d.bus
	b.topic, b.encoding, b.embedded = d.config.Topic()+"/", settings.Encoding, d.config.MQTT.Broker == ""
	b.republish, b.replayed = make(chan struct{}, 1), map[string]bool{}
	b.faults = brokerFaults{byTopic: map[string]brokerFault{}, changed: make(chan struct{}, 1), retries: make(backoff, 1)}
	common := mqtt.Options{Broker: settings.Broker, ClientID: settings.ClientID, Username: settings.Username, Password: settings.Password.Reveal(),
		TLS: settings.TLS, MaxPayload: codec.MaxMessage, MaxOutgoing: settings.MaxPayload, TryVersion5: !b.embedded && !settings.OnlyVersion3, Log: d.log}
	if b.embedded {
		common.ClientID = embeddedClientID(common.ClientID)
	}
	b.options = common

	requests, attempted := common, d.firstAttempts.add()
	requests.Subscribe, requests.Receive = b.topic+"request/#", d.receiveRequest
	requests.Will = &mqtt.Outgoing{Topic: b.topic + "status", Payload: encode(b.encoding, status{}), Retained: true}
	if !b.embedded {
		requests.Own = []string{b.topic + "reply/#", b.topic + "event", b.topic + "plan", b.topic + "state", b.topic + "status"}
	}
	requests.Changed = func(err error) {
		b.changed(err)
		attempted()
	}
	b.requests = mqtt.New(requests)
	return []func(context.Context){b.requests.Run, d.showFaults, b.retryFaults}
}

// offerTo describes the bus to a link, which may use the same broker.
func (b *bus) offerTo(host *links.Host) {
	offer := &host.Bus
	offer.Options, offer.Topic, offer.Encoding, offer.Embedded = b.options, b.topic, b.encoding, b.embedded
	offer.Undelivered, offer.RefuseReplay, offer.NewReadCheck = undelivered, replayRefusal, newReadCheck
	offer.Published = func(topic string, err error, retry func()) {
		if err == nil {
			b.faults.clear(topic)
		} else {
			b.faults.set(topic, brokerFault{message: undelivered(topic, err), retry: retry})
		}
	}
}

// embeddedClientID replaces what the embedded broker refuses in a client id, such as the dot in a cell's name.
func embeddedClientID(id string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" .*>", r) || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, id)
}

func (b *bus) changed(err error) {
	if err != nil {
		b.fault.Store(&err)
	}
	b.faults.clear(faultRequests)
	if b.connected.Store(err == nil); err != nil {
		return
	}
	limits := b.requests.Limits()
	b.faults.warnIf(limits.NoRetain, faultRetain, "the broker keeps no retained messages (retain_available), "+
		"so a new subscriber sees plan, state and status only when they next change; plan/get gives the plan at once")
	b.faults.warnIf(limits.NoQoS1, faultQoS, "the broker allows only QoS 0 (max_qos), "+
		"so it confirms no order, and keeps no request or report while Tandem is away")
	signal(b.republish)
	b.checkRequests()
}

// requestProbe is a request that Tandem sends to itself, and does not answer.
const requestProbe = `{"ref":"tandem checks that it hears requests","limit":1}`

func (b *bus) checkRequests() {
	b.reading.probe(b.requests, b.topic+"request/plan/get", []byte(requestProbe), func(unreceived bool) {
		if !unreceived {
			b.faults.clear(faultRequests)
			return
		}
		b.faults.set(faultRequests, brokerFault{message: unreadable(b.topic + "request/#"), stopsWork: true, retry: b.checkRequests})
	})
}

func encode[T status | cell.Plan | cell.State | cell.Notice](encoding codec.Encoding, value T) []byte {
	payload, _ := encoding.Marshal(value) // these hold only finite numbers, text and times within range
	return payload
}

// publish sends a message to one of the cell's topics, and keeps that topic's fault up to date.
func (b *bus) publish(topic string, message mqtt.Outgoing) {
	message.Topic = b.topic + topic
	told := message.Told
	message.Told = func(outcome mqtt.Outcome) {
		if told != nil {
			told(outcome)
		}
		if outcome.Err == nil {
			b.faults.clear(topic)
			return
		}
		retry := func() { b.requests.Publish(message) }
		if message.Retained { // a newer one may be on its way
			retry = func() { signal(b.republish) }
		}
		b.faults.set(topic, brokerFault{message: undelivered(message.Topic, outcome.Err), stopsWork: topic != "event" && topic != "status", retry: retry})
	}
	b.requests.Publish(message)
}

func (b *bus) publishEvent(notice cell.Notice) {
	b.publish("event", mqtt.Outgoing{Payload: encode(b.encoding, notice), Shorten: func(limit int) []byte { return shortNotice(b.encoding, notice, limit) }})
}

func (b *bus) publishReply(path string, request codec.Request, reply cell.Reply) {
	request.Event, request.Quote = nil, nil // a queued reply must not keep its batch in memory
	message := mqtt.Outgoing{Payload: request.Reply(reply), Shorten: func(limit int) []byte { return shortReply(request, reply, limit) }}
	if isRequestPath(path) {
		b.publish("reply/"+path, message)
		return
	}
	// Any sender can make up a path, and its reply is no measure of the broker.
	message.Topic = b.topic + "reply/" + path
	b.requests.Publish(message)
}

var requestPaths = codec.Paths()

func isRequestPath(path string) bool { return slices.Contains(requestPaths, path) }

func replayRefusal(topic string) *cell.Error {
	return &cell.Error{Code: codeRetained, Message: fmt.Sprintf("the broker replayed a retained message on %s, which is never carried out; publish without the retain flag, and clear the topic", topic)}
}

func (d *Daemon) receiveRequest(m mqtt.Message) {
	b := &d.bus
	path, ours := strings.CutPrefix(m.Topic, b.topic+"request/")
	if ours {
		b.reading.received.Add(1)
		b.faults.clear(faultRequests)
	}
	if !ours || b.clearsRetained(m) || string(m.Payload) == requestProbe {
		d.afterCommit(m.Ack)
		return
	}
	request, refused := d.decoder.Request(path, m.Payload)
	if refused == nil {
		refused = d.checkOrderSizes(request)
	}
	if m.Retained {
		refused = replayRefusal(m.Topic)
		d.log.Warn(refused.Message)
	}
	d.request(request, refused, func(reply cell.Reply) { b.publishReply(path, request, reply) }, m.Ack)
}

// clearsRetained reports whether a message only clears a retained request. That arrives
// as an empty payload, just as a request without a payload does.
func (b *bus) clearsRetained(m mqtt.Message) bool {
	b.replayedMutex.Lock()
	defer b.replayedMutex.Unlock()
	if m.Retained && len(b.replayed) < maxReplayed {
		b.replayed[m.Topic] = true
	}
	cleared := !m.Retained && len(m.Payload) == 0 && b.replayed[m.Topic]
	if cleared {
		delete(b.replayed, m.Topic)
	}
	return cleared
}
