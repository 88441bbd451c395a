package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

const (
	codeForbidden    cell.ErrorCode = "forbidden"
	codeUnauthorized cell.ErrorCode = "unauthorized"
	codeUnavailable  cell.ErrorCode = "unavailable"
)

// guard keeps other people's web pages, and anybody without the password, away from the cell.
func (s *site) guard(next http.Handler) http.Handler {
	origins := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-cache")
		switch host := hostName(r.Host); {
		case r.URL.Path == "/healthz" && r.Method != http.MethodPost:
			next.ServeHTTP(w, r)
		case !s.allowsHost(host):
			refuse(w, codeForbidden, fmt.Sprintf("this server does not go by the name %.100q; add it to http.allowed_hosts, or use the address", host))
		case origins.Check(r) != nil:
			refuse(w, codeForbidden, "a page from another origin may not change the cell")
		case !s.loggedIn(r):
			header.Set("WWW-Authenticate", `Basic realm="Tandem", charset="UTF-8"`)
			refuse(w, codeUnauthorized, "this needs the username and password from the http settings")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func hostName(hostPort string) string {
	if host, _, err := net.SplitHostPort(hostPort); err == nil {
		hostPort = host
	}
	return strings.Trim(hostPort, "[].")
}

// allowsHost reports whether a request may use a host name. That stops DNS rebinding, which needs a name that the attacker owns.
func (s *site) allowsHost(host string) bool {
	same := func(name string) bool { return strings.EqualFold(hostName(name), host) }
	return net.ParseIP(host) != nil || same("localhost") || slices.ContainsFunc(s.AllowedHosts, same)
}

func (s *site) loggedIn(r *http.Request) bool {
	username, password, _ := r.BasicAuth()
	given, wanted := sha256.Sum256([]byte(username+":"+password)), sha256.Sum256([]byte(s.Username+":"+s.Password))
	return s.Password == "" || subtle.ConstantTimeCompare(given[:], wanted[:]) == 1
}

func refuse(w http.ResponseWriter, code cell.ErrorCode, message string) {
	answer(w, codec.Request{Encoding: codec.JSON}, cell.Reply{Error: &cell.Error{Code: code, Message: message}})
}
