package main

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"os"
	"strings"

	"example.com/tandem/config"
)

// secureTransport trusts the system's certificates, the one in the settings and that of --ca.
func (r *remoteCell) secureTransport(settings *config.HTTP) (*http.Transport, error) {
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	secure := &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: roots}
	for _, file := range []struct{ source, path string }{{"http.cert", settings.Cert}, {"--ca", r.CA}} {
		if file.path == "" {
			continue
		}
		text, err := os.ReadFile(file.path)
		if err != nil {
			return nil, badInputf("%s: %w", file.source, err)
		}
		if !roots.AppendCertsFromPEM(text) {
			return nil, badInputf("%s: %s holds no certificate in PEM form", file.source, file.path)
		}
		// The address in the settings is often loopback, which the certificate need not name.
		if r.URL == "" && file.path == settings.Cert {
			secure.ServerName = firstName(text)
		}
	}
	return &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: secure}, nil
}

// firstName is a host for which the first certificate in a file is valid. It is empty if there is none.
func firstName(text []byte) string {
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		switch cert, err := x509.ParseCertificate(block.Bytes); {
		case err != nil: // the file may hold the key too
		case len(cert.DNSNames) > 0:
			return strings.Replace(cert.DNSNames[0], "*", "tandem", 1)
		case len(cert.IPAddresses) > 0:
			return cert.IPAddresses[0].String()
		}
	}
	return ""
}
