package web

import (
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
		case !s.visitorOf(r).has(toView):
			askForLogin(w)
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

func refuse(w http.ResponseWriter, code cell.ErrorCode, message string) {
	answer(w, codec.Request{Encoding: codec.JSON}, cell.Reply{Error: &cell.Error{Code: code, Message: message}})
}
