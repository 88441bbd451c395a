package serial

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	uart "go.bug.st/serial"
	"golang.org/x/sys/unix"

	"example.com/tandem/adapters/serial/frame"
)

// device is a serial port that is read and written through an os.File. The serial library only sets the line up: its Write
// has no deadline, outlasts Close, and then writes to whichever file has taken over the descriptor.
type device struct{ *os.File }

func openDevice(path string, mode *uart.Mode) (io.ReadWriteCloser, error) {
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	d := device{file}
	if err := d.control(func(fd int) error { return setUp(fd, path, mode) }); err != nil {
		file.Close()
		return nil, err
	}
	return d, nil
}

func setUp(fd int, path string, mode *uart.Mode) error {
	// Unlike a terminal's exclusive mode, this lock stops root too.
	if err := unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB); err != nil {
		return err
	}
	port, err := uart.Open(path, mode)
	if err != nil {
		return err
	}
	if err := port.Close(); err != nil {
		return err
	}
	// Dropping DTR on close would reset many boards, in mid-job, each time the port is reopened.
	settings, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err != nil {
		return err
	}
	settings.Cflag &^= unix.HUPCL
	err = errors.Join(unix.IoctlSetTermios(fd, unix.TCSETS, settings), unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCIOFLUSH))
	if target, _ := filepath.EvalSymlinks(path); err != nil || strings.HasPrefix(target, "/dev/pts/") {
		return err // a pseudo-terminal would stay exclusive after a crash
	}
	return unix.IoctlSetInt(fd, unix.TIOCEXCL, 0)
}

func (d device) control(use func(fd int) error) error {
	raw, err := d.SyscallConn()
	if err != nil {
		return err
	}
	var failure error
	err = raw.Control(func(fd uintptr) { failure = use(int(fd)) })
	return errors.Join(err, failure)
}

func (d device) Write(bytes []byte) (int, error) {
	if err := d.SetWriteDeadline(time.Now().Add(frame.Pulse)); err != nil {
		return 0, err
	}
	return d.File.Write(bytes)
}

// Close drops what is unsent, which would otherwise hold it up, or reach the machine late.
func (d device) Close() error {
	_ = d.control(func(fd int) error { // both fail on a device that is gone
		return errors.Join(unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCOFLUSH), unix.IoctlSetInt(fd, unix.TIOCNXCL, 0))
	})
	return d.File.Close()
}

func accessHint(path string) string {
	name, group := "USER", "dialout"
	if me, err := user.Current(); err == nil {
		name = me.Username
	}
	var stat unix.Stat_t
	if unix.Stat(path, &stat) == nil && stat.Gid != 0 {
		if owner, err := user.LookupGroupId(strconv.FormatUint(uint64(stat.Gid), 10)); err == nil {
			group = owner.Name
		}
	}
	return fmt.Sprintf("run `sudo usermod -aG %s %s`, then restart the service or log in again", group, name)
}
