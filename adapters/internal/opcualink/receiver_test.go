package opcualink

import (
	"encoding/binary"
	"errors"
	"io"
	"net"
	"slices"
	"testing"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"
)

// serveOneReply opens a channel with no security, answers its first request with the given body, and waits for the client to hang up.
func serveOneReply(t *testing.T, body []byte) server {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		connection, err := listener.Accept()
		if err != nil {
			return
		}
		defer connection.Close()
		limits := &uacp.Acknowledge{ReceiveBufSize: bufferSize, SendBufSize: bufferSize, MaxChunkCount: 1, MaxMessageSize: bufferSize}
		wire, _ := uacp.NewConn(connection.(*net.TCPConn), limits)
		_, _ = wire.Receive()
		_ = wire.Send("ACKF", limits)
		config := &uasc.Config{SecurityPolicyURI: ua.SecurityPolicyURINone, SecurityMode: ua.MessageSecurityModeNone}
		secure, _ := uasc.NewServerSecureChannel("", wire, config, make(chan error, 1), 1, 1, 2)
		secure.Receive(t.Context())
		request := secure.Receive(t.Context())
		// The header has the size, the channel, its token, the sequence number and the request's number.
		head, _ := binary.Append([]byte("MSGF"), binary.LittleEndian, []uint32{uint32(24 + len(body)), 1, 2, 3, request.RequestID})
		_, _ = connection.Write(append(head, body...))
		_, _ = io.Copy(io.Discard, connection)
	}()
	return server{url: "opc.tcp://plc", address: listener.Addr().String(), security: noSecurity}
}

func TestAMalformedMessageEndsOnlyItsChannel(t *testing.T) {
	kind, _ := ua.NewFourByteExpandedNodeID(0, id.ReadResponse_Encoding_DefaultBinary).Encode()
	header, err := ua.Encode(&ua.ResponseHeader{ServiceDiagnostics: &ua.DiagnosticInfo{}, AdditionalHeader: ua.NewExtensionObject(nil)})
	if err != nil {
		t.Fatal(err)
	}
	const oneValue = "\x01\x00\x00\x00\x01"
	for name, variant := range map[string]string{
		"an array of -2 values":     "\x85\xfe\xff\xff\xff", // the library panics
		"a value that is cut short": "\x05\x01",
	} {
		s := serveOneReply(t, slices.Concat(kind, header, []byte(oneValue+variant)))
		if _, err := s.connect(t.Context(), nil, ticket{}); !errors.Is(err, errUndecodable) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}
