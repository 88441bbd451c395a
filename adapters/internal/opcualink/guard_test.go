package opcualink

import (
	"bytes"
	"crypto/rand"
	"crypto/x509"
	"encoding/binary"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"
)

const mockPolicy = ua.SecurityPolicyURIBasic256Sha256

// mockPLC offers one encrypted endpoint with the pinned certificate, and counts the logins and writes that reach it.
type mockPLC struct {
	pinned identity
	// misbehave runs before the secure channel is opened or, with atRenewal, after the login.
	misbehave      func(*uacp.Conn, *uasc.Config)
	atRenewal      bool
	logins, writes int
}

// listen serves the discovery and then one secure channel. Wait returns once the client has hung up on both.
func (p *mockPLC) listen(t *testing.T) (address string, wait func()) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	serving.Go(func() {
		for _, secured := range []bool{false, true} {
			if connection, err := listener.Accept(); err == nil {
				p.serve(t, connection.(*net.TCPConn), secured)
			}
		}
	})
	return listener.Addr().String(), func() { listener.Close(); serving.Wait() }
}

func (p *mockPLC) serve(t *testing.T, connection *net.TCPConn, secured bool) {
	defer connection.Close()
	limits := &uacp.Acknowledge{ReceiveBufSize: bufferSize, SendBufSize: bufferSize, MaxChunkCount: 1, MaxMessageSize: bufferSize}
	wire, _ := uacp.NewConn(connection, limits)
	_, _ = wire.Receive()
	_ = wire.Send("ACKF", limits)
	config := &uasc.Config{SecurityPolicyURI: ua.SecurityPolicyURINone, SecurityMode: ua.MessageSecurityModeNone, Certificate: p.pinned.certificate, LocalKey: p.pinned.key}
	secure, _ := uasc.NewServerSecureChannel("", wire, config, make(chan error, 1), 1, 1, 2)
	if secured && !p.atRenewal {
		p.misbehave(wire, config)
	}
	header := &ua.ResponseHeader{ServiceDiagnostics: &ua.DiagnosticInfo{}, AdditionalHeader: ua.NewExtensionObject(nil)}
	for message := secure.Receive(t.Context()); message.Err == nil; message = secure.Receive(t.Context()) {
		reply := func(response ua.Response) {
			_ = secure.SendResponseWithContext(t.Context(), message.RequestID, response)
		}
		switch request := message.Request().(type) {
		case *ua.GetEndpointsRequest:
			reply(&ua.GetEndpointsResponse{ResponseHeader: header, Endpoints: []*ua.EndpointDescription{{
				Server:            &ua.ApplicationDescription{ApplicationName: &ua.LocalizedText{}},
				ServerCertificate: p.pinned.certificate, SecurityPolicyURI: mockPolicy, SecurityMode: ua.MessageSecurityModeSignAndEncrypt,
				// Only the channel protects this password.
				UserIdentityTokens: []*ua.UserTokenPolicy{{TokenType: ua.UserTokenTypeUserName, SecurityPolicyURI: ua.SecurityPolicyURINone}},
			}}})
		case *ua.CreateSessionRequest:
			signature, _, _ := secure.NewSessionSignature(request.ClientCertificate, request.ClientNonce)
			reply(&ua.CreateSessionResponse{ResponseHeader: header, SessionID: ua.NewTwoByteNodeID(1), AuthenticationToken: ua.NewTwoByteNodeID(1),
				ServerSignature: &ua.SignatureData{Signature: signature}})
		case *ua.ActivateSessionRequest:
			p.logins++
			reply(&ua.ActivateSessionResponse{ResponseHeader: header})
			if p.atRenewal {
				p.misbehave(wire, config)
			}
		case *ua.WriteRequest:
			p.writes++
			reply(&ua.WriteResponse{ResponseHeader: header, Results: []ua.StatusCode{ua.StatusOK}})
		}
	}
}

func TestAChannelKeepsItsPolicyAndThePinnedCertificate(t *testing.T) {
	files := identityFiles{dir: t.TempDir()}
	pinned, err := files.load() // both sides use it, since making a key is slow
	if err != nil {
		t.Fatal(err)
	}
	other, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, &pinned.key.PublicKey, pinned.key)
	if err != nil {
		t.Fatal(err)
	}
	shows := func(chain ...[]byte) func(*uacp.Conn, *uasc.Config) {
		return func(_ *uacp.Conn, config *uasc.Config) { config.Certificate = bytes.Join(chain, nil) }
	}
	// inserts sends an unsigned header ahead of the true reply.
	inserts := func(policy string, certificate []byte) func(*uacp.Conn, *uasc.Config) {
		return func(wire *uacp.Conn, _ *uasc.Config) {
			security, _ := uasc.NewAsymmetricSecurityHeader(policy, certificate, nil).Encode()
			head, _ := binary.Append([]byte("OPNF"), binary.LittleEndian, []uint32{uint32(12 + len(security) + 256), 1})
			_, _ = wire.Write(slices.Concat(head, security, make([]byte, 256)))
		}
	}
	for name, c := range map[string]struct {
		misbehave func(*uacp.Conn, *uasc.Config)
		want      error
	}{
		"the pinned certificate":       {shows(pinned.certificate), nil},
		"the pinned one with a chain":  {shows(pinned.certificate, other), nil},
		"another certificate":          {shows(other), errOtherCertificate},
		"the pinned one as its issuer": {shows(other, pinned.certificate), errOtherCertificate},
		"another one for a moment":     {inserts(mockPolicy, other), errOtherCertificate},
		"no certificate":               {inserts(mockPolicy, nil), errOtherCertificate},
		"no security":                  {inserts(ua.SecurityPolicyURINone, pinned.certificate), errOtherPolicy},
		"an older policy":              {inserts(ua.SecurityPolicyURIBasic128Rsa15, pinned.certificate), errOtherPolicy},
	} {
		for when, atRenewal := range map[string]bool{" at the opening": false, " at a renewal": true} {
			t.Run(name+when, func(t *testing.T) {
				plc := &mockPLC{pinned: pinned, misbehave: c.misbehave, atRenewal: atRenewal}
				address, wait := plc.listen(t)
				s := server{url: "opc.tcp://plc", address: address, security: encrypt, fingerprint: fingerprint(pinned.certificate), username: "tandem", identity: files}
				opened, err := s.connect(t.Context(), func() string { return "secret" }, ticket{})
				if err == nil {
					// The write follows a failed renewal too, since the library's own timer ignores the error.
					if err := opened.Renew(t.Context()); err != nil && c.want == nil {
						t.Errorf("the renewal gives %v", err)
					}
					_, err = opened.write(t.Context(), time.Minute, []*ua.NodeID{ua.NewTwoByteNodeID(7)}, []*ua.Variant{ua.MustVariant(true)})
					opened.close()
				}
				wait()
				switch {
				case c.want == nil && (err != nil || plc.logins != 1 || plc.writes != 1),
					c.want != nil && (err == nil || !strings.Contains(err.Error(), c.want.Error()) || plc.writes > 0 || plc.logins > 0 && !atRenewal):
					t.Errorf("the server got %d logins and %d writes; the error is %v, want %v", plc.logins, plc.writes, err, c.want)
				}
			})
		}
	}
}

func TestAHeaderThatIsCutShortIsRefused(t *testing.T) {
	g := guard{policy: mockPolicy, certificate: []byte("pinned")}
	security, _ := uasc.NewAsymmetricSecurityHeader(g.policy, g.certificate, nil).Encode()
	whole := slices.Concat([]byte("OPNF"), make([]byte, 8), security[:len(security)-4])
	for size := 8; size <= len(whole); size++ {
		if err := g.check(whole[:size]); (err == nil) != (size == len(whole)) {
			t.Errorf("%d of %d bytes give %v", size, len(whole), err)
		}
	}
}
