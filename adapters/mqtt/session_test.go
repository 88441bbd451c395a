package mqtt

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = 30 * time.Second

// script is a session whose broker is played by the test, packet by packet.
type script struct {
	*Session
	t        *testing.T
	listener net.Listener
	conn     net.Conn
	received chan Message
	changes  chan error
	stop     func()
}

func newScript(t *testing.T, changes ...func(*Options)) *script {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s := &script{t: t, listener: listener, received: make(chan Message, 5000), changes: make(chan error, 100)}
	options := Options{Broker: "tcp://" + listener.Addr().String(), ClientID: "cell", Subscribe: "in/#", MaxPayload: 1000,
		Will:    &Outgoing{Topic: "status", Payload: []byte("gone"), Retained: true},
		Receive: func(m Message) { s.received <- m }, Changed: func(err error) { s.changes <- err }, Log: slog.New(slog.DiscardHandler)}
	for _, change := range changes {
		change(&options)
	}
	s.Session = New(options)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { s.Run(ctx) })
	s.stop = cancel
	t.Cleanup(func() {
		cancel()
		listener.Close()
		s.conn.Close()
		running.Wait()
	})
	return s
}

func next[V any](s *script, from <-chan V) (value V) {
	s.t.Helper()
	select {
	case value = <-from:
	case <-time.After(patience):
		s.t.Fatalf("no %T comes", value)
	}
	return value
}

// expect reads the next packet but for pings, which it answers.
func expect[P packets.ControlPacket](s *script) P {
	s.t.Helper()
	packet, err := packets.ReadPacket(s.conn)
	if _, is := packet.(*packets.PingreqPacket); is {
		s.send(packets.NewControlPacket(packets.Pingresp))
		return expect[P](s)
	}
	wanted, is := packet.(P)
	if !is {
		s.t.Fatalf("got %v (%v), want a %T", packet, err, wanted)
	}
	return wanted
}

func (s *script) send(packet packets.ControlPacket) {
	if err := packet.Write(s.conn); err != nil {
		s.t.Fatal(err)
	}
}

// accept takes a connection as far as its subscription.
func (s *script) accept() *packets.SubscribePacket {
	s.t.Helper()
	var err error
	if s.conn, err = s.listener.Accept(); err != nil {
		s.t.Fatal(err)
	}
	_ = s.conn.SetDeadline(time.Now().Add(patience))
	if hello := expect[*packets.ConnectPacket](s); hello.CleanSession || !hello.WillRetain || hello.WillTopic != "status" {
		s.t.Fatalf("it connects with %v", hello)
	}
	s.send(packets.NewControlPacket(packets.Connack))
	return expect[*packets.SubscribePacket](s)
}

func (s *script) grant(subscription *packets.SubscribePacket, code byte) error {
	s.send(&packets.SubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Suback}, MessageID: subscription.MessageID, ReturnCodes: []byte{code}})
	return next(s, s.changes)
}

func (s *script) connect() *script {
	s.t.Helper()
	if err := s.grant(s.accept(), 1); err != nil {
		s.t.Fatal(err)
	}
	return s
}

func (s *script) hangUp() error {
	s.conn.Close()
	return next(s, s.changes)
}

func (s *script) deliver(id uint16, topic, payload string) {
	s.send(&packets.PublishPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Publish, Qos: 1}, MessageID: id, TopicName: topic, Payload: []byte(payload)})
}

func (s *script) expectPublished(payload string) *packets.PublishPacket {
	s.t.Helper()
	got := expect[*packets.PublishPacket](s)
	if string(got.Payload) != payload || got.Qos != 1 {
		s.t.Fatalf("got %q at QoS %d, want %q", got.Payload, got.Qos, payload)
	}
	return got
}

func (s *script) expectAck(id uint16) {
	s.t.Helper()
	if got := expect[*packets.PubackPacket](s); got.MessageID != id {
		s.t.Fatalf("message %d is acknowledged, want %d", got.MessageID, id)
	}
}

func (s *script) acknowledge(published *packets.PublishPacket) {
	s.send(&packets.PubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Puback}, MessageID: published.MessageID})
}

func (s *script) say(payload string) { s.Publish(Outgoing{Topic: "out", Payload: []byte(payload)}) }

// The broker grants no subscription and acknowledges no reply here, and the messages match no filter.
func TestABacklogIsAnsweredAndThenAcknowledgedInOrder(t *testing.T) {
	s := newScript(t)
	s.accept()
	const count = 300
	for id := range uint16(count) {
		s.deliver(id+1, "of/an/old/subscription", fmt.Sprint(id))
	}
	for id := range uint16(count) {
		m := next(s, s.received)
		s.say("reply " + string(m.Payload))
		m.Ack()
		s.expectPublished(fmt.Sprint("reply ", id))
		s.expectAck(id + 1)
	}
}

func TestARefusedSubscriptionIsNoConnection(t *testing.T) {
	s := newScript(t)
	if err := s.grant(s.accept(), 0x80); err == nil || !strings.Contains(err.Error(), "refuses the subscription to in/#") {
		t.Fatalf("got %v", err)
	}
	s.connect()
}

func TestNothingOfALostConnectionGoesOverTheNext(t *testing.T) {
	s, delivered := newScript(t).connect(), make(chan string, 3)
	order := func(payload string, life time.Duration) {
		s.Publish(Outgoing{Topic: "out", Payload: []byte(payload), Expires: time.Now().Add(life), Delivered: func() { delivered <- payload }})
	}
	order("never acknowledged", time.Hour)
	s.expectPublished("never acknowledged")
	s.deliver(7, "in/a", "old")
	old := next(s, s.received)
	_ = s.hangUp()
	order("stale", -time.Second)
	s.connect()
	old.Ack() // number 7 may be another message by now
	order("fresh", time.Hour)
	s.acknowledge(s.expectPublished("fresh"))
	if first := next(s, delivered); first != "fresh" {
		t.Errorf("%q counts as delivered", first)
	}
}

func TestWhatIsQueuedMeanwhileKeepsItsOrder(t *testing.T) {
	s := newScript(t).connect()
	_ = s.hangUp()
	for i := range 50 {
		s.Publish(Outgoing{Topic: "plan", Payload: fmt.Append(nil, "plan ", i), Retained: true})
		s.say(fmt.Sprint(i))
	}
	s.accept()
	for i := range 49 {
		s.expectPublished(fmt.Sprint(i))
	}
	s.expectPublished("plan 49")
	s.expectPublished("49")
}

func TestAnOversizedMessageIsCutAndTheNextIsWhole(t *testing.T) {
	s := newScript(t).connect()
	s.deliver(1, "in/big", strings.Repeat("x", 3<<20))
	s.deliver(2, "in/small", "whole")
	big := next(s, s.received)
	if size := len(big.Payload); size <= 1000 || size > 100_000 {
		t.Errorf("it arrives with %d bytes", size)
	}
	big.Ack()
	s.expectAck(1)
	if small := next(s, s.received); string(small.Payload) != "whole" {
		t.Errorf("the next is %q", small.Payload)
	}
}

func TestRepeatedEvictionNamesTheClientID(t *testing.T) {
	s := newScript(t)
	for range 6 {
		if strings.Contains(s.connect().hangUp().Error(), `same client id "cell"`) {
			return
		}
	}
	t.Error("it never says so")
}

func TestACleanEndSendsWhatIsQueuedAndTheWill(t *testing.T) {
	s := newScript(t).connect()
	s.say("last words")
	s.stop()
	s.expectPublished("last words")
	s.acknowledge(s.expectPublished("gone"))
	expect[*packets.DisconnectPacket](s)
}

func TestTheOutboxIsBoundedAndKeepsWhatIsRetained(t *testing.T) {
	for _, size := range []int{1, 1 << 20} {
		s, payload := New(Options{}), make([]byte, size)
		s.Publish(Outgoing{Topic: "state", Retained: true})
		for range 2 * maxQueued {
			s.Publish(Outgoing{Topic: "event", Payload: payload})
		}
		if o := &s.outbox; len(o.items) > maxQueued || o.bytes > maxQueuedBytes || o.items[0].Topic != "state" {
			t.Errorf("it holds %d messages of %d bytes, the first for %s", len(o.items), o.bytes, o.items[0].Topic)
		}
	}
}
