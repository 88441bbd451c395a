//go:build unix

package firmwaresim

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"example.com/tandem/adapters/serial"
)

// terminal is the controller's end of a pseudo-terminal.
type terminal struct {
	*os.File
	far  *os.File // held open, or reading would fail whenever Tandem has it closed
	link string
}

func createTerminal(port serial.Port) (io.ReadWriteCloser, error) {
	if err := port.Check(); err != nil {
		return nil, err
	}
	near, far, err := pty.Open()
	if err != nil {
		return nil, err
	}
	defer near.Close()
	// Only a file that is non-blocking from the start lets Close end a Read.
	fd, err := unix.FcntlInt(near.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		far.Close()
		return nil, err
	}
	_, rawErr := term.MakeRaw(int(far.Fd()))
	err = errors.Join(rawErr, syscall.SetNonblock(fd, true))
	t := terminal{File: os.NewFile(uintptr(fd), near.Name()), far: far}
	if err == nil {
		err = linkTerminal(far.Name(), port.Path)
	}
	if err != nil {
		t.Close()
		return nil, err
	}
	t.link = port.Path
	return t, nil
}

// linkTerminal replaces only a link that an earlier run has left behind.
func linkTerminal(name, link string) error {
	if old, err := os.Readlink(link); err == nil && strings.HasPrefix(old, "/dev/pts/") {
		os.Remove(link)
	}
	if err := os.Symlink(name, link); err != nil {
		return fmt.Errorf("cannot name the pseudo-terminal %s: %w", link, errors.Unwrap(err))
	}
	return nil
}

func (t terminal) Close() error {
	if t.link != "" {
		os.Remove(t.link)
	}
	return errors.Join(t.File.Close(), t.far.Close())
}
