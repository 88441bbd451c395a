package config

import (
	"os"
	"strings"
	"time"

	"example.com/tandem/adapters/codec"
)

// SystemZone is the system's time zone under its IANA name, which browsers need, or else UTC.
func SystemZone() *time.Location {
	link, _ := os.Readlink("/etc/localtime")
	file, _ := os.ReadFile("/etc/timezone")
	for _, name := range []string{strings.TrimPrefix(os.Getenv("TZ"), ":"), link, string(file)} {
		if _, after, isPath := strings.Cut(name, "zoneinfo/"); isPath {
			name = strings.TrimPrefix(after, "posix/")
		}
		if zone, err := codec.LoadZone(name); err == nil {
			return zone
		}
	}
	return time.UTC
}
