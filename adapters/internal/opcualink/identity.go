package opcualink

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// identity is the certificate with which Tandem introduces itself to a server, and its key.
type identity struct {
	certificate []byte // DER
	key         *rsa.PrivateKey
	uri         string // the application URI, which a server compares with the session's
}

// identityFiles says where the identity is: in the files of the settings, or else in a directory where Tandem makes its own.
type identityFiles struct {
	cert, key string
	dir, cell string
}

// publicFile is the certificate that a PLC must be given to trust.
func (f identityFiles) publicFile() string {
	if f.cert != "" {
		return f.cert
	}
	return filepath.Join(f.dir, "tandem.der")
}

// load reads the identity. If it is Tandem's own, the first call makes it.
func (f identityFiles) load() (identity, error) {
	if f.cert != "" {
		return readIdentity(f.cert, f.key)
	}
	// One file holds the key and the certificate, so that a power cut or a second process cannot leave a pair that does not match.
	private := filepath.Join(f.dir, "private.pem")
	if _, err := os.Stat(private); errors.Is(err, fs.ErrNotExist) {
		if err := f.create(private); err != nil && !errors.Is(err, fs.ErrExist) {
			return identity{}, fmt.Errorf("the OPC UA certificate of Tandem cannot be made: %w", err)
		}
	}
	own, err := readIdentity(private, private)
	if errors.Is(err, fs.ErrPermission) {
		return own, fmt.Errorf("%w; run tandem as the user that owns the state directory", err)
	} else if err != nil {
		return own, fmt.Errorf("%w; remove that file to have a new one made", err)
	}
	if public, _ := os.ReadFile(f.publicFile()); !bytes.Equal(public, own.certificate) {
		err = writeFile(f.publicFile(), own.certificate, 0o644, os.Rename)
	}
	return own, err
}

func readIdentity(certFile, keyFile string) (identity, error) {
	pair, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return identity{}, fmt.Errorf("the certificate %s cannot be loaded with its key: %w", certFile, err)
	}
	key, isRSA := pair.PrivateKey.(*rsa.PrivateKey)
	if !isRSA || key.N.BitLen() < 2048 || key.N.BitLen() > 4096 || len(pair.Leaf.URIs) == 0 {
		return identity{}, fmt.Errorf("the certificate %s does not suit OPC UA, which needs an RSA key of 2048 to 4096 bits and a URI in subjectAltName", certFile)
	}
	return identity{slices.Clip(pair.Leaf.Raw), key, pair.Leaf.URIs[0].String()}, nil
}

func (f identityFiles) create(path string) error {
	if err := makeDirectory(f.dir); err != nil {
		return err
	}
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return err
	}
	host, _ := os.Hostname()
	if host = url.PathEscape(host); host == "" {
		host = "localhost"
	}
	keyID := sha1.Sum(x509.MarshalPKCS1PublicKey(&key.PublicKey))
	template := &x509.Certificate{
		Subject:  pkix.Name{CommonName: fmt.Sprintf("Tandem %.57s", f.cell), Organization: []string{"Tandem"}},
		URIs:     []*url.URL{{Scheme: "urn", Opaque: host + ":tandem:" + url.PathEscape(f.cell)}},
		DNSNames: []string{host},
		// The dates are fixed and far apart, since neither this box nor the PLC may know the time yet.
		NotBefore: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC), NotAfter: time.Date(2049, 12, 31, 0, 0, 0, 0, time.UTC),
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageContentCommitment | x509.KeyUsageKeyEncipherment |
			x509.KeyUsageDataEncipherment | x509.KeyUsageCertSign,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth, x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true, SubjectKeyId: keyID[:], AuthorityKeyId: keyID[:],
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	if err != nil {
		return err
	}
	return writeFile(path, slices.Concat(
		pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}),
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})), 0o600, os.Link)
}

func makeDirectory(dir string) error {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	return inheritOwner(dir)
}

// writeFile puts a file in place whole, and on the disk. Put is os.Rename to replace another, or os.Link to keep it.
func writeFile(path string, content []byte, mode fs.FileMode, put func(from, to string) error) error {
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer dir.Close()
	draft, err := os.CreateTemp(dir.Name(), "draft-")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(content)
	if err = errors.Join(err, draft.Chmod(mode), inheritOwner(draft.Name()), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := put(draft.Name(), path); err != nil {
		return err
	}
	_ = dir.Sync() // not every system can
	return nil
}
