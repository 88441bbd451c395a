package opcualink

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"
)

var (
	errOtherPolicy      = errors.New("answers with another security policy than Tandem asked for, so Tandem hung up; check that no other device answers at this address")
	errOtherCertificate = errors.New("answers with another certificate than the pinned one, so Tandem hung up; check that no other device answers at this address")
)

// guard relays a secured connection to the library, and ends it at an OpenSecureChannel message that names another policy
// or certificate. The library adopts both from such a message before it verifies it, also at a renewal. Checking its
// settings afterwards would not do, since a second message can put them back.
type guard struct {
	policy      string
	certificate []byte
	server      *uacp.Conn
	library     *net.TCPConn
	refusal     atomic.Pointer[error]
}

// startGuard takes over a connection after its handshake, and returns the one that the library is to use in its place.
func startGuard(ctx context.Context, wire *uacp.Conn, config *uasc.Config) (*guard, *uacp.Conn, error) {
	near, far, err := loopbackPair(ctx)
	if err != nil {
		wire.Close()
		return nil, nil, fmt.Errorf("cannot be checked, since this computer allows no connection on 127.0.0.1: %v", err) //nolint:errorlint // wrapped, it would be worded as the server's fault
	}
	g := &guard{policy: config.SecurityPolicyURI, certificate: config.RemoteCertificate, server: wire, library: near}
	go g.passRequests()
	go g.passReplies()
	guarded, err := uacp.NewConn(far, &uacp.Acknowledge{ReceiveBufSize: wire.ReceiveBufSize(), SendBufSize: wire.SendBufSize(),
		MaxMessageSize: wire.MaxMessageSize(), MaxChunkCount: wire.MaxChunkCount()})
	return g, guarded, err
}

// loopbackPair gives the two ends of a connection within this process. The library reads from nothing but a TCP socket.
func loopbackPair(ctx context.Context) (near, far *net.TCPConn, err error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, nil, err
	}
	defer listener.Close()
	dialed, err := (&net.Dialer{Timeout: connectTimeout}).DialContext(ctx, "tcp", listener.Addr().String())
	if err != nil {
		return nil, nil, err
	}
	_ = listener.SetDeadline(time.Now().Add(connectTimeout))
	for {
		if near, err = listener.AcceptTCP(); err != nil {
			dialed.Close()
			return nil, nil, err
		}
		if near.RemoteAddr().String() == dialed.LocalAddr().String() {
			return near, dialed.(*net.TCPConn), nil
		}
		near.Close() // another program was quicker
	}
}

func (g *guard) passRequests() {
	_, _ = io.Copy(g.server.TCPConn, g.library)
	g.server.Close()
	g.library.Close()
}

func (g *guard) passReplies() {
	defer func() {
		g.server.Close()
		_ = g.library.CloseWrite()
	}()
	for {
		chunk, err := g.server.Receive()
		if err != nil {
			return
		}
		if err := g.check(chunk); err != nil {
			g.refusal.Store(&err)
			return
		}
		if _, err := g.library.Write(chunk); err != nil {
			return
		}
	}
}

// check looks at the clear header of a chunk. The library then verifies the chunk's signature with the certificate in it.
func (g *guard) check(chunk []byte) error {
	if !bytes.HasPrefix(chunk, []byte(uasc.MessageTypeOpenSecureChannel)) {
		return nil
	}
	const policyAt = 12 // after the type, the size and the channel's id
	policy, rest := cutField(chunk[min(policyAt, len(chunk)):])
	if string(policy) != g.policy {
		return errOtherPolicy
	}
	// The certificates of its authorities may follow the server's own.
	if chain, _ := cutField(rest); !bytes.HasPrefix(chain, g.certificate) {
		return errOtherCertificate
	}
	return nil
}

// cutField splits off a field that begins with its length. One that is null or cut short is empty.
func cutField(data []byte) (field, rest []byte) {
	if len(data) < 4 {
		return nil, nil
	}
	length, data := binary.LittleEndian.Uint32(data), data[4:]
	if int64(length) > int64(len(data)) {
		return nil, nil
	}
	return data[:length], data[length:]
}
