// Package rig runs the real binary and a real Mosquitto on loopback, for system tests and benchmarks.
// All that it starts ends with its T, and on Linux also if this process is killed.
package rig

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// Patience is how long the rig waits for anything. It is long, for the sake of loaded machines.
const Patience = 60 * time.Second

// T is what the rig needs of a test. Run gives one to a benchmark.
type T interface {
	Helper()
	Fatalf(format string, values ...any)
	Logf(format string, values ...any)
	Failed() bool
	Cleanup(func())
}

type failure struct{ error }

type scope struct {
	cleanups []func()
	failed   bool
}

func (*scope) Helper()                           {}
func (*scope) Logf(format string, values ...any) { fmt.Fprintf(os.Stderr, format+"\n", values...) }
func (s *scope) Failed() bool                    { return s.failed }
func (s *scope) Cleanup(f func())                { s.cleanups = append(s.cleanups, f) }

func (s *scope) Fatalf(format string, values ...any) {
	s.failed = true
	panic(failure{fmt.Errorf(format, values...)})
}

// Run gives work a T outside a test. Only work's own goroutine may fail it.
func Run(work func(T)) error {
	s := &scope{}
	err := attempt(func() { work(s) })
	for _, cleanup := range slices.Backward(s.cleanups) {
		err = errors.Join(err, attempt(cleanup))
	}
	return err
}

func attempt(work func()) (err error) {
	defer func() {
		cause := recover()
		if failed, is := cause.(failure); is {
			err = failed.error
		} else if cause != nil {
			panic(cause)
		}
	}()
	work()
	return nil
}

// Must fails t on an error.
func Must(t T, err error) {
	if t.Helper(); err != nil {
		t.Fatalf("%v", err)
	}
}

// Eventually fails t unless a condition comes true.
func Eventually(t T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// Dir makes a directory that is removed when t ends.
func Dir(t T) string {
	dir, err := os.MkdirTemp("", "tandem-rig-")
	Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

var givenAddresses sync.Map

// FreeAddress returns an unused address on loopback. Its port lies below those that the kernel hands out, so it stays free across a restart.
func FreeAddress() string {
	for {
		address := fmt.Sprintf("127.0.0.1:%d", 12000+rand.IntN(20000))
		if _, given := givenAddresses.LoadOrStore(address, true); given {
			continue
		}
		if listener, err := net.Listen("tcp", address); err == nil && listener.Close() == nil {
			return address
		}
	}
}

var builtIn string

var repository = sync.OnceValues(func() (string, error) {
	out, err := exec.Command("go", "env", "GOMOD").Output()
	return filepath.Dir(strings.TrimSpace(string(out))), err
})

var build = sync.OnceValues(func() (string, error) {
	if given := os.Getenv("TANDEM_BINARY"); given != "" {
		return filepath.Abs(given)
	}
	var err error
	if builtIn, err = os.MkdirTemp("", "tandem-binary-"); err != nil {
		return "", err
	}
	path := filepath.Join(builtIn, "tandem")
	command := exec.Command("go", "build", "-ldflags=-s -w", "-o", path, "example.com/tandem/cmd/tandem")
	command.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := command.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building tandem: %w\n%s", err, out)
	}
	return path, nil
})

// Binary is tandem, built once, or the file that TANDEM_BINARY names.
func Binary(t T) string {
	path, err := build()
	Must(t, err)
	return path
}

// RemoveBinary deletes what Binary has built.
func RemoveBinary() { _ = os.RemoveAll(builtIn) }

// Main runs a package's tests and then removes the binary. TestMain needs to call nothing else.
func Main(m *testing.M) {
	defer RemoveBinary()
	m.Run()
}
