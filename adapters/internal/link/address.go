package link

import (
	"net"
	"strings"
)

// MistypedIP reports whether a host has only digits, dots and commas and yet is no IP address, as "192.168.0.256". No name looks like that.
func MistypedIP(host string) bool {
	return strings.Trim(host, "0123456789.,") == "" && net.ParseIP(host) == nil
}
