//go:build system

package systemtest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
)

type certificate struct {
	cert, key string // files
	pair      tls.Certificate
}

func (c certificate) settings() string { return fmt.Sprintf("cert = %q\nkey = %q\n", c.cert, c.key) }

type authority struct {
	certificate
	t    *testing.T
	pool *x509.CertPool
}

func newAuthority(t *testing.T) *authority {
	a := &authority{t: t, pool: x509.NewCertPool()}
	a.certificate = a.issue("authority")
	a.pool.AddCert(a.pair.Leaf)
	return a
}

// issue signs a certificate for loopback. The first one is the authority's own.
func (a *authority) issue(name string) certificate {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	rig.Must(a.t, err)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, BasicConstraintsValid: true}
	signer := a.pair
	if template.IsCA = signer.Leaf == nil; template.IsCA {
		signer = tls.Certificate{Leaf: template, PrivateKey: key}
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, signer.Leaf, key.Public(), signer.PrivateKey)
	rig.Must(a.t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	rig.Must(a.t, err)
	dir := rig.Dir(a.t)
	issued := certificate{cert: filepath.Join(dir, "cert.pem"), key: filepath.Join(dir, "key.pem")}
	rig.Must(a.t, os.WriteFile(issued.cert, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}), 0o600))
	rig.Must(a.t, os.WriteFile(issued.key, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600))
	issued.pair, err = tls.LoadX509KeyPair(issued.cert, issued.key)
	rig.Must(a.t, err)
	return issued
}
