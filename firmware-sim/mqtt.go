package firmwaresim

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/engine/cell"
)

// MQTT says how machines reach their cell's broker.
type MQTT struct {
	Broker             string // such as tcp://127.0.0.1:1883
	Prefix, Cell       string // default tandem/v1 and cell1
	Username, Password string
	TLS                *tls.Config
	Machines           []int  // default: both
	Ready              func() // called each time the machines have subscribed
}

// ServeMQTT connects machines to a broker, again and again if need be.
// It returns the Verdict when ctx ends, or at the first wrong order.
func (s *Shop) ServeMQTT(ctx context.Context, link MQTT) error {
	machines, changed, err := s.attach(link.Machines)
	if err != nil {
		return err
	}
	var controllers []*mqttController
	for _, m := range machines {
		topic := fmt.Sprintf("%s/%s/machine/%d/", cmp.Or(link.Prefix, "tandem/v1"), cmp.Or(link.Cell, "cell1"), m.number)
		controllers = append(controllers, &mqttController{machine: m, topic: topic, changed: changed})
	}
	for lastError := ""; ; {
		err := s.mqttSession(ctx, link, controllers, changed)
		if err == nil {
			return s.Verdict()
		}
		if err.Error() != lastError {
			lastError = err.Error()
			s.options.Log.Warn("no link to the broker; trying again", "broker", link.Broker, "error", err)
		}
		if !s.pause(ctx, 200*time.Millisecond) {
			return s.Verdict()
		}
	}
}

// pause waits for a time, and reports whether the simulation should go on.
func (s *Shop) pause(ctx context.Context, length time.Duration) bool {
	select {
	case <-time.After(length):
		return true
	case <-ctx.Done():
	case <-s.gotWrongOrder:
	}
	return false
}

// mqttSession serves one connection. Its session is clean, so that no order waits at the broker and comes stale.
func (s *Shop) mqttSession(ctx context.Context, link MQTT, controllers []*mqttController, changed <-chan struct{}) error {
	lost := make(chan error, 1)
	client := paho.NewClient(paho.NewClientOptions().AddBroker(link.Broker).SetClientID("sim-" + rand.Text()[:12]).
		SetUsername(link.Username).SetPassword(link.Password).SetTLSConfig(link.TLS).SetProtocolVersion(4).
		SetAutoReconnect(false).SetConnectTimeout(brokerTimeout).SetWriteTimeout(brokerTimeout).SetKeepAlive(2 * brokerTimeout).
		SetConnectionLostHandler(func(_ paho.Client, err error) { lost <- err }))
	defer client.Disconnect(100)
	if err := await(ctx, client.Connect()); err != nil {
		return err
	}
	trips := &roundTrips{began: time.Now()}
	for _, c := range controllers {
		onOrder := func(_ paho.Client, message paho.Message) { c.onOrder(message, trips) }
		for name, handler := range map[string]paho.MessageHandler{"order": onOrder, "query": c.onQuery} {
			// At QoS 1 a broker may queue orders, and answer a round trip ahead of them.
			if err := await(ctx, client.Subscribe(c.topic+name, 0, handler)); err != nil {
				return err
			}
		}
		c.repeat()
	}
	if link.Ready != nil {
		link.Ready()
	}
	var began time.Time
	var answer <-chan struct{}
	var trip paho.Token
	for tick := time.Tick(tripEvery); ; {
		select {
		case <-tick:
			if trips.stalled() {
				return errors.New("the link has stalled")
			}
			if answer == nil {
				// A broker answers this though there is no such subscription.
				began, trip = time.Now(), client.Unsubscribe(controllers[0].topic+"none")
				answer = trip.Done()
			}
		case <-answer:
			if answer = nil; trip.Error() == nil {
				trips.answered(began)
			}
		case <-changed:
			for _, c := range controllers {
				c.report(client)
			}
		case err := <-lost:
			return fmt.Errorf("connection lost: %w", err)
		case <-ctx.Done():
			return nil
		case <-s.gotWrongOrder:
			return nil
		}
	}
}

const brokerTimeout = 5 * time.Second

func await(ctx context.Context, token paho.Token) error {
	ctx, cancel := context.WithTimeout(ctx, brokerTimeout)
	defer cancel()
	select {
	case <-token.Done():
		return token.Error()
	case <-ctx.Done():
		return ctx.Err()
	}
}

type mqttController struct {
	machine  *machine
	topic    string
	changed  chan struct{}
	again    atomic.Bool
	reported status
	wasDown  bool
	expiry   expiry
}

func (c *mqttController) onOrder(message paho.Message, trips *roundTrips) {
	var order struct {
		Order    uint64    `json:"order"`
		Job      string    `json:"job"`
		Duration float64   `json:"duration"`
		StartBy  time.Time `json:"start_by"`
		Kind     string    `json:"kind"`
		Product  string    `json:"product"`
		Quantity int       `json:"quantity"`
		To       string    `json:"to"`
	}
	decode, log := cbor.Unmarshal, c.machine.shop.options.Log
	if json.Valid(message.Payload()) {
		decode = json.Unmarshal
	}
	if err := decode(message.Payload(), &order); err != nil || order.Order == 0 || message.Retained() {
		log.Warn("passed over an unreadable or retained order", "topic", message.Topic(), "error", err)
		return
	}
	switch {
	case trips.stalled():
		log.Warn("passed over an order that came over a stalled link", "order", order.Order)
	case !order.StartBy.IsZero() && c.expired(order.Order, order.StartBy):
		log.Warn("passed over an order that is past its start_by; if that happens often, check the clock", "order", order.Order, "start_by", order.StartBy)
	default:
		c.machine.take(Run{Order: order.Order, Job: order.Job, Work: time.Duration(order.Duration * float64(time.Second)),
			Product: cmp.Or(order.To, order.Product), Quantity: order.Quantity, Changeover: order.Kind == "changeover"})
	}
	c.repeat()
}

// expired reports whether a copy of an order is past its start_by. It takes the lock, since the
// handler of a closed connection may still be running beside that of the next.
func (c *mqttController) expired(order uint64, startBy time.Time) bool {
	shop := c.machine.shop
	shop.mu.Lock()
	defer shop.mu.Unlock()
	return c.expiry.expired(order, shop.past(startBy))
}

func (c *mqttController) onQuery(paho.Client, paho.Message) { c.repeat() }

func (c *mqttController) repeat() {
	c.again.Store(true)
	signal(c.changed)
}

type mqttReport struct {
	Order uint64           `json:"order,omitempty"`
	Job   string           `json:"job,omitempty"`
	State cell.ReportState `json:"state"`
	Until time.Time        `json:"until,omitzero"`
}

// report publishes what has changed, or all of it if it was asked for.
func (c *mqttController) report(client paho.Client) {
	publish := func(report mqttReport) {
		payload, _ := json.Marshal(report)
		client.Publish(c.topic+"report", 1, false, payload)
	}
	again, now := c.again.Swap(false), c.machine.status()
	if !now.down && (c.reported.down || again && c.wasDown) {
		publish(mqttReport{State: cell.Up})
	}
	if now.down && (again || !c.reported.down || !now.until.Equal(c.reported.until)) {
		publish(mqttReport{State: cell.Down, Until: now.until.UTC()})
	}
	if now.order != 0 && (again || now.order != c.reported.order || now.state != c.reported.state) {
		publish(mqttReport{Order: now.order, Job: now.job, State: now.state})
	}
	c.reported, c.wasDown = now, c.wasDown || now.down
}
