package opcualink

import (
	"encoding/binary"
	"errors"
	"io"
	"net"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"
)

// serveOneReply opens a channel with no security, answers its first request with the given body in as many chunks as that takes, and waits for the client to hang up.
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
		limits := &uacp.Acknowledge{ReceiveBufSize: bufferSize, SendBufSize: bufferSize, MaxChunkCount: 1 << 20, MaxMessageSize: 1 << 30}
		wire, _ := uacp.NewConn(connection.(*net.TCPConn), limits)
		_, _ = wire.Receive()
		_ = wire.Send("ACKF", limits)
		config := &uasc.Config{SecurityPolicyURI: ua.SecurityPolicyURINone, SecurityMode: ua.MessageSecurityModeNone}
		secure, _ := uasc.NewServerSecureChannel("", wire, config, make(chan error, 1), 1, 1, 2)
		secure.Receive(t.Context())
		request := secure.Receive(t.Context())
		// The header has the size, the channel, its token, the sequence number and the request's number.
		for number := uint32(3); len(body) > 0; number++ {
			kind, size := "MSGF", min(len(body), bufferSize-24)
			if size < len(body) {
				kind = "MSGC"
			}
			head, _ := binary.Append([]byte(kind), binary.LittleEndian, []uint32{uint32(24 + size), 1, 2, number, request.RequestID})
			_, _ = connection.Write(append(head, body[:size]...))
			body = body[size:]
		}
		_, _ = io.Copy(io.Discard, connection)
	}()
	return server{url: "opc.tcp://plc", address: listener.Addr().String(), security: noSecurity}
}

// readResponse is a response to a read, with the given bytes after its header.
func readResponse(t testing.TB, results string) []byte {
	kind, _ := ua.NewFourByteExpandedNodeID(0, id.ReadResponse_Encoding_DefaultBinary).Encode()
	header, err := ua.Encode(&ua.ResponseHeader{ServiceDiagnostics: &ua.DiagnosticInfo{}, AdditionalHeader: ua.NewExtensionObject(nil)})
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(kind, header, []byte(results))
}

func number(n uint32) string { return string(binary.LittleEndian.AppendUint32(nil, n)) }

func allocatedBy(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAMalformedMessageEndsOnlyItsChannel(t *testing.T) {
	oneValue := number(1) + "\x01"
	structure, _ := ua.NewFourByteExpandedNodeID(0, id.Argument_Encoding_DefaultBinary).Encode()
	argument := number(0) + "\x00\x00" + number(0) + number(20e6) // a name, a type, a rank, and the length of a list
	for name, c := range map[string]struct {
		results string
		want    error
	}{
		"an array of -2 values":      {oneValue + "\x85\xfe\xff\xff\xff", errUndecodable},
		"a value that is cut short":  {oneValue + "\x05\x01", errUndecodable},
		"a list that is not there":   {number(20e6), errUndecodable},
		"the same within a value":    {oneValue + "\x16" + string(structure) + "\x01" + number(uint32(len(argument))) + argument, errUndecodable},
		"too many dimensions":        {oneValue + "\xc3" + number(0) + number(20e6), errTooLarge},
		"dimensions that overflow":   {oneValue + "\xc3" + number(0) + number(3) + number(1<<10) + number(1<<10) + number(1<<12) + number(0), errUndecodable},
		"values within values":       {oneValue + strings.Repeat("\x18", 500_000) + "\x00" + number(0), errTooLarge},
		"a million empty values":     {number(1e6) + strings.Repeat("\x00", 1e6) + number(0), errTooLarge},
		"chunks that go on and on":   {oneValue + "\x0c" + number(20e6) + strings.Repeat("x", 20e6) + number(0), errTooLarge},
		"a whole reply, in 7 chunks": {oneValue + "\x0c" + number(50_000) + strings.Repeat("x", 50_000) + number(0), errMalformed}, // it is for another request
	} {
		s := serveOneReply(t, readResponse(t, c.results))
		var err error
		allocated := allocatedBy(func() { _, err = s.connect(t.Context(), nil, ticket{}) })
		if !errors.Is(err, c.want) || allocated > 32<<20 {
			t.Errorf("%s gives %v, and allocates %d MB", name, err, allocated>>20)
		}
	}
}
