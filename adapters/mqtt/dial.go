package mqtt

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"
	"syscall"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

var errNotMQTT = errors.New("the other side does not speak MQTT")

func dial(ctx context.Context, address *url.URL, config *tls.Config) (net.Conn, error) {
	dialer := &net.Dialer{Timeout: connectTimeout}
	switch address.Scheme {
	case "tcp", "mqtt":
		return dialer.DialContext(ctx, "tcp", net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), "1883")))
	case "ssl", "tls", "mqtts":
		return (&tls.Dialer{NetDialer: dialer, Config: config}).DialContext(ctx, "tcp", net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), "8883")))
	case "ws", "wss":
		return paho.NewWebsocket(address.String(), config, connectTimeout, nil, nil)
	}
	return nil, fmt.Errorf("%q is not tcp, tls, ws or wss", address.Scheme)
}

// truncating cuts incoming packets to a length, and discards the rest as it streams by. An
// oversized message then costs bounded memory, and is refused and acknowledged like any other.
// The client's own limit would drop the connection, only to be sent the same message again.
type truncating struct {
	net.Conn
	source *bufio.Reader
	limit  uint64
	header bytes.Reader
	body   uint64 // still to pass on
	excess uint64 // to discard after that
}

func truncate(conn net.Conn, limit int) net.Conn {
	return &truncating{Conn: conn, source: bufio.NewReader(conn), limit: uint64(limit)}
}

func (t *truncating) Read(into []byte) (int, error) {
	if t.header.Len() == 0 && t.body == 0 {
		if err := t.nextPacket(); err != nil {
			return 0, err
		}
	}
	if t.header.Len() > 0 {
		return t.header.Read(into)
	}
	n, err := t.source.Read(into[:min(uint64(len(into)), t.body)])
	t.body -= uint64(n)
	return n, err
}

func (t *truncating) nextPacket() error {
	if _, err := io.CopyN(io.Discard, t.source, int64(t.excess)); err != nil {
		return err
	}
	kind, err := t.source.ReadByte()
	if err != nil {
		return err
	}
	length, err := binary.ReadUvarint(t.source) // MQTT's remaining length has the same form
	if err == nil && length > longestPacket {
		err = errNotMQTT
	}
	t.body = min(length, t.limit)
	t.excess = length - t.body
	t.header.Reset(binary.AppendUvarint([]byte{kind}, t.body))
	return err
}

func hungUp(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

// withHint adds to a connection error the setting that may be at fault.
func withHint(err error) error {
	var hint string
	switch {
	case refusesLogin(err):
		hint = "check mqtt.username and the password"
	case errors.Is(err, packets.ErrorRefusedIDRejected):
		hint = "check mqtt.client_id, and that the broker allows a keep-alive of " + keepAlive.String()
	case errors.As(err, new(*tls.CertificateVerificationError)):
		hint = "check mqtt.ca, the name in mqtt.broker, and this computer's clock"
	case strings.Contains(err.Error(), "remote error: tls"):
		hint = "check mqtt.cert"
	case hungUp(err), errors.Is(err, errNotMQTT):
		// The cause is left out: it names a new local port each time, and would fill the log.
		return errors.New("the other side hung up or does not speak MQTT; check the port in mqtt.broker, and whether it needs ssl:// or a client certificate")
	default:
		return err
	}
	return fmt.Errorf("%w; %s", err, hint)
}
