package daemon

import (
	"fmt"
	"testing"
	"time"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/store"
	"example.com/tandem/cmd/internal/rig"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func TestRepliesHaveDatesFromTheStoredExperience(t *testing.T) {
	c := settingsOnFreePorts(t)
	disk, err := store.Open(c.StateDir, c.Store.MaxSize)
	rig.Must(t, err)
	past, err := newCore(c.Settings, disk)
	rig.Must(t, err)
	// A job came every hour, and took twice its time.
	clock := cell.Clock{Wall: cell.InstantOf(time.Now().Add(-31 * time.Hour))}
	for i := range 30 {
		id := fmt.Sprint(i)
		past.handle(clock, []cell.Event{cell.Link{Machine: 1, Up: true}, cell.AddJobs{Jobs: []cell.Job{{ID: id, P1: 30 * engine.Minute}}}})
		clock = cell.Clock{Wall: clock.Wall.Add(engine.Hour), Uptime: clock.Uptime + engine.Hour}
		past.handle(clock, []cell.Event{cell.Report{Machine: 1, State: cell.Finished, Job: id}})
	}
	rig.Must(t, disk.Close())

	whileRunning(t, c, NewClock(1), func(d *Daemon) {
		jobs := []cell.Job{{ID: "new", P1: 10 * engine.Minute, Due: cell.InstantOf(time.Now().Add(15 * time.Minute))}}
		for _, request := range []codec.Request{{Quote: jobs}, {Event: cell.AddJobs{Jobs: jobs}}, {Event: cell.AddJobs{Jobs: jobs}}} {
			reply, err := d.Request(t.Context(), request)
			rig.Must(t, err)
			if job := reply.Jobs[0]; job.End2P90.Sub(job.End2) < 9*engine.Minute || job.OnTime == nil || *job.OnTime > 0.1 {
				t.Errorf("%+v", reply)
			}
		}
	})
}
