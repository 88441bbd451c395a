package daemon

import (
	"fmt"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

func TestTheReplyToABatchComesFromTheSearchedPlan(t *testing.T) {
	const now = cell.Instant(1_800_000_000_000)
	settings := cell.DefaultSettings()
	running, err := cell.Open(settings, nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	var batch cell.AddJobs
	for i := range engine.Time(40) {
		batch.Jobs = append(batch.Jobs, cell.Job{ID: fmt.Sprint("J", int(i)), P1: (1 + i*7%13) * engine.Minute, P2: (1 + i*5%11) * engine.Minute,
			Due: now.Add((20 + i*37%200) * engine.Minute)})
	}
	added := running.Step(cell.Clock{Wall: now}, batch)
	if !awaitsSearch(added.Replies[0]) {
		t.Fatalf("the batch is answered at once: %+v", added.Replies[0])
	}
	d, answered := &Daemon{running: t.Context(), background: background{slots: make(chan struct{}, 1)}}, make(chan cell.Reply, 1)
	found, err := added.Snapshot.Search(t.Context(), engine.Options{Work: 300_000, Threads: 1}, nil, false)
	if err != nil {
		t.Fatal(err)
	}
	searched := running.Step(cell.Clock{Wall: now}, found).Snapshot
	d.shared.update(added.Snapshot, nil, "")
	d.answerAfterSearch(added.Replies[0], func(reply cell.Reply) { answered <- reply })
	d.shared.update(searched, nil, "")
	late := func(reply cell.Reply) (count int) {
		for _, job := range reply.Jobs {
			if job.Late > 0 {
				count++
			}
		}
		return count
	}
	if got, want := late(<-answered), searched.State().LateJobs; got != want || want == late(added.Replies[0]) {
		t.Errorf("the reply calls %d jobs late, the searched plan %d, and the first plan %d", got, want, late(added.Replies[0]))
	}
}
