package cell_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// importing is a cell that is opened again from its records before each event, so that all that an import relies on must be stored.
type importing struct {
	*testing.T
	records map[string][]byte
}

const importMoment cell.Instant = 1_799_654_400_000

func newImporting(t *testing.T) importing { return importing{t, map[string][]byte{}} }

func (c importing) step(event cell.Event) cell.Reply {
	var records []cell.Record
	for _, key := range slices.Sorted(maps.Keys(c.records)) {
		records = append(records, cell.Record{Key: key, Value: c.records[key]})
	}
	settings := cell.DefaultSettings()
	settings.Settle = 0
	opened, err := cell.Open(settings, records, 0)
	if err != nil {
		c.Fatal(err)
	}
	effects := opened.Step(cell.Clock{Wall: importMoment}, event)
	for _, change := range effects.Changes {
		if c.records[change.Key] = change.Value; change.Value == nil {
			delete(c.records, change.Key)
		}
	}
	return effects.Replies[0]
}

func (c importing) expect(event cell.ImportJobs, want string) {
	c.Helper()
	reply := c.step(event)
	var got []string
	if reply.Error != nil {
		got = append(got, string(reply.Error.Code))
	}
	if reply.Import != nil {
		for _, change := range reply.Import.Changes {
			got = append(got, strings.Join(append([]string{change.ID, change.Change}, change.Fields...), " "))
			if len(change.Changed) > 0 {
				got[len(got)-1] += " but changed " + strings.Join(change.Changed, " ")
			}
		}
		got = append(got, fmt.Sprint(reply.Import.Unchanged, " unchanged"))
	}
	if reply.Duplicate {
		got = append(got, "duplicate")
	}
	if text := strings.Join(got, "; "); text != want {
		c.Errorf("got  %s\nwant %s", text, want)
	}
}

func (c importing) explain(id string) *cell.Explanation {
	return c.step(cell.ExplainJob{ID: id}).Explanation
}

func listedJobs(ids string) (jobs []cell.Job) {
	for id := range strings.FieldsSeq(ids) {
		jobs = append(jobs, cell.Job{ID: id, P1: engine.Minute, P2: engine.Minute})
	}
	return jobs
}

func syncOf(ids string) cell.ImportJobs {
	return cell.ImportJobs{Jobs: listedJobs(ids), Mode: cell.ImportSync, Source: "erp"}
}

func TestAnImportFollowsItsListAndIsHarmlessToRepeat(t *testing.T) {
	c := newImporting(t)
	c.step(cell.AddJobs{Jobs: listedJobs("own A")})
	c.expect(syncOf("A B C D"), "B added; C added; D added; 1 unchanged")
	c.step(cell.UpdateJob{ID: "B", Hold: new(true)})
	c.step(cell.UpdateJob{ID: "C", Due: new(importMoment + 5000)})
	c.step(cell.CancelJob{ID: "D"})

	next := syncOf("B C D E")
	next.Jobs[0].P2, next.Jobs[0].Due, next.DryRun = 3*engine.Minute, importMoment+9000, true
	const changes = "D ended; B changed p2 due; E added; A cancelled; 1 unchanged"
	c.expect(next, changes)
	next.DryRun = false
	c.expect(next, changes)
	c.expect(next, "D ended; 3 unchanged; duplicate")
	if b, own := c.explain("B"), c.explain("own"); b.State != cell.JobHeld || b.Due != importMoment+9000 || own.State != cell.JobWaiting || c.explain("C").Due != importMoment+5000 {
		t.Errorf("got %+v and %+v", b, own)
	}

	next.Jobs = append(next.Jobs, listedJobs("A")...)
	c.expect(next, "D ended; A added; 3 unchanged")
	if a := c.explain("A"); a.State != cell.JobWaiting {
		t.Errorf("a job that is listed again is %s", a.State)
	}
}

func TestARefusedImportChangesNothing(t *testing.T) {
	c := newImporting(t)
	c.expect(syncOf("A B C"), "A added; B added; C added; 0 unchanged")
	invalid, other, added := syncOf("A B D"), syncOf("A D"), syncOf("A D")
	invalid.Jobs[0].P1, invalid.Jobs[2].Weight = engine.Hour, new(-1.0)
	other.Jobs[0].P1, other.Source = engine.Hour, "planner"
	added.Jobs[0].P1, added.Mode = engine.Hour, cell.ImportAdd
	c.expect(invalid, "invalid")
	c.expect(other, "conflict")
	c.expect(added, "conflict")
	c.expect(syncOf("A B B"), "invalid")
	c.expect(cell.ImportJobs{Mode: cell.ImportSync}, "invalid")
	c.expect(syncOf("A D"), "unconfirmed; D added; B cancelled; C cancelled; 1 unchanged")
	c.expect(syncOf("A B C"), "3 unchanged; duplicate")

	none := syncOf("")
	none.Confirm = true
	c.expect(none, "A cancelled; B cancelled; C cancelled; 0 unchanged")
}

func TestAJobUnderWayTakesOnlyItsDueDateFromAnImport(t *testing.T) {
	c := newImporting(t)
	c.expect(syncOf("A"), "A added; 0 unchanged")
	c.step(cell.Link{Machine: 1, Up: true})
	later := syncOf("A")
	later.Jobs[0].P1, later.Jobs[0].Due = engine.Hour, importMoment+9000
	c.expect(later, "A under_way p1 but changed due; 0 unchanged")
	c.expect(later, "A under_way p1; 0 unchanged; duplicate")
	c.expect(syncOf(""), "A under_way; 0 unchanged; duplicate")
	if a := c.explain("A"); a.State != cell.JobOn1 || a.Due != importMoment+9000 || a.WorkMinutes != 2 {
		t.Errorf("got %+v", a)
	}
}
