package daemon

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

type writtenReply struct {
	OK  bool
	Ref string
	cell.Reply
}

// within reads a shortened payload, which must be no longer than its limit.
func within[V any](t *testing.T, limit int, payload []byte) (value V) {
	t.Helper()
	if err := json.Unmarshal(payload, &value); err != nil || len(payload) > limit {
		t.Fatalf("%d bytes for a limit of %d (%v): %.300s", len(payload), limit, err, payload)
	}
	return value
}

func pageRequest(t *testing.T, payload string) codec.Request {
	request, refused := codec.Decoder{}.Request("plan/get", []byte(payload))
	if refused != nil {
		t.Fatal(refused)
	}
	return request
}

func TestPagesHoldEveryItemOnceAtAnyLimit(t *testing.T) {
	plan, request := cell.Plan{Windows: make([]cell.Stop, 400)}, pageRequest(t, `{"ref": "r"}`)
	var want []string
	for i := range 120 {
		if want = append(want, fmt.Sprint("J", i)); i < 100 {
			plan.Jobs = append(plan.Jobs, cell.PlannedJob{ID: want[i]})
		} else {
			plan.Unplanned = append(plan.Unplanned, cell.Unplanned{ID: want[i]})
		}
	}
	for _, limit := range []int{1000, 8192, 1 << 20} {
		var got []string
		for range want {
			part := within[writtenReply](t, limit, shortReply(request, cell.Reply{Plan: new(page(plan, len(got), 50))}, limit)).Plan
			for _, job := range part.Jobs {
				got = append(got, job.ID)
			}
			for _, job := range part.Unplanned {
				got = append(got, job.ID)
			}
			if len(got)+part.Omitted != len(want) || len(part.Windows) < 400 == (part.Assumptions == nil) {
				t.Fatalf("after %d items, %d are omitted; %d windows, with %q", len(got), part.Omitted, len(part.Windows), part.Assumptions)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("at %d bytes the pages hold %v", limit, got)
		}
	}
}

func TestARevisionCanBeReadAfterThePlanHasChanged(t *testing.T) {
	c, err := cell.Open(cell.DefaultSettings(), nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	var paged pagedPlans
	addAndRead := func(id int, payload string) *cell.Plan {
		effects := c.Step(cell.Clock{Wall: 1_800_000_000_000}, cell.AddJobs{Jobs: []cell.Job{{ID: fmt.Sprint(id), P1: engine.Minute, P2: engine.Minute}}})
		return paged.read(effects.Snapshot, *pageRequest(t, payload).Page).Plan
	}
	first := addAndRead(0, "")
	again := fmt.Sprintf(`{"revision": %d}`, first.Revision)
	if old := addAndRead(1, again); old.Revision != first.Revision || len(old.Jobs) != 1 {
		t.Errorf("the old revision is %+v", old)
	}
	for i := range keptPlans {
		if part := addAndRead(2+i, `{"offset": 1, "limit": 1}`); part.Revision <= first.Revision || part.Offset != 1 || len(part.Jobs) != 1 || part.Omitted != 1+i {
			t.Errorf("the page is %+v", part)
		}
	}
	if addAndRead(99, again).Revision == first.Revision {
		t.Error("every revision is kept")
	}
}

func TestEveryKindOfReplyFitsAndKeepsItsRef(t *testing.T) {
	long, request := strings.Repeat("ü<", 5000), pageRequest(t, `{"ref": "r"}`)
	for name, reply := range map[string]cell.Reply{
		"jobs":        {Jobs: make([]cell.JobStatus, 1000)},
		"quote":       {Jobs: make([]cell.JobStatus, 1000), Quote: &cell.Quote{Delays: make([]cell.Delay, 500)}},
		"error":       {Error: &cell.Error{Code: cell.CodeInvalid, Field: long, Message: long}},
		"explanation": {Explanation: &cell.Explanation{Summary: long, Causes: make([]cell.Cause, 500)}},
		"suggestion":  {Suggestion: &cell.Suggestion{Options: []cell.Option{{MadeLate: make([]string, 5000)}}, Curve: make([]cell.CurvePoint, 500)}},
	} {
		for _, limit := range []int{1000, 8192} {
			got := within[writtenReply](t, limit, shortReply(request, reply, limit))
			if got.Ref != "r" || got.OK != (reply.Error == nil) || len(got.Jobs)+got.Omitted != len(reply.Jobs) || (got.Notes == nil) != (name == "jobs") {
				t.Errorf("%s at %d bytes: %+v", name, limit, got)
			}
		}
	}
}

func TestAStateAndAnEventFit(t *testing.T) {
	long := strings.Repeat("ü", 5000)
	state := cell.State{OpenJobs: 7, Usage: make([]cell.Usage, 300), Buffer: slices.Repeat([]string{"a job in the buffer"}, 200), Warnings: []string{long}}
	state.Machines[1] = cell.MachineState{Status: "down", Idle: &cell.Idle{Reason: long}}
	if got := within[cell.State](t, 1000, shortState(codec.JSON, state, 1000)); got.OpenJobs != 7 || got.Machines[1].Status != "down" || state.Machines[1].Idle.Reason != long {
		t.Errorf("the state is %+v", got)
	}
	if got := within[cell.Notice](t, 1000, shortNotice(codec.JSON, cell.Notice{Job: "A", Message: long}, 1000)); got.Job != "A" || !strings.HasSuffix(got.Message, "ü…") {
		t.Errorf("the event is %+v", got)
	}
}

func TestChangeoversAreCutWithTheirJobs(t *testing.T) {
	plan := cell.Plan{Changeovers: []cell.Changeover{{Job: "cancelled", By: cell.ChangeoverByOperator}}}
	for i := range 100 {
		plan.Jobs = append(plan.Jobs, cell.PlannedJob{ID: fmt.Sprint(i)})
		plan.Changeovers = append(plan.Changeovers, cell.Changeover{Machine: 1, Job: fmt.Sprint(i)}, cell.Changeover{Machine: 2, Job: fmt.Sprint(i)})
	}
	var got []cell.Changeover
	for offset := 0; offset < len(plan.Jobs); {
		part := within[writtenReply](t, 2000, shortReply(pageRequest(t, ""), cell.Reply{Plan: new(page(plan, offset, 50))}, 2000)).Plan
		if len(part.Jobs) == 0 || len(part.Changeovers)/2 != len(part.Jobs) {
			t.Fatalf("the page at %d is %+v", offset, part)
		}
		got, offset = append(got, part.Changeovers...), offset+len(part.Jobs)
	}
	if !slices.Equal(got, plan.Changeovers) {
		t.Errorf("the pages hold %v", got)
	}
}
