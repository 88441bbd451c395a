package config

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
)

// brokerSchemes has the usual port of each scheme, and whether it is encrypted.
var brokerSchemes = map[string]struct {
	port   string
	secure bool
}{
	"tcp": {"1883", false}, "mqtt": {"1883", false}, "ws": {"80", false},
	"ssl": {"8883", true}, "tls": {"8883", true}, "mqtts": {"8883", true}, "wss": {"443", true},
}

// parseBroker completes a broker's URL with its scheme and port. Its errors never quote the text, which may hold a password.
func parseBroker(text string) (string, error) {
	if strings.Contains(text, "@") {
		return "", errors.New("holds a login; give it as username and password, which stay out of the log")
	}
	if !strings.Contains(text, "://") {
		text = "tcp://" + text
	}
	address, err := url.Parse(text)
	if err != nil || address.Hostname() == "" || brokerSchemes[address.Scheme].port == "" {
		return "", errors.New(`is not an address such as "tcp://host:1883", "ssl://host:8883" or "ws://host/mqtt"`)
	}
	if address.Port() == "" {
		address.Host = net.JoinHostPort(address.Hostname(), brokerSchemes[address.Scheme].port)
	}
	_, err = parseListen(address.Host)
	return address.String(), err
}

func parseListen(text string) (string, error) {
	_, port, err := net.SplitHostPort(text)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return "", fmt.Errorf(`%q is not a host and a port, such as "127.0.0.1:8080"`, text)
	}
	return text, nil
}

// CheckListen refuses an address that others can reach, unless a login guards it.
func (l Login) CheckListen(address string) error {
	if _, err := parseListen(address); err != nil {
		return err
	}
	host, _, _ := net.SplitHostPort(address)
	if strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback() || l.Password.Reveal() != "" {
		return nil
	}
	return fmt.Errorf("%s is open to the network, which needs credentials; set username and password beside it, or listen on 127.0.0.1", address)
}

func (t *table) readTLS(broker string) *tls.Config {
	ca, cert, key := t.file("ca"), t.file("cert"), t.file("key")
	if ca+cert+key == "" {
		return nil
	}
	settings := &tls.Config{MinVersion: tls.VersionTLS12}
	scheme, _, _ := strings.Cut(broker, "://")
	switch {
	case broker != "" && !brokerSchemes[scheme].secure:
		t.refuse("broker", "is not encrypted, though certificates are given; begin it with ssl://")
	case cert == "" && (key != "" || broker == ""):
		t.refuse("cert", "is missing")
	case key == "" && cert != "":
		t.refuse("key", "is missing, and cert needs it")
	case cert != "":
		pair, err := tls.LoadX509KeyPair(cert, key)
		if settings.Certificates = []tls.Certificate{pair}; err != nil {
			t.refuse("cert", "cannot be loaded with its key: %v", err)
		}
	}
	if ca == "" {
		return settings
	}
	pool := x509.NewCertPool()
	if pem, err := readSmall(ca); err != nil {
		t.refuse("ca", "%s: %v", ca, err)
	} else if !pool.AppendCertsFromPEM(pem) {
		t.refuse("ca", "%s holds no certificate in PEM form", ca)
	}
	if broker == "" {
		settings.ClientCAs, settings.ClientAuth = pool, tls.RequireAndVerifyClientCert
	} else {
		settings.RootCAs = pool
	}
	return settings
}
