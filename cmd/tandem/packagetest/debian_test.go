//go:build system

package packagetest

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
)

const (
	unitFile     = "/usr/lib/systemd/system/tandem.service"
	settingsFile = "/etc/tandem/tandem.toml"
	enabledLink  = "/etc/systemd/system/multi-user.target.wants/tandem.service"
)

// scratchRoot is the least system in which dpkg can run the package's scripts, under chroot.
func scratchRoot(t *testing.T) string {
	if os.Geteuid() != 0 {
		t.Skip("chroot needs root")
	}
	root := rig.Dir(t)
	rig.Must(t, os.Chmod(root, 0o755))
	for path, text := range map[string]string{
		"/etc/passwd": "root:x:0:0::/root:/bin/sh\n", "/etc/group": "root:x:0:\ndialout:x:20:\n", "/dev/null": "", "/run/.keep": "",
		"/var/lib/dpkg/status":           "Package: passwd\nStatus: install ok installed\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: stand-in\n",
		"/var/lib/dpkg/info/passwd.list": "", "/var/lib/dpkg/updates/.keep": "",
	} {
		write(t, root+path, text)
	}
	files := []string{"/bin/sh"}
	for _, name := range []string{"getent", "useradd", "install", "chgrp", "rm", "systemctl"} {
		files = append(files, tool(t, name))
	}
	for _, match := range regexp.MustCompile(`(/\S+) \(0x`).FindAllStringSubmatch(run(t, root, "ldd", files...), -1) {
		files = append(files, match[1])
	}
	run(t, root, "cp", append([]string{"--dereference", "--parents", "--no-clobber", "--target-directory=."}, files...)...)
	return root
}

func dpkg(t *testing.T, root string, arguments ...string) {
	t.Helper()
	run(t, root, "env", append([]string{"PATH=/usr/sbin:/usr/bin:/sbin:/bin", "dpkg", "--root=" + root, "--log=" + root + "/dpkg.log"}, arguments...)...)
}

// startService does what the installed unit asks of systemd, the sandbox aside, and waits for its signs of life.
func startService(t *testing.T, root string) *rig.Process {
	unit := run(t, root, "cat", root+unitFile)
	value := func(key string) string {
		return regexp.MustCompile(`(?m)^` + key + `=(.*)$`).FindStringSubmatch(unit)[1]
	}
	socket, err := net.ListenPacket("unixgram", root+"/run/notify")
	rig.Must(t, err)
	defer func() { _, _ = socket.Close(), os.Remove(root+"/run/notify") }()
	rig.Must(t, os.Chmod(root+"/run/notify", 0o666))
	daemon := rig.Spawn(t, []string{"NOTIFY_SOCKET=/run/notify", "WATCHDOG_USEC=300000"}, tool(t, "chroot"),
		append([]string{"--userspec=" + value("User") + ":" + value("Group"), root}, strings.Fields(value("ExecStart"))...)...)
	daemon.AwaitLog("state=/var/lib/tandem\n")
	rig.Must(t, socket.SetDeadline(time.Now().Add(rig.Patience)))
	for heard := map[string]bool{}; !heard["READY=1"] || !heard["WATCHDOG=1"]; {
		message := make([]byte, 64)
		size, _, err := socket.ReadFrom(message)
		rig.Must(t, err)
		heard[string(message[:size])] = true
	}
	return daemon
}

func expectFiles(t *testing.T, root string, wanted map[string]bool) {
	t.Helper()
	for path, want := range wanted {
		if _, err := os.Lstat(root + path); (err == nil) != want {
			t.Errorf("%s: there %v, want %v", path, err == nil, want)
		}
	}
}

func TestThePackageFromInstallationToPurge(t *testing.T) {
	root, broker := scratchRoot(t), rig.FreeAddress()
	first, second := dist(t, "v1.0.0-rc1", "amd64")+".deb", dist(t, "v1.0.0", "amd64")+".deb"
	useFreePorts := func() {
		run(t, root, "sed", "-i", fmt.Sprintf(`s/^#listen = .*:1883"/listen = %q/; s/^#listen = .*:8080"/listen = %q/`, broker, rig.FreeAddress()), root+settingsFile)
		if count := run(t, root, "grep", "-c", "^listen = ", root+settingsFile); count != "2\n" {
			t.Fatalf("the settings have %s listen lines", count)
		}
	}
	// Each life of the daemon is a test of its own, so that its machines end with it.
	serve := func(name string, wantOrder uint64) {
		t.Run(name, func(t *testing.T) {
			if last := runJobs(t, startService(t, root), broker, name); last != wantOrder {
				t.Errorf("the last order is %d, want %d", last, wantOrder)
			}
		})
	}

	dpkg(t, root, "--install", first)
	expectFiles(t, root, map[string]bool{enabledLink: true, "/usr/share/doc/tandem/docs/guide/commissioning.md": true})
	contains(t, run(t, root, "stat", "--format=%a %u", root+settingsFile), "640 0")
	useFreePorts()
	edited := run(t, root, "cat", root+settingsFile)
	serve("installed", 2)

	dpkg(t, root, "--refuse-downgrade", "--install", second)
	contains(t, run(t, root, root+"/usr/bin/tandem", "version"), "tandem v1.0.0 ")
	if run(t, root, "cat", root+settingsFile) != edited {
		t.Fatal("the upgrade changed the settings")
	}
	serve("upgraded", 4)

	dpkg(t, root, "--remove", "tandem")
	expectFiles(t, root, map[string]bool{"/usr/bin/tandem": false, unitFile: false, settingsFile: true})
	dpkg(t, root, "--purge", "tandem")
	expectFiles(t, root, map[string]bool{settingsFile: false, enabledLink: false})

	dpkg(t, root, "--install", second)
	useFreePorts()
	serve("installed again", 6)
}

func TestSystemdAcceptsTheUnit(t *testing.T) {
	root := t.TempDir()
	run(t, repository, "install", "-D", "--mode=644", "config/packaging/tandem.service", root+unitFile)
	run(t, root, "install", "-D", "/dev/null", root+"/usr/bin/tandem")
	for _, target := range []string{"sysinit", "time-set"} {
		write(t, filepath.Join(root, filepath.Dir(unitFile), target+".target"), "[Unit]\n")
	}
	if complaints := run(t, root, "systemd-analyze", "verify", "--root="+root, root+unitFile); complaints != "" {
		t.Error(complaints)
	}
	// The exposure runs from 0 to 100, and a service with no sandbox has 96.
	run(t, root, "systemd-analyze", "security", "--offline=true", "--threshold=25", root+unitFile)
}

// A Go program ends with status 2 on a panic and on the watchdog's SIGABRT, so no status may be spared a restart.
func TestTheUnitRestartsAfterAnyEnd(t *testing.T) {
	unit, err := os.ReadFile(filepath.Join(repository, "config/packaging/tandem.service"))
	rig.Must(t, err)
	contains(t, string(unit), "\nRestart=always\n", "\nStartLimitIntervalSec=0\n")
	if strings.Contains(string(unit), "RestartPreventExitStatus") {
		t.Error("the unit leaves the daemon down after some exit status")
	}
}

func TestTheUnitWaitsForNoTimeServerAndMayAskAboutTheClock(t *testing.T) {
	unit, err := os.ReadFile(filepath.Join(repository, "config/packaging/tandem.service"))
	rig.Must(t, err)
	contains(t, string(unit), "\nSystemCallFilter=adjtimex\n")
	for line := range strings.Lines(string(unit)) {
		if !strings.HasPrefix(line, "#") && strings.Contains(line, "time-sync") {
			t.Errorf("an offline box would wait for ever: %s", line)
		}
	}
}
