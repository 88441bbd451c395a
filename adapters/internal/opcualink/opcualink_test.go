package opcualink

import (
	"bytes"
	"context"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gopcua/opcua/ua"
)

func TestTheCertificateIsMadeOnceAndKept(t *testing.T) {
	files := identityFiles{dir: filepath.Join(t.TempDir(), "state", "opcua"), cell: "Pressé"}
	var loaded [2]identity
	var failures [2]error
	var both sync.WaitGroup
	for i := range loaded {
		both.Go(func() { loaded[i], failures[i] = files.load() })
	}
	both.Wait()
	if err := errors.Join(failures[0], failures[1], os.Remove(files.publicFile())); err != nil {
		t.Fatal(err)
	}
	again, err := files.load()
	public, _ := os.ReadFile(files.publicFile())
	if err != nil || !bytes.Equal(public, again.certificate) || !bytes.Equal(public, loaded[0].certificate) || !bytes.Equal(public, loaded[1].certificate) {
		t.Fatalf("the certificates differ; %v", err)
	}
	if certificate, err := x509.ParseCertificate(public); err != nil || certificate.IsCA || !strings.HasSuffix(again.uri, ":tandem:Press%C3%A9") {
		t.Errorf("the certificate for %s is wrong; %v", again.uri, err)
	}
	private := filepath.Join(files.dir, "private.pem")
	if info, _ := os.Stat(private); info.Mode().Perm() != 0o600 {
		t.Errorf("the key has the mode %v", info.Mode())
	}

	// A new certificate would silently lose the PLC's trust.
	_ = os.Truncate(private, 100)
	if _, err := files.load(); err == nil || !strings.Contains(err.Error(), "remove that file") {
		t.Errorf("a damaged key gives %v", err)
	}
}

func TestAServersOffersCannotLowerTheSecurity(t *testing.T) {
	own, err := identityFiles{dir: t.TempDir()}.load()
	if err != nil {
		t.Fatal(err)
	}
	const none, old, good = ua.SecurityPolicyURINone, ua.SecurityPolicyURIBasic256, ua.SecurityPolicyURIBasic256Sha256
	offer := func(policy string, mode ua.MessageSecurityMode, passwordPolicy string) *ua.EndpointDescription {
		return &ua.EndpointDescription{SecurityPolicyURI: policy, SecurityMode: mode, ServerCertificate: bytes.Repeat(own.certificate, 2), // a chain
			UserIdentityTokens: []*ua.UserTokenPolicy{{TokenType: ua.UserTokenTypeUserName, SecurityPolicyURI: passwordPolicy}}}
	}
	weak := []*ua.EndpointDescription{offer(none, ua.MessageSecurityModeNone, ""), offer(old, ua.MessageSecurityModeSignAndEncrypt, ""),
		offer(none, ua.MessageSecurityModeSignAndEncrypt, ""), offer(good, ua.MessageSecurityModeSign, none)}
	s := server{security: encrypt, fingerprint: fingerprint(own.certificate), username: "tandem"}
	refuses := func(s server, offers []*ua.EndpointDescription, want string) {
		t.Helper()
		if _, err := s.choose(offers); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	refuses(s, weak, `does not offer security = "encrypt"`)
	refuses(server{security: sign, fingerprint: s.fingerprint, username: "tandem"}, weak, "password in clear")
	strong := offer(good, ua.MessageSecurityModeSignAndEncrypt, none)
	all := append(slices.Clip(weak), strong)
	if chosen, err := s.choose(all); err != nil || chosen.policy != good || chosen.mode != strong.SecurityMode || !bytes.Equal(chosen.certificate, own.certificate) {
		t.Errorf("chose %s, %v; %v", chosen.policy, chosen.mode, err)
	}
	refuses(server{security: encrypt, username: "tandem"}, all, "does not trust yet")
	strong.ServerCertificate = nil
	refuses(s, all, "a certificate that cannot be used")
}

func TestAnotherKindOfServerIsNamed(t *testing.T) {
	for reply, want := range map[string]string{
		"HTTP/1.1 400 Bad Request\r\n\r\n":                     "does not speak OPC UA",
		"ACKF\x1c\x00\x00\x00" + strings.Repeat("\x00", 20):    "does not speak OPC UA", // buffers of no bytes
		"ERRF\x10\x00\x00\x00\x00\x00\x7d\x80\xff\xff\xff\xff": "answers BadTCPServerTooBusy",
		"": "hung up",
	} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		go func() {
			if connection, err := listener.Accept(); err == nil {
				defer connection.Close()
				_, _ = io.WriteString(connection, reply)
				_ = connection.(*net.TCPConn).CloseWrite()
				_, _ = io.Copy(io.Discard, connection)
			}
		}()
		s := server{url: "opc.tcp://plc", address: listener.Addr().String(), security: noSecurity}
		if _, err := s.connect(context.Background(), nil, ticket{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", reply, err, want)
		}
	}
}
