//go:build system

// Package packagetest installs Tandem in the ways that users do, and runs it outside the checkout.
package packagetest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

const repository = "../../.."

// run fails t unless the program succeeds.
func run(t *testing.T, dir, program string, arguments ...string) string {
	t.Helper()
	command := exec.Command(program, arguments...)
	command.Dir = dir
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
	return string(out)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	rig.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	rig.Must(t, os.WriteFile(path, []byte(text), 0o644))
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// dist builds as make dist does, and returns the files' path without its extension.
func dist(t *testing.T, version, arch string) string {
	out := t.TempDir()
	run(t, repository, "make", "dist", "DIST="+out, "VERSION="+version, "ARCHES="+arch)
	contains(t, run(t, out, "sha256sum", "--check", "SHA256SUMS"), ".deb: OK", ".tar.gz: OK")
	packages, _ := filepath.Glob(filepath.Join(out, "*.deb"))
	return strings.TrimSuffix(packages[0], ".deb")
}

// runJobs has a daemon see some jobs through simulated machines, and returns its last order's number.
func runJobs(t *testing.T, daemon *rig.Process, broker string, ids ...string) uint64 {
	t.Helper()
	daemon.AwaitLog("msg=running")
	login := rig.Login{Broker: "tcp://" + broker}
	client := rig.Connect(t, login, "#")
	rig.Machines(t, login, firmwaresim.Options{})
	for _, id := range ids {
		client.Do("job/add", rig.Fields{"id": id, "p1": 0.02, "p2": 0.03})
	}
	for _, id := range ids {
		client.AwaitEvent(cell.NoticeJobDone, id)
	}
	orders := client.Messages("machine/2/order")
	if status := daemon.Stop(); status != 0 {
		t.Errorf("the daemon ended with status %d", status)
	}
	return rig.Decode[rig.Order](orders[len(orders)-1]).Order
}

// worksElsewhere runs a cell and solves a problem in an empty directory.
func worksElsewhere(t *testing.T, tandem ...string) {
	dir, broker := t.TempDir(), rig.FreeAddress()
	write(t, dir+"/tandem.toml", fmt.Sprintf("timezone = 'Europe/Berlin'\n[solver]\nthreads = 1\n[mqtt]\nlisten = %q\n[http]\nlisten = %q\n", broker, rig.FreeAddress()))
	write(t, dir+"/jobs.csv", "id,p1,p2\nA,5,1\nB,1,5\n")
	elsewhere := slices.Concat([]string{"--ignore-environment", "--chdir=" + dir, "HOME=" + dir}, tandem)
	contains(t, run(t, dir, "env", append(elsewhere, "solve", "jobs.csv", "--json")...), `"optimal":true`, `"cost":13,`)
	runJobs(t, rig.Spawn(t, nil, "env", append(elsewhere, "run", "--config", "tandem.toml")...), broker, "A", "B", "C")
}

func TestGoInstallFromAClone(t *testing.T) {
	clone, bin := t.TempDir(), t.TempDir()
	run(t, repository, "git", "clone", "--quiet", ".", clone)
	run(t, clone, "env", "GOBIN="+bin, "go", "install", "-trimpath", "./cmd/tandem")
	rig.Must(t, os.RemoveAll(clone))
	worksElsewhere(t, bin+"/tandem")
}

func TestTheARMv7DaemonRunsACell(t *testing.T) {
	tandem := t.TempDir() + "/tandem"
	run(t, repository, "env", "GOOS=linux", "GOARCH=arm", "GOARM=7", "go", "build", "-trimpath", "-ldflags=-s -w", "-o", tandem, "./cmd/tandem")
	worksElsewhere(t, tool(t, "qemu-arm"), "-cpu", "cortex-a7", tandem)
}

func TestTheARMTarballsRunACell(t *testing.T) {
	for arch, emulator := range map[string][]string{"armhf": {"qemu-arm", "arm1176"}, "arm64": {"qemu-aarch64", "cortex-a53"}} {
		t.Run(arch, func(t *testing.T) {
			files, dir := dist(t, "v1.0.0", arch), t.TempDir()
			contains(t, run(t, dir, "dpkg-deb", "--field", files+".deb"), "Architecture: "+arch+"\n")
			run(t, dir, "tar", "--strip-components=1", "-xf", files+".tar.gz")
			worksElsewhere(t, tool(t, emulator[0]), "-cpu", emulator[1], dir+"/tandem")
		})
	}
}

func tool(t *testing.T, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		path, err = exec.LookPath("/usr/sbin/" + name)
	}
	rig.Must(t, err)
	return path
}
