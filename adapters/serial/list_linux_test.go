package serial

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

func TestListingPortsOpensNone(t *testing.T) {
	devices, sysfs := t.TempDir(), t.TempDir()
	create := func(path, content string) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	watcher, err := unix.InotifyInit1(unix.IN_NONBLOCK)
	if err != nil {
		t.Fatal(err)
	}
	defer unix.Close(watcher)
	for name, uartType := range map[string]string{
		"ttyS0": "4\n", "ttyS1": "0\n", "ttyHS0": "", "ttyAMA0": "32\n", "ttyUSB0": "", "serial/by-id/usb-FTDI": "", "tty1": "", "null": "",
	} {
		create(filepath.Join(devices, name), "")
		if uartType != "" {
			create(filepath.Join(sysfs, name, "type"), uartType)
		}
		if _, err := unix.InotifyAddWatch(watcher, filepath.Join(devices, name), unix.IN_OPEN); err != nil {
			t.Fatal(err)
		}
	}
	var want []string
	for _, name := range []string{"serial/by-id/usb-FTDI", "ttyAMA0", "ttyHS0", "ttyS0", "ttyUSB0"} {
		want = append(want, filepath.Join(devices, name))
	}
	if got, err := listPorts(devices, sysfs); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v (%v), want %v", got, err, want)
	}
	if _, err := unix.Read(watcher, make([]byte, 4096)); !errors.Is(err, unix.EAGAIN) {
		t.Errorf("a device was opened (%v)", err)
	}
}
