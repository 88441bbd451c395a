package mqtt

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// reason is an MQTT 5 reason code that reports a failure.
type reason byte

const (
	firstFailure       reason = 0x80
	unspecified        reason = 0x83 // some releases of Mosquitto give it for a message that is too large
	unsupportedVersion reason = 0x84
	badLogin           reason = 0x86
	notAuthorised      reason = 0x87
	packetTooLarge     reason = 0x95
	retainUnsupported  reason = 0x9a
	qosUnsupported     reason = 0x9b
)

var reasonTexts = map[reason]string{
	0x85: "the client id is not valid", badLogin: "bad user name or password", notAuthorised: "not authorised",
	0x88: "it is unavailable", 0x89: "it is busy", 0x8a: "this client is banned", 0x8b: "it is shutting down",
	0x8e: "another client has connected with the same client id", 0x90: "the topic is not valid", packetTooLarge: "the packet is too large",
	0x96: "too many messages a second", 0x97: "a quota is used up", 0x9f: "too many connections a second",
}

func (r reason) Error() string {
	if text, known := reasonTexts[r]; known {
		return "the broker says: " + text
	}
	return fmt.Sprintf("the broker gives reason code %#x", byte(r))
}

// brokerProperties are the limits that a broker states when it accepts a connection. A zero value sets no limit.
type brokerProperties struct {
	maxPacket, maxInFlight int
	keepAlive              time.Duration
	noRetain, noQoS1       bool
}

// version5 carries the client's MQTT 3.1.1 packets as MQTT 5. Only in that version does a broker
// state its limits, and say that it refuses a message: in 3.1.1 it acknowledges the message and drops it.
type version5 struct {
	net.Conn
	source *bufio.Reader
	unread bytes.Reader

	mutex   sync.Mutex
	stated  brokerProperties
	refused map[uint16]reason // by packet id
	ended   error             // why the broker refused or closed the connection
}

func asVersion5(conn net.Conn) *version5 {
	return &version5{Conn: conn, source: bufio.NewReader(conn), refused: map[uint16]reason{}}
}

func frame(first byte, parts ...[]byte) []byte {
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	return slices.Concat(append([][]byte{binary.AppendUvarint([]byte{first}, uint64(length))}, parts...)...)
}

// afterText is the length of the string that body begins with, and of its two length bytes.
func afterText(body []byte) int { return 2 + int(binary.BigEndian.Uint16(body)) }

// afterTopic is where a PUBLISH has its properties.
func afterTopic(first byte, body []byte) int {
	if qos := first >> 1 & 3; qos > 0 {
		return afterText(body) + 2
	}
	return afterText(body)
}

// Write takes one whole packet, which is how the client writes.
func (v *version5) Write(packet []byte) (int, error) {
	_, size := binary.Uvarint(packet[1:])
	first, body, none := packet[0], packet[1+size:], []byte{0}
	out := packet
	switch first >> 4 {
	case packets.Connect:
		const level, flags, payload, hasWill = 6, 7, 10, 4
		neverExpires := []byte{5, 0x11, 0xff, 0xff, 0xff, 0xff}
		will := payload + afterText(body[payload:])
		if body[flags]&hasWill == 0 {
			none = nil
		}
		out = frame(first, body[:level], []byte{5}, body[flags:payload], neverExpires, body[payload:will], none, body[will:])
	case packets.Publish:
		at := afterTopic(first, body)
		out = frame(first, body[:at], none, body[at:])
	case packets.Subscribe, packets.Unsubscribe:
		out = frame(first, body[:2], none, body[2:])
	}
	if _, err := v.Conn.Write(out); err != nil {
		return 0, err
	}
	return len(packet), nil
}

func (v *version5) Read(into []byte) (int, error) {
	if v.unread.Len() == 0 {
		first, err := v.source.ReadByte()
		if err != nil {
			return 0, err
		}
		length, err := binary.ReadUvarint(v.source)
		if err != nil {
			return 0, err
		}
		body := make([]byte, length) // the connection below bounds it
		if _, err := io.ReadFull(v.source, body); err != nil {
			return 0, err
		}
		packet, err := v.translate(first, body)
		if err != nil {
			return 0, err
		}
		v.unread.Reset(packet)
	}
	return v.unread.Read(into)
}

// translate turns a packet from the broker into 3.1.1, and keeps what that version has no place for.
func (v *version5) translate(first byte, body []byte) ([]byte, error) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	switch kind := first >> 4; {
	case kind == packets.Pingresp:
		return frame(first), nil
	case kind == packets.Disconnect:
		if v.ended = io.EOF; len(body) > 0 && reason(body[0]) >= firstFailure {
			v.ended = reason(body[0])
		}
		return nil, v.ended
	case len(body) < 2, kind == packets.Publish && len(body) < afterTopic(first, body):
		return nil, errNotMQTT
	case kind == packets.Connack:
		if code := reason(body[1]); code >= firstFailure {
			v.ended = code
		} else if code != 0 || len(body) == 2 { // an answer in 3.1.1
			v.ended = unsupportedVersion
		}
		properties, _ := splitProperties(body[2:])
		v.stated = readProperties(properties)
		return frame(first, body[:2]), v.ended
	case kind == packets.Publish:
		at := afterTopic(first, body)
		_, payload := splitProperties(body[at:])
		return frame(first, body[:at], payload), nil
	case kind == packets.Suback:
		_, codes := splitProperties(body[2:])
		return frame(first, body[:2], codes), nil
	case kind == packets.Puback && len(body) > 2 && reason(body[2]) >= firstFailure:
		v.refused[binary.BigEndian.Uint16(body)] = reason(body[2])
	}
	return frame(first, body[:2]), nil
}

// splitProperties separates a packet's properties from what follows. If they are cut short,
// all of data is the rest, so that it cannot pass for an empty payload.
func splitProperties(data []byte) (properties, rest []byte) {
	length, size := binary.Uvarint(data)
	if size <= 0 || length > uint64(len(data)-size) {
		return nil, data
	}
	return data[size : size+int(length)], data[size+int(length):]
}

func readProperties(properties []byte) (s brokerProperties) {
	const serverKeepAlive, receiveMaximum, maximumQoS, retainAvailable, userProperty, maximumPacketSize = 0x13, 0x21, 0x24, 0x25, 0x26, 0x27
	widths := map[byte]int{0x11: 4, serverKeepAlive: 2, receiveMaximum: 2, 0x22: 2, maximumQoS: 1, retainAvailable: 1, maximumPacketSize: 4, 0x28: 1, 0x29: 1, 0x2a: 1}
	for len(properties) > 1 {
		id, value := properties[0], properties[1:]
		width, isNumber := widths[id]
		if !isNumber && len(value) >= 2 {
			if width = afterText(value); id == userProperty && len(value) >= width+2 {
				width += afterText(value[width:])
			}
		}
		if width == 0 || width > len(value) {
			break
		}
		var number uint64
		for _, b := range value[:min(width, 4)] {
			number = number<<8 | uint64(b)
		}
		switch properties = value[width:]; id {
		case serverKeepAlive:
			s.keepAlive = time.Duration(number) * time.Second
		case receiveMaximum:
			s.maxInFlight = int(number)
		case maximumQoS:
			s.noQoS1 = number == 0
		case retainAvailable:
			s.noRetain = number == 0
		case maximumPacketSize:
			s.maxPacket = int(min(number, longestPacket))
		}
	}
	return s
}

// brokerState is what the broker has stated, and why it ended the connection, if it has.
func (v *version5) brokerState() (brokerProperties, error) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	return v.stated, v.ended
}

// refusal is why the broker refused an acknowledged message, or zero. The reason is forgotten once it has been returned.
func (v *version5) refusal(id uint16) reason {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	defer delete(v.refused, id)
	return v.refused[id]
}
