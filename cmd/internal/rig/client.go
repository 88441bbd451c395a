package rig

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/fxamacker/cbor/v2"

	"example.com/tandem/engine/cell"
)

// Login is how a client reaches a cell.
type Login struct {
	Broker, Cell       string // the default cell is cell1
	Prefix             string // default tandem/v1
	Username, Password string
	TLS                *tls.Config
}

// Fields are the members of a JSON or CBOR payload.
type Fields = map[string]any

// Message is one that a client has received. Its topic is relative to the cell's.
type Message struct {
	Topic    string
	Payload  []byte
	Retained bool
	At       time.Time
}

// IsJSON tells JSON from CBOR.
func (m Message) IsJSON() bool {
	return strings.HasPrefix(string(m.Payload[:min(1, len(m.Payload))]), "{")
}

var cborMode, _ = cbor.DecOptions{DefaultMapType: reflect.TypeFor[Fields]()}.DecMode()

// Decode reads a message in either encoding, by json tags. What cannot be read stays zero.
func Decode[V any](m Message) (value V) {
	text := m.Payload
	if !m.IsJSON() {
		var fields Fields
		_ = cborMode.Unmarshal(m.Payload, &fields)
		text, _ = json.Marshal(fields)
	}
	_ = json.Unmarshal(text, &value)
	return value
}

// Reply answers a request.
type Reply struct {
	Ref string `json:"ref"`
	OK  bool   `json:"ok"`
	cell.Reply
	Message `json:"-"`
}

// Order is what a machine is sent.
type Order struct {
	Order    uint64
	Machine  int
	Job      string
	Duration float64
	Data     Fields
}

// Client is a job sender that records what it receives. It reconnects by itself, and is safe for concurrent use.
type Client struct {
	CBOR bool // the encoding of its requests

	t       T
	mqtt    paho.Client
	topic   string
	name    string
	qos     atomic.Uint32 // the highest that the broker has granted
	refs    atomic.Uint64
	waiting sync.Map // by ref, a chan Reply

	mutex    sync.Mutex
	messages map[string][]Message
	heard    chan struct{} // closed at the next message
}

// Connect returns once the client has subscribed to some filters below the cell's topic.
func Connect(t T, login Login, filters ...string) *Client {
	t.Helper()
	c := &Client{t: t, topic: cmp.Or(login.Prefix, "tandem/v1") + "/" + cmp.Or(login.Cell, "cell1") + "/", name: rand.Text()[:8], messages: map[string][]Message{}, heard: make(chan struct{})}
	c.qos.Store(1)
	var subscribed atomic.Bool
	c.mqtt = paho.NewClient(paho.NewClientOptions().AddBroker(login.Broker).SetClientID("rig-" + c.name).SetProtocolVersion(4).
		SetUsername(login.Username).SetPassword(login.Password).SetTLSConfig(login.TLS).SetStore(paho.NewOrderedMemoryStore()).
		SetConnectRetry(true).SetConnectRetryInterval(50 * time.Millisecond).SetMaxReconnectInterval(100 * time.Millisecond).
		SetDefaultPublishHandler(c.receive).SetOnConnectHandler(func(client paho.Client) {
		for _, filter := range filters {
			token := client.Subscribe(c.topic+filter, 1, nil).(*paho.SubscribeToken)
			if token.WaitTimeout(Patience) && token.Error() == nil && token.Result()[c.topic+filter] == 0 {
				c.qos.Store(0)
			}
		}
		subscribed.Store(true)
	}))
	c.mqtt.Connect()
	t.Cleanup(func() { c.mqtt.Disconnect(0) })
	Eventually(t, "a connection to "+login.Broker, subscribed.Load)
	return c
}

func (c *Client) receive(_ paho.Client, received paho.Message) {
	m := Message{strings.TrimPrefix(received.Topic(), c.topic), received.Payload(), received.Retained(), time.Now()}
	c.mutex.Lock()
	if m.Topic == "plan" { // plans are large
		c.messages[m.Topic] = nil
	}
	c.messages[m.Topic] = append(c.messages[m.Topic], m)
	close(c.heard)
	c.heard = make(chan struct{})
	c.mutex.Unlock()
	if strings.HasPrefix(m.Topic, "reply/") {
		reply := Decode[Reply](m)
		if waiter, found := c.waiting.LoadAndDelete(reply.Ref); found {
			reply.Message = m
			waiter.(chan Reply) <- reply
		}
	}
}

// Messages are all that have come on a topic. Of plans it keeps only the last.
func (c *Client) Messages(topic string) []Message {
	messages, _ := c.Watch(topic)
	return messages
}

// Topics are those on which anything has come.
func (c *Client) Topics() []string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return slices.Sorted(maps.Keys(c.messages))
}

// Watch is Messages, and a channel that closes when any other message comes.
func (c *Client) Watch(topic string) ([]Message, <-chan struct{}) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.messages[topic], c.heard
}

// Await returns the first message on a topic for which wanted is true, whether it has come already or is yet to come.
func Await[V any](c *Client, topic string, wanted func(V) bool) (value V) {
	c.t.Helper()
	var seen time.Time
	Eventually(c.t, "a certain message on "+topic, func() bool {
		for _, m := range c.Messages(topic) {
			if !m.At.Before(seen) {
				if seen, value = m.At, Decode[V](m); wanted(value) {
					return true
				}
			}
		}
		return false
	})
	return value
}

// AwaitLast waits until wanted is true of the newest message on a topic.
func AwaitLast[V any](c *Client, topic string, wanted func(V) bool) (value V) {
	c.t.Helper()
	Eventually(c.t, "a certain last message on "+topic, func() bool {
		messages := c.Messages(topic)
		if len(messages) > 0 {
			value = Decode[V](messages[len(messages)-1])
		}
		return len(messages) > 0 && wanted(value)
	})
	return value
}

// AwaitEvent waits for an event of a kind about a job. An empty job matches any.
func (c *Client) AwaitEvent(kind cell.NoticeKind, job string) cell.Notice {
	c.t.Helper()
	return Await(c, "event", func(n cell.Notice) bool { return n.Kind == kind && (job == "" || n.Job == job) })
}

// Publish sends bytes once, and does not wait.
func (c *Client) Publish(topic string, payload []byte, retained bool) paho.Token {
	return c.mqtt.Publish(c.topic+topic, byte(c.qos.Load()), retained, payload)
}

// PublishAtMostOnce is Publish at QoS 0.
func (c *Client) PublishAtMostOnce(topic string, payload []byte, retained bool) paho.Token {
	return c.mqtt.Publish(c.topic+topic, 0, retained, payload)
}

// Report publishes a report as a machine would.
func (c *Client) Report(machine int, order uint64, state cell.ReportState) {
	c.Publish(fmt.Sprintf("machine/%d/report", machine), c.encode(Fields{"order": order, "state": state}), false)
}

func (c *Client) encode(fields Fields) []byte {
	marshal := json.Marshal
	if c.CBOR {
		marshal = cbor.Marshal
	}
	payload, err := marshal(fields)
	Must(c.t, err)
	return payload
}

// Send publishes a request once, under a new ref, and returns where its reply will come.
func (c *Client) Send(path string, fields Fields) <-chan Reply {
	answered := make(chan Reply, 1)
	c.Publish("request/"+path, c.expect(fields, answered), false)
	return answered
}

func (c *Client) expect(fields Fields, answered chan Reply) []byte {
	ref := fmt.Sprint(c.name, c.refs.Add(1))
	c.waiting.Store(ref, answered)
	all := Fields{"ref": ref}
	maps.Copy(all, fields)
	return c.encode(all)
}

// Request repeats a request until it is answered.
func (c *Client) Request(path string, fields Fields) Reply {
	c.t.Helper()
	answered := make(chan Reply, 1)
	payload := c.expect(fields, answered)
	for wait, began := 500*time.Millisecond, time.Now(); time.Since(began) < Patience; wait += wait / 2 {
		c.Publish("request/"+path, payload, false)
		select {
		case reply := <-answered:
			return reply
		case <-time.After(wait):
		}
	}
	c.t.Fatalf("no reply to %s %.200q", path, payload)
	return Reply{}
}

// Do is a Request that must be answered with ok.
func (c *Client) Do(path string, fields Fields) Reply {
	c.t.Helper()
	reply := c.Request(path, fields)
	if !reply.OK {
		c.t.Fatalf("%s is refused: %+v", path, reply.Error)
	}
	return reply
}
