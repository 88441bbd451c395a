//go:build !nobroker

package broker

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"errors"
)

// trustOwnCertificate lets the daemon and its broker know each other by the one certificate that they
// share, whatever names and uses it was issued for. Other clients are checked as the settings say.
func trustOwnCertificate(settings *tls.Config) (server, client *tls.Config) {
	isOwn := func(state tls.ConnectionState) bool {
		return bytes.Equal(state.PeerCertificates[0].Raw, settings.Certificates[0].Certificate[0])
	}
	client = &tls.Config{
		MinVersion:           settings.MinVersion,
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &settings.Certificates[0], nil },
		InsecureSkipVerify:   true, // VerifyConnection does it instead
		VerifyConnection: func(state tls.ConnectionState) error {
			if !isOwn(state) {
				return errors.New("the broker's certificate is not the embedded broker's")
			}
			return nil
		},
	}
	server = settings.Clone()
	if settings.ClientCAs == nil {
		return server, client
	}
	server.ClientAuth = tls.RequireAnyClientCert
	server.VerifyConnection = func(state tls.ConnectionState) error {
		if isOwn(state) {
			return nil
		}
		between := x509.NewCertPool()
		for _, certificate := range state.PeerCertificates[1:] {
			between.AddCert(certificate)
		}
		_, err := state.PeerCertificates[0].Verify(x509.VerifyOptions{
			Roots: settings.ClientCAs, Intermediates: between, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}})
		return err
	}
	return server, client
}
