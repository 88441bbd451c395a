package config

import (
	"crypto/tls"
	"fmt"
	"slices"
	"strings"
)

const maxLogins = 100

// HTTPLogin is a further login for the dashboard and the API.
type HTTPLogin struct {
	Login
	ViewOnly bool
}

// Scheme is "https" with a certificate, and otherwise "http".
func (h HTTP) Scheme() string {
	if h.Cert != "" {
		return "https"
	}
	return "http"
}

// readAccess reads who else may use HTTP, and its certificate.
func (t *table) readAccess(h *HTTP) {
	h.OpenViewing, h.Cert = t.isOn("open_viewing"), t.file("cert")
	key := t.file("key")
	value, given := t.get("login")
	switch {
	case h.Cert == "" && key != "":
		t.refuse("cert", "is missing, and key needs it")
	case h.Cert != "" && key == "":
		t.refuse("key", "is missing, and cert needs it")
	case (given || h.OpenViewing) && h.Password.Reveal() == "":
		t.refuse("username", "is missing with its password; open_viewing and [[http.login]] need this first login, which may change the cell")
	}
	if len(t.skipped) > 0 { // a client may have no access to the key and the other passwords
		return
	}
	if h.Cert != "" && key != "" {
		h.TLS = t.loadServerCertificate(h.Cert, key)
	}
	items, isList := value.([]any)
	if given && !isList {
		t.refuse("login", "needs double brackets: [[http.login]]")
	} else if len(items) > maxLogins {
		t.refuse("login", "more than the limit of %d", maxLogins)
	}
	for i := 0; i < len(items) && t.err == nil; i++ {
		values, _ := items[i].(map[string]any)
		t.table(fmt.Sprintf("http.login.%d", i+1), values).readFurtherLogin(h)
	}
}

func (t *table) readFurtherLogin(h *HTTP) {
	login := HTTPLogin{t.readLogin(), t.isOn("view_only")}
	switch name := login.Username; {
	case login.Password.Reveal() == "":
		t.refuse("username", "a login needs it, and one of password, password_file and password_env")
	case strings.Contains(name, ":"):
		t.refuse("username", "cannot hold a colon, which ends the name in HTTP's Basic authentication")
	case name == h.Username || slices.ContainsFunc(h.Logins, func(other HTTPLogin) bool { return other.Username == name }):
		t.refuse("username", "%q is used twice", name)
	}
	h.Logins = append(h.Logins, login)
}

func (t *table) isOn(key string) bool {
	var value string
	choice(t, key, &value, "true", "false")
	return value == "true"
}

func (t *table) loadServerCertificate(cert, key string) *tls.Config {
	pair, err := tls.LoadX509KeyPair(cert, key)
	if err != nil {
		t.refuse("cert", "cannot be loaded with its key: %v", err)
	} else if len(pair.Leaf.DNSNames)+len(pair.Leaf.IPAddresses) == 0 {
		t.refuse("cert", "has no subjectAltName, without which no browser accepts it")
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{pair}}
}
