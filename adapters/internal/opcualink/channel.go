package opcualink

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"
)

const (
	// connectTimeout limits each step of connecting. A small PLC takes seconds for the RSA operations.
	connectTimeout = 10 * time.Second
	// bufferSize is the least that OPC UA allows. The library allocates that much for every reply.
	bufferSize    = 8192
	maxBufferSize = 1 << 20
	// keyLifetime is how long a channel's keys are used before they are renewed, unless the server wants less.
	keyLifetime = time.Hour
)

var (
	errHungUp      = errors.New("hung up; if it always does, check the port in endpoint, and that the PLC allows this client")
	errSilent      = errors.New("does not answer")
	errNotOPCUA    = errors.New("does not speak OPC UA; check the port in endpoint")
	errUndecodable = errors.New("sent a message that is not valid OPC UA")
	errTooLarge    = errors.New("sent a message that is larger than Tandem accepts")
	errMalformed   = errors.New("gave a reply that does not match the request")
)

// channel is a secure channel on a TCP connection of its own. Tandem uses the library at this level, and not its
// client, which leaves a session open after a refused login and panics on a server's wrong signature.
type channel struct {
	*uasc.SecureChannel
	wire     *uacp.Conn
	receiver *receiver
	guard    *guard // nil with no security
}

// dial connects to the address in the settings. The addresses that a server gives for itself often hold a name that only it knows.
func (s server) dial(ctx context.Context) (*uacp.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	tcp, err := new(net.Dialer).DialContext(ctx, "tcp", s.address)
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { tcp.Close() })()
	wire, err := uacp.NewConn(tcp.(*net.TCPConn), &uacp.Acknowledge{ReceiveBufSize: bufferSize, SendBufSize: bufferSize})
	if err == nil {
		err = wire.Handshake(ctx, s.url)
	}
	switch refusal, refused := errors.AsType[*uacp.Error](err); {
	case refused:
		err = ua.StatusCode(refusal.ErrorCode)
	case ctx.Err() != nil, errors.Is(err, os.ErrDeadlineExceeded):
		err = errSilent
	case err == nil && min(wire.ReceiveBufSize(), wire.SendBufSize()) >= bufferSize && wire.ReceiveBufSize() <= maxBufferSize:
		return wire, nil
	case !hungUp(err):
		err = errNotOPCUA
	}
	tcp.Close()
	return nil, err
}

// openChannel takes over a connection, and closes it if it fails.
func (s server) openChannel(ctx context.Context, wire *uacp.Conn, config *uasc.Config) (channel, error) {
	config.Lifetime, config.RequestTimeout = uint32(keyLifetime.Milliseconds()), connectTimeout
	c := channel{wire: wire}
	var err error
	if config.SecurityMode != ua.MessageSecurityModeNone {
		if c.guard, c.wire, err = startGuard(ctx, wire, config); err != nil {
			return c, err
		}
	}
	c.SecureChannel, err = uasc.NewSecureChannel(s.url, c.wire, config, make(chan error, 1)) // each request gets its error anyway
	if err == nil {
		c.receiver = startReceiver(c.SecureChannel)
		err = c.cause(c.Open(ctx))
	}
	if err != nil {
		c.hangUp()
	}
	return c, err
}

// cause gives the reason for a request's error. To the library, a guard's refusal looks as if the server had hung up.
func (c channel) cause(err error) error {
	if err != nil && c.guard != nil {
		if refusal := c.guard.refusal.Load(); refusal != nil {
			return lastingRefusal{*refusal}
		}
	}
	return c.receiver.explain(err)
}

// hangUp closes the connection. A guard first passes on what has been sent, unless the server has stopped reading.
func (c channel) hangUp() {
	c.wire.Close()
	if c.guard != nil {
		_ = c.guard.server.SetDeadline(time.Now().Add(goodbyeTimeout))
	}
}

func (c channel) close() {
	// Its goodbye must not wait for a server that has stopped reading.
	defer time.AfterFunc(time.Second, c.hangUp).Stop()
	c.Close()
	c.hangUp()
}

// call sends a request, and returns its response.
func call[R ua.Response](ctx context.Context, c channel, token *ua.NodeID, timeout time.Duration, request ua.Request) (response R, err error) {
	err = c.SendRequestWithTimeout(ctx, request, token, timeout, func(answer ua.Response) error {
		var fits bool
		if response, fits = answer.(R); !fits {
			return errMalformed
		}
		return nil
	})
	return response, c.cause(err)
}

func hungUp(err error) bool {
	for _, cause := range []error{io.EOF, io.ErrUnexpectedEOF, syscall.ECONNRESET, syscall.EPIPE, net.ErrClosed} {
		if errors.Is(err, cause) {
			return true
		}
	}
	return false
}

func statusName(status ua.StatusCode) string {
	const codeBits = 0xFFFF0000 // the others only qualify the code
	if known, found := ua.StatusCodes[status&codeBits]; found {
		return strings.TrimPrefix(known.Name, "Status")
	}
	return fmt.Sprintf("status 0x%08X", uint32(status))
}

// explain words an error as a sentence about the server. It names no local port, so it stays the same from one attempt to the next.
func (s server) explain(err error) error {
	status, isStatus := errors.AsType[ua.StatusCode](err)
	failure, onSocket := errors.AsType[*net.OpError](err)
	switch {
	case hungUp(err):
		err = errHungUp
	case status == ua.StatusBadTimeout, onSocket && failure.Timeout():
		err = errSilent
	case errors.Is(err, syscall.ECONNREFUSED):
		err = errors.New("refuses the connection; check the port in endpoint, and that the PLC's OPC UA server is turned on")
	case onSocket:
		err = fmt.Errorf("cannot be reached: %w", failure.Err)
	case status == ua.StatusBadTooManySessions:
		err = errors.New("has no session free; close another client, or wait for a lost session to time out")
	case isStatus:
		err = fmt.Errorf("answers %s", statusName(status))
	}
	return fmt.Errorf("the server %s %w", s.url, err)
}
