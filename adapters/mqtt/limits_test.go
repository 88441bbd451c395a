package mqtt

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

func tryVersion5(o *Options) { o.TryVersion5 = true }

// rawPacket reads the next packet in any version.
func (s *script) rawPacket() (first byte, body []byte) {
	s.t.Helper()
	header := bufio.NewReader(oneByte{s.conn})
	first, _ = header.ReadByte()
	length, err := binary.ReadUvarint(header)
	if body = make([]byte, length); err == nil {
		_, err = io.ReadFull(s.conn, body)
	}
	if err != nil {
		s.t.Fatal(err)
	}
	if first>>4 == packets.Pingreq {
		s.send(packets.NewControlPacket(packets.Pingresp))
		return s.rawPacket()
	}
	return first, body
}

// oneByte keeps a buffered reader from reading ahead.
type oneByte struct{ io.Reader }

func (o oneByte) Read(into []byte) (int, error) { return o.Reader.Read(into[:1]) }

func (s *script) sendRaw(first byte, body ...byte) {
	if _, err := s.conn.Write(frame(first, body)); err != nil {
		s.t.Fatal(err)
	}
}

// hello takes a connection, and returns its CONNECT.
func (s *script) hello() []byte {
	s.t.Helper()
	var err error
	if s.conn, err = s.listener.Accept(); err != nil {
		s.t.Fatal(err)
	}
	_ = s.conn.SetDeadline(time.Now().Add(patience))
	_, body := s.rawPacket()
	return body
}

// connect5 accepts a connection in MQTT 5, with some properties.
func (s *script) connect5(properties ...byte) *script {
	s.t.Helper()
	if hello := s.hello(); hello[6] != 5 || !bytes.Contains(hello, []byte("\x05\x11\xff\xff\xff\xff\x00\x04cell\x00\x00\x06status")) {
		s.t.Fatalf("it connects with %q", hello)
	}
	s.sendRaw(0x20, append([]byte{0, 0, byte(len(properties))}, properties...)...)
	_, subscription := s.rawPacket()
	s.sendRaw(0x90, subscription[0], subscription[1], 0, 1)
	if err := next(s, s.changes); err != nil {
		s.t.Fatal(err)
	}
	return s
}

// answer5 acknowledges the next message on "out" with a reason code, and returns its payload.
func (s *script) answer5(code reason) string {
	s.t.Helper()
	_, body := s.rawPacket()
	s.sendRaw(0x40, body[5], body[6], byte(code))
	return string(body[8:])
}

// sayLong publishes a message that can be shortened to any length.
func (s *script) sayLong(size int) <-chan Outcome {
	payload, told := make([]byte, size), make(chan Outcome, 10)
	s.Publish(Outgoing{Topic: "out", Payload: payload, Shorten: func(limit int) []byte { return payload[:limit] }, Told: func(o Outcome) { told <- o }})
	return told
}

func TestARefusedMessageIsNotDelivered(t *testing.T) {
	s, told := newScript(t, tryVersion5).connect5(), make(chan Outcome, 1)
	s.Publish(Outgoing{Topic: "out", Delivered: func() { t.Error("it counts as delivered") }, Told: func(o Outcome) { told <- o }})
	s.answer5(notAuthorised)
	if err := next(s, told).Err; err == nil || !strings.Contains(err.Error(), "access rules") {
		t.Errorf("got %v", err)
	}
}

func TestAStatedLimitIsKept(t *testing.T) {
	s := newScript(t, tryVersion5).connect5(0x26, 0, 1, 'k', 0, 1, 'v', 0x27, 0, 0, 4, 0)
	refused := make(chan Outcome, 1)
	s.Publish(Outgoing{Topic: "out", Payload: make([]byte, 1024), Told: func(o Outcome) { refused <- o }})
	told := s.sayLong(5000)
	if size, outcome := len(s.answer5(0)), next(s, told); size < 1000 || size+11 > 1024 || !strings.Contains(outcome.Shortened, "1024") {
		t.Errorf("%d bytes are sent, and the outcome is %+v", size, outcome)
	}
	if next(s, refused).Err == nil {
		t.Error("a message that cannot be shortened passes")
	}
}

func TestAMessageThatIsTooLargeIsSentAgainShorter(t *testing.T) {
	s := newScript(t, tryVersion5).connect5()
	told := s.sayLong(8000)
	if sizes := [3]int{len(s.answer5(packetTooLarge)), len(s.answer5(packetTooLarge)), len(s.answer5(0))}; sizes != [3]int{8000, 4000, 2000} || next(s, told).Shortened == "" {
		t.Errorf("the sizes are %v", sizes)
	}
}

func TestPropertiesAreNoPartOfAPayload(t *testing.T) {
	s := newScript(t, tryVersion5).connect5()
	s.sendRaw(0x32, []byte("\x00\x04in/a\x00\x07\x02\x01\x01text")...)
	if m := next(s, s.received); m.Topic != "in/a" || string(m.Payload) != "text" || !m.NewSession {
		t.Errorf("got %+v", m)
	}
}

func TestABrokerWithoutVersion5IsSpokenToIn311(t *testing.T) {
	s := newScript(t, tryVersion5)
	s.hello()
	s.sendRaw(0x20, 0, 1)
	s.conn.Close()
	if s.connect().Limits().TellsRefusals {
		t.Error("its acknowledgements are believed")
	}
}

func TestAShorterKeepAliveIsTaken(t *testing.T) {
	s := newScript(t, tryVersion5)
	s.hello()
	s.sendRaw(0x20, 0, 0, 3, 0x13, 0, 2)
	defer s.conn.Close()
	if seconds := s.hello()[9]; seconds != 2 {
		t.Errorf("it asks for %d s", seconds)
	}
}

func TestAHangUpWhileTheBrokerStartsCostsNoFeature(t *testing.T) {
	s := newScript(t)
	s.hello()
	s.conn.Close()
	s.hello()
	s.send(packets.NewControlPacket(packets.Connack))
	defer s.conn.Close()
	if limits := s.connect().Limits(); limits.NoRetain || limits.NoQoS1 {
		t.Errorf("it works with %+v", limits)
	}
}

func TestAMessageThatTheBrokerHangsUpOnDoesNotLoop(t *testing.T) {
	s := newScript(t).connect()
	told := s.sayLong(8000)
	for range 5 {
		published := expect[*packets.PublishPacket](s)
		if len(published.Payload) <= 3000 {
			if s.acknowledge(published); next(s, told).Shortened == "" {
				t.Error("it does not say that the message is shortened")
			}
			return
		}
		if err := s.hangUp(); strings.Contains(err.Error(), "client id") {
			t.Errorf("it says %v", err)
		}
		s.connect()
	}
	t.Error("the message is never short enough")
}

func TestSilenceCountsOnlyOnATopicThatHasBeenHeard(t *testing.T) {
	s := newScript(t, func(o *Options) { o.Own = []string{"out"} })
	own := s.accept()
	s.send(&packets.SubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Suback}, MessageID: own.MessageID, ReturnCodes: []byte{0}})
	if err := s.grant(expect[*packets.SubscribePacket](s), 1); err != nil {
		t.Fatal(err)
	}
	send := func(comesBack, answers bool) Outcome {
		told := s.sayLong(10)
		published := expect[*packets.PublishPacket](s)
		if s.acknowledge(published); comesBack {
			published.Qos = 0
			s.send(published)
			s.deliver(1, "in/after", "")
			next(s, s.received)
		}
		if answers {
			s.send(&packets.UnsubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Unsuback}, MessageID: expect[*packets.UnsubscribePacket](s).MessageID})
		}
		return next(s, told)
	}
	if unchecked, received := send(false, false), send(true, false); unchecked.Err != nil || received.Err != nil {
		t.Errorf("got %v and %v", unchecked, received)
	}
	if dropped, stalled := send(false, true), send(false, false); dropped.Err == nil || dropped.Stalled || stalled.Err == nil || !stalled.Stalled {
		t.Errorf("got %v and %v", dropped, stalled)
	}
}

func TestRepeatedHangUpsOnAShortMessageNameItsTopic(t *testing.T) {
	s := newScript(t)
	for range 6 {
		s.connect().say("forbidden")
		s.expectPublished("forbidden")
		if brokerState := s.hangUp().Error(); strings.Contains(brokerState, "for out") && strings.Contains(brokerState, "access rules") {
			return
		}
	}
	t.Error("it never says so")
}
