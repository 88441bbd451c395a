//go:build system && linux

package systemtest

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine/cell"
)

// fillStore adds bulky jobs to a paused cell until one is refused for want of space.
func fillStore(t *testing.T, c *rig.Client) (accepted []string) {
	t.Helper()
	for _, id := range jobIDs(500) {
		reply := c.Request("job/add", rig.Fields{"id": id, "p1": 0.001, "p2": 0.001, "data": rig.Fields{"note": strings.Repeat("x", 2000)}})
		if !reply.OK {
			if reply.Error.Code != "storage" || len(accepted) == 0 {
				t.Fatalf("after %d jobs: %s", len(accepted), reply.Payload)
			}
			return accepted
		}
		accepted = append(accepted, id)
	}
	t.Fatal("the store never fills")
	return nil
}

func TestAStoreAtItsLimitRefusesAndRecovers(t *testing.T) {
	_, d := withMosquitto(t)
	d.Tables += "[store]\nmax_size = \"1MB\"\n"
	c, shop := d.Start().Client(), machines(t, d)
	c.Do("cell/pause", nil)
	accepted := fillStore(t, c)
	c.AwaitEvent("storage_fault", "")
	awaitHealth(t, d, http.StatusServiceUnavailable, "size limit")
	c.Do("cell/resume", nil)
	ranOnce(t, shop, accepted...)
	c.AwaitEvent("storage_ok", "")
	c.Do("job/add", job("after"))
	ranOnce(t, shop, append(accepted, "after")...)
}

// limitFiles makes the daemon's writes fail beyond an offset in any file.
func limitFiles(t *testing.T, d *rig.Daemon, bytes uint64) {
	rig.Must(t, unix.Prlimit(d.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
}

func TestAFullDiskRefusesAndRecovers(t *testing.T) {
	_, d := withMosquitto(t)
	c, shop := d.Start().Client(), machines(t, d)
	c.Do("cell/pause", nil)
	limitFiles(t, d, 200<<10)
	accepted := fillStore(t, c)
	c.AwaitEvent("storage_fault", "")
	awaitHealth(t, d, http.StatusServiceUnavailable, "file too large")
	limitFiles(t, d, unix.RLIM_INFINITY)
	c.AwaitEvent("storage_ok", "")
	d.Kill()
	d.Start()
	c.Do("cell/resume", nil)
	ranOnce(t, shop, accepted...)
}

func TestWorkInHandOutlastsADiskThatTakesNothing(t *testing.T) {
	onBothBrokers(t, func(t *testing.T, d *rig.Daemon) {
		c, shop, ids := d.Start().Client(), machines(t, d), jobIDs(6)
		c.Do("cell/pause", nil)
		for _, id := range ids {
			c.Do("job/add", rig.Fields{"id": id, "p1": 0.4, "p2": 0.1})
		}
		c.Do("cell/resume", nil)
		limitFiles(t, d, 0)
		d.AwaitLog("storage_fault")
		if reply := c.Request("job/add", later("refused")); reply.OK || reply.Error.Code != "storage" {
			t.Errorf("new work gets %s", reply.Payload)
		}
		rig.AwaitLast(c, "state", func(s cell.State) bool {
			return s.Machines[0].Idle != nil && s.Machines[0].Idle.Code == "storage" || s.Machines[1].Idle != nil && s.Machines[1].Idle.Code == "storage"
		})
		limitFiles(t, d, unix.RLIM_INFINITY)
		ranOnce(t, shop, ids...)
		d.AwaitLog("storage_ok")
		c.Do("job/add", job("after"))
		ranOnce(t, shop, append(ids, "after")...)
	})
}

func tandem(t *testing.T, status int, arguments ...string) *rig.Process {
	t.Helper()
	p := rig.Spawn(t, nil, rig.Binary(t), arguments...)
	if got := p.Wait(); got != status {
		t.Fatalf("tandem %v gives exit status %d, want %d", arguments, got, status)
	}
	return p
}

func TestBackupWhileRunningThenRestore(t *testing.T) {
	_, d := withMosquitto(t)
	c, shop, dir := d.Start().Client(), machines(t, d), rig.Dir(t)
	c.Do("job/add", later("kept"))
	c.Do("job/update", rig.Fields{"id": "kept", "hold": true})
	ids := jobIDs(40)
	for _, id := range ids {
		c.Send("job/add", job(id))
	}
	for i := range 3 {
		tandem(t, 0, "backup", "--config", d.Config, filepath.Join(dir, fmt.Sprint(i)))
	}
	backup := filepath.Join(dir, "0")
	tandem(t, 1, "restore", "--config", d.Config, backup).AwaitLog("in use")
	ranOnce(t, shop, ids...)
	c.Do("job/cancel", rig.Fields{"id": "kept"})
	d.Stop()
	tandem(t, 0, "restore", "--config", d.Config, backup)
	d.Start()
	c.AwaitEvent("state_recovered", "")
	rig.AwaitLast(c, "state", func(s cell.State) bool { return s.Paused })
	if why := c.Do("job/explain", rig.Fields{"id": "kept"}).Explanation; why.State != cell.JobHeld {
		t.Errorf("the restored job is %s", why.State)
	}
	ranOnce(t, shop, ids...)
}

func TestADamagedStoreIsSetAside(t *testing.T) {
	t.Parallel()
	for name, damage := range map[string]func([]byte) []byte{
		"a changed record": func(file []byte) []byte { return bytes.ReplaceAll(file, []byte("job/before"), []byte("job/befor3")) },
		"cut short":        func(file []byte) []byte { return file[:8200] },
		"empty":            func([]byte) []byte { return nil },
	} {
		t.Run(name, func(t *testing.T) {
			_, d := withMosquitto(t)
			c, shop := d.Start().Client(), machines(t, d)
			c.Do("job/add", job("before"))
			c.AwaitEvent(cell.NoticeJobDone, "before")
			d.Stop()
			path := filepath.Join(d.StateDir, "state.db")
			file, err := os.ReadFile(path)
			rig.Must(t, err)
			rig.Must(t, os.WriteFile(path, damage(file), 0o600))
			d.Start()
			if notice := c.AwaitEvent("state_recovered", ""); !strings.Contains(notice.Message, path+".damaged-1") {
				t.Errorf("the event does not name the file: %s", notice.Message)
			}
			if kept, err := os.ReadFile(path + ".damaged-1"); err != nil || !bytes.Equal(kept, damage(file)) {
				t.Errorf("the damaged file is not kept as it was: %v", err)
			}
			// The machines would pass over an order number that they have had.
			c.Do("job/add", job("after"))
			c.Do("cell/resume", nil)
			ranOnce(t, shop, "before", "after")
		})
	}
}

func TestDamageToTheEmbeddedBrokersFilesLosesNoJob(t *testing.T) {
	t.Parallel()
	d := rig.NewDaemon(t, rig.Settings{Tables: brisk}).Start()
	c := d.Client()
	c.Do("cell/pause", nil)
	c.Do("job/add", job("A"))
	d.Kill()
	rig.Must(t, filepath.WalkDir(filepath.Join(d.StateDir, "broker"), func(path string, entry os.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		return os.WriteFile(path, bytes.Repeat([]byte("damage"), 50), 0o600)
	}))
	shop := machines(t, d.Start())
	c.Do("cell/resume", nil)
	ranOnce(t, shop, "A")
}

// later is a job that does not run during a test.
func later(id string) rig.Fields {
	return rig.Fields{"id": id, "p1": 1, "p2": 1, "release": time.Now().Add(time.Hour).Unix()}
}
