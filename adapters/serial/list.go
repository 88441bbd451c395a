package serial

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// portName matches the usual serial devices of Linux, and those of macOS and the BSDs.
var portName = regexp.MustCompile(`^(tty(S|HS|USB|ACM|AMA|O|mxc|LP|SC|STM|THS|XRUSB)|rfcomm)\d+$|^(cu|tty)\.`)

// Ports lists the serial ports of this computer, and opens none of them. The names under
// /dev/serial/by-id, which stay the same when a USB adapter is plugged in again, come first.
func Ports() ([]string, error) { return listPorts("/dev", "/sys/class/tty") }

// listPorts goes by names and by sysfs. The serial library's list opens each ttyS to try it,
// which resets the line settings of a port in use and can restart the controller on it.
func listPorts(devices, sysfs string) ([]string, error) {
	ports, _ := filepath.Glob(filepath.Join(devices, "serial/by-id/*")) // the pattern is valid
	entries, err := os.ReadDir(devices)
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && portName.MatchString(name) && !lacksUART(filepath.Join(sysfs, name)) {
			ports = append(ports, filepath.Join(devices, name))
		}
	}
	return ports, err
}

// lacksUART reports whether the kernel has only reserved a port's name, and found no hardware for it.
func lacksUART(sysfsEntry string) bool {
	const unknownUART = "0"
	kind, _ := os.ReadFile(filepath.Join(sysfsEntry, "type")) // USB adapters have no such file
	return strings.TrimSpace(string(kind)) == unknownUART
}
