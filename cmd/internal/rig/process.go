package rig

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"time"
)

// Process is a program that the rig has started.
type Process struct {
	t              T
	command        *exec.Cmd
	stdout, stderr output
	ended          chan struct{}
}

type output struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (o *output) Write(more []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.Write(more)
}

func (o *output) String() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.String()
}

// Spawn starts a program, with env added to its environment. A panic or a data race in it fails t.
func Spawn(t T, env []string, program string, arguments ...string) *Process {
	t.Helper()
	p := &Process{t: t, command: exec.Command(program, arguments...), ended: make(chan struct{})}
	p.command.Env, p.command.Stdout, p.command.Stderr = append(os.Environ(), env...), &p.stdout, &p.stderr
	p.command.SysProcAttr = diesWithParent()
	Must(t, p.command.Start())
	go func() {
		_ = p.command.Wait()
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.Kill()
		log := p.Log()
		for _, sign := range []string{"WARNING: DATA RACE", "panic: ", "fatal error: "} {
			if at := strings.Index(log, sign); at >= 0 {
				t.Fatalf("%s: %.6000s", program, log[at:])
			}
		}
		if t.Failed() {
			t.Logf("the log of %s ends:\n%s", program, log[max(0, len(log)-1200):])
		}
	})
	return p
}

// PID is its process id.
func (p *Process) PID() int { return p.command.Process.Pid }

// Log is its standard error so far.
func (p *Process) Log() string { return p.stderr.String() }

// Output is its standard output so far.
func (p *Process) Output() string { return p.stdout.String() }

// Signal sends the process a signal, unless it has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.command.Process.Signal(signal) }

// Ended reports whether the process has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Wait returns its exit status.
func (p *Process) Wait() int {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(Patience):
		p.t.Fatalf("%s does not end", p.command.Path)
	}
	return p.command.ProcessState.ExitCode()
}

// Kill is kill -9.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	p.Wait()
}

// Stop sends SIGTERM, and returns the exit status.
func (p *Process) Stop() int {
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// AwaitLog waits for a text in its standard error.
func (p *Process) AwaitLog(text string) {
	p.t.Helper()
	Eventually(p.t, "the log to say "+text, func() bool {
		ended := p.Ended()
		found := strings.Contains(p.Log(), text)
		if ended && !found {
			p.t.Fatalf("%s ended before it said %q", p.command.Path, text)
		}
		return found
	})
}
