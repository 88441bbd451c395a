//go:build system

package systemtest

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.com/tandem/adapters/serial"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
	firmwaresim "example.com/tandem/firmware-sim"
)

func simulatorProgram(t *testing.T) string {
	program := filepath.Join(t.TempDir(), "firmware-sim")
	if output, err := exec.Command("go", "build", "-o", program, "example.com/tandem/cmd/firmware-sim").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return program
}

func TestSimulatorProgramAndSerialMonitor(t *testing.T) {
	program, port := simulatorProgram(t), filepath.Join(t.TempDir(), "tty")
	simulator := rig.Spawn(t, nil, program, "pty", port, "--speed", "100", "--boot-noise")
	simulator.AwaitLog("listening")
	monitor := rig.Spawn(t, nil, rig.Binary(t), "serial-monitor", port)
	rig.Eventually(t, "a hello", func() bool {
		return strings.Contains(monitor.Output(), "hello machine=2 seq=0 version=1 order=0 features=changeovers\n")
	})
	if status := monitor.Stop(); status != 0 {
		t.Errorf("the monitor ended with status %d", status)
	}

	// A second daemon that knows nothing of the first one's work is what the judge is there to catch.
	link := firmwaresim.Serial{Port: serial.Port{Path: port}, Machines: []int{1, 2}}
	for _, first := range []bool{true, false} {
		d := rig.NewDaemon(t, rig.Settings{Tables: rig.SerialTables(link)}).Start()
		client := d.Client()
		if client.Do("job/add", rig.Fields{"id": "a", "p1": 1, "p2": 1}); first {
			client.AwaitEvent(cell.NoticeJobDone, "a")
			d.Stop()
		}
	}
	if status := simulator.Wait(); status != 1 || !strings.Contains(simulator.Log(), `start job "a" twice`) {
		t.Errorf("the simulator ended with status %d:\n%s", status, simulator.Log())
	}
}

func TestSimulatorProgramLogsInAndAnswersAQuery(t *testing.T) {
	authority, address := newAuthority(t), rig.FreeAddress()
	server, machines := authority.issue("broker"), authority.issue("machines")
	broker := rig.NewMosquitto(t, "allow_anonymous false", "password_file "+passwordFile(t, "cell"), listener(address),
		"cafile "+authority.cert, "certfile "+server.cert, "keyfile "+server.key, "require_certificate true").Start()
	simulator := rig.Spawn(t, []string{"FIRMWARE_SIM_PASSWORD=" + secret}, simulatorProgram(t), "mqtt", "ssl://"+address, "--speed", "100",
		"--username", "cell", "--ca", authority.cert, "--cert", machines.cert, "--key", machines.key)
	simulator.AwaitLog("connected")

	type report struct {
		Order int
		State string
	}
	for _, sent := range [][2]string{{"order", `{"order": 7, "machine": 1, "job": "a", "duration": 1}`}, {"query", `{"machine": 1, "order": 7}`}} {
		client := rig.Connect(t, rig.Login{Broker: broker.URL, Username: "cell", Password: secret}, "machine/1/report")
		client.Publish("machine/1/"+sent[0], []byte(sent[1]), false)
		rig.Await(client, "machine/1/report", func(r report) bool { return r == report{7, "finished"} })
	}
}
