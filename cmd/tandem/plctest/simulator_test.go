//go:build system && linux

package plctest

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

func TestTheSimulatorsCommandPlaysAPLCAndMisfitsAreRefused(t *testing.T) {
	t.Parallel()
	simulator, address := filepath.Join(rig.Dir(t), "firmware-sim"), rig.FreeAddress()
	if out, err := exec.Command("go", "build", "-o", simulator, "example.com/tandem/cmd/firmware-sim").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	plc := rig.Spawn(t, nil, simulator, "modbus", "--listen", address, "--word-order", "low-first", "--text-order", "low-first", "--data", "program:UINT")
	keys := fmt.Sprintf("link = 'modbus'\nhost = %q\nword_order = 'low-first'\ntext_order = 'low-first'\n", address)
	tables := "[machine.1]\n" + keys + "[machine.2]\n" + keys + "base_address = 200\ndata = ['program: UINT']\n[[product]]\nid = 'wide'\ndata = {program = -1}\n"
	client := rig.NewDaemon(t, rig.Settings{Tables: tables}).Start().Client()
	for want, job := range map[string]rig.Fields{
		`job "X": data.program: "70000" does not fit the PLC's tag Data_program`: {"data": rig.Fields{"program": 70000}},
		`job "X": product "wide": data.program: "-1" does not fit`:               {"product": "wide"},
	} {
		job["id"], job["p1"], job["p2"] = "X", 1, 1
		if refusal := client.Request("job/add", job).Error; refusal == nil || refusal.Code != cell.CodeLimit || !strings.HasPrefix(refusal.Message, want) {
			t.Errorf("%v gets %v, want %s", job, refusal, want)
		}
	}
	client.Do("job/add", rig.Fields{"id": "J123", "p1": 0.1, "p2": 0.1, "data": rig.Fields{"program": 12}})
	client.AwaitEvent(cell.NoticeJobDone, "J123")
	if status := plc.Stop(); status != 0 || !strings.Contains(plc.Output(), "2 operations started") || !strings.Contains(plc.Log(), "job=J123") {
		t.Errorf("the simulator ends with status %d and says %s", status, plc.Output())
	}
}

func TestTheDemoRunsOnModbus(t *testing.T) {
	t.Parallel()
	demo := rig.Spawn(t, nil, rig.Binary(t), "demo", "--link", "modbus", "--speed", "600", "--json")
	demo.AwaitLog("Modbus TCP 127.0.0.1:")
	demo.AwaitLog("machine 2 starts job")
	if status := demo.Stop(); status != 0 || !json.Valid([]byte(demo.Output())) {
		t.Errorf("the demo ends with status %d and prints %s", status, demo.Output())
	}
}
