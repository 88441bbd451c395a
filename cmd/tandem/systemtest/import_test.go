//go:build system

package systemtest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

// The mode is add and the due dates count from the taking, so a file that was read differently after a kill would be refused.
func TestKillsLoseAndDoubleNothingInTheDropFolder(t *testing.T) {
	const kills, filesEach = 8, 25
	folder := rig.Dir(t)
	d := rig.NewDaemon(t, rig.Settings{Tables: fmt.Sprintf("[solver]\nthreads = 1\n[import]\nfolder = %q\nmode = \"add\"\nsettle = 0\nunit = \"min\"", folder)})
	count := func(pattern string) int {
		names, _ := filepath.Glob(filepath.Join(folder, pattern))
		return len(names)
	}
	random, interrupted := rand.New(rand.NewPCG(1, 1)), 0
	for round := range kills {
		for i := range filesEach {
			name := fmt.Sprint("J", round*filesEach+i)
			rig.Must(t, os.WriteFile(filepath.Join(folder, name+".csv"), []byte("id,p1,p2,due\n"+name+",1,1,900h\n"), 0o600))
		}
		done := count("done/*.csv")
		d.Launch()
		for deadline := time.Now().Add(rig.Patience); count("done/*.csv") == done && time.Now().Before(deadline); {
			time.Sleep(time.Millisecond)
		}
		time.Sleep(time.Duration(random.IntN(5000)) * time.Microsecond)
		d.Kill()
		interrupted += count("taking/*")
	}
	t.Logf("%d of %d kills met a file in hand", interrupted, kills)
	c := d.Start().Client()
	rig.Eventually(t, "every file to be taken", func() bool { return count("*.csv")+count("taking/*") == 0 })
	rig.AwaitLast(c, "plan", func(plan cell.Plan) bool { return len(plan.Jobs) == kills*filesEach })
	if files, notes := count("done/*.csv"), count("done/*.note.txt"); files != kills*filesEach || notes != files || count("refused/*") != 0 {
		t.Errorf("%d files and %d notes are done, and %d refused", files, notes, count("refused/*"))
	}

	rig.Must(t, os.WriteFile(filepath.Join(folder, "bad.csv"), []byte("id,p1,p2\nX,1,1\nY,soon,1\n"), 0o600))
	if refusal := c.AwaitEvent("import_refused", ""); !strings.Contains(refusal.Message, `"bad.csv"`) || !strings.Contains(refusal.Message, "line 3") {
		t.Errorf("got %+v", refusal)
	}
	rig.Eventually(t, "the refused file and its note", func() bool { return count("refused/*bad.csv*") == 2 })
	reply := c.Do("job/import", rig.Fields{"mode": "sync", "jobs": []rig.Fields{{"id": "X", "p1": 1, "p2": 1}}})
	if reply.Import.Added != 1 || reply.Import.Cancelled != 0 {
		t.Errorf("over MQTT: %+v", reply.Import)
	}
}
